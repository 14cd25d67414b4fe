"""Model files, tables and exchange formats."""

__all__: list[str] = []
