"""Sweeps, uncertainty, maintenance and design."""

__all__: list[str] = []
