"""Diagrams, plots and reports."""

__all__: list[str] = []
