"""Repairable systems: parts solved alone and joined by the exact engine."""

__all__: list[str] = []
