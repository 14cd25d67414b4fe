"""The exact engine: modules, closed forms and decision diagrams."""

__all__: list[str] = []
