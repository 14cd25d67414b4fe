"""Blocks, the system graph and its validation."""

__all__: list[str] = []
