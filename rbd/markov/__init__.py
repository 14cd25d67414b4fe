"""State-space generation, lumping and chain solvers."""

__all__: list[str] = []
