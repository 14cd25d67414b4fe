"""The rbd command."""

__all__: list[str] = []
