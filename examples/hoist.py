"""A whole mine hoist: rope, drive, overspeed protection and brake. Writes hoist.svg and hoist.html.

The brake's rates are from the literature; all other data are synthetic.
"""

import rbd
from rbd_library import brakes, ropes

rope = ropes.majority_logic(rbd.Weibull(shape=2, scale=20_000), min_strands=4, name="rope")
motor = rbd.Component("motor", rbd.Exponential(mean=30_000), rbd.Exponential(mean=48))
drive = rbd.System(rbd.parallel(rbd.copies(motor, 2)), name="drive", crews=1)
sensor = rbd.Component("speed sensor", rbd.Exponential(rate=2e-5), test_interval=730)
protection = rbd.k_of_n(2, rbd.copies(sensor, 3), name="overspeed protection")

hoist = rbd.System(
    rbd.series(rope, drive, protection, brakes.asea()),
    name="Mine hoist",
    unit="h",
    common_causes=[rbd.CommonCause("dust", [sensor], beta=0.05)],
)

print(f"availability over a year: {1 - hoist.mean_unavailability(8760):.6f}")
print(f"stoppages in that year:   {hoist.expected_failures(8760):.2f}")
print(hoist.importance(8700, repair=True))
hoist.draw("hoist.svg")
rbd.report(hoist, "hoist.html")
