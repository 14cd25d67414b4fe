"""How far independent wires flatter a 6x7 rope, in time and in strength."""

import rbd
from rbd_library import ropes

wire = rbd.Weibull(shape=2, scale=1)
rows = []
for exponent in (0, 1):
    rope = ropes.kolowrocki(wire, load_sharing=exponent)
    rows.append((exponent, "exact", rope.mttf(), rope.unreliability(0.5)))
simulated = ropes.kolowrocki(wire, load_sharing=3).simulate(10, 100_000, seed=1, times=[0.5])
rows.append((3, "simulated", simulated.mttf.value, simulated.curves.unreliability.value[0]))
print(rbd.Table(("exponent", "method", "MTTF", "unreliability at 0.5"), rows))

strength = rbd.Weibull(shape=5, scale=1)
rows = [
    (load, strength.unreliability(load / 42) ** 42, ropes.bundle_failure(strength, 42, load))
    for load in (15, 25)
]
print()
print(rbd.Table(("load", "independent wires", "shared load"), rows))
