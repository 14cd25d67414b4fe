"""Small helpers that know nothing of reliability."""

__all__: list[str] = []
