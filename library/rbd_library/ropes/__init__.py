"""Wire ropes: how they are built, and when they must come off."""

from rbd_library.ropes.structures import elachachi, kolowrocki, majority_logic, parallel_series

__all__ = ["elachachi", "kolowrocki", "majority_logic", "parallel_series"]
