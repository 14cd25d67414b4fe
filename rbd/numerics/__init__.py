"""Quadrature, root finding and tabulation with relative error control."""

__all__: list[str] = []
