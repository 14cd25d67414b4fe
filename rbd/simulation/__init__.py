"""Discrete-event Monte Carlo."""

__all__: list[str] = []
