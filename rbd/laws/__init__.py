"""Life, repair and damage laws."""

__all__: list[str] = []
