"""Figures 2 and 4 to 13 of Mouradi, El Barkany and El Biyaali, "Reliable model of mechanic
behavior of lifting wire ropes", from the paper's formulas. Writes rope_curves.png."""

import numpy as np
from matplotlib.figure import Figure

import rbd
from rbd_library import ropes

wire = rbd.Weibull(shape=2, scale=1)
damaged = rbd.UnifiedDamage(stress_ratio=1.5, ultimate_ratio=1.8, shape=2)
x = np.linspace(0, 1, 201)

panels = {"2. One wire": {"reliability": wire.reliability(x)}}
structures = {"Strands in series": ropes.kolowrocki, "Strands in parallel": ropes.parallel_series}
for number, (title, build) in enumerate(structures.items(), 4):
    panels[f"{number}. {title}"] = {"reliability": build(wire).reliability(x)}
for number, (title, build) in enumerate(structures.items(), 6):
    rope = build(wire)
    panels[f"{number}. {title}"] = {
        "reliability": rope.reliability(x),
        "failure": rope.unreliability(x),
    }
panels["8. One wire, by damage"] = {"reliability": damaged.reliability(x)}
for number, (title, build) in enumerate(structures.items(), 9):
    panels[f"{number}. {title}, by damage"] = {"reliability": build(damaged).reliability(x)}
for number, broken in enumerate((6, 3, 1), 11):
    panels[f"{number}. A strand fails at break {broken}"] = {
        "Elachachi": ropes.elachachi(wire).reliability(x),
        "Kolowrocki": ropes.kolowrocki(wire).reliability(x),
        "majority logic": ropes.majority_logic(
            wire, min_strands=1, min_wires=8 - broken
        ).reliability(x),
    }

figure = Figure(figsize=(14, 9), layout="constrained")
for position, (title, curves) in enumerate(panels.items(), 1):
    ax = figure.add_subplot(3, 4, position)
    for (label, values), style in zip(curves.items(), ("-", "--", ":"), strict=False):
        ax.plot(x, values, style, label=label)
    ax.set(
        title=f"Fig. {title}",
        xlabel="damage" if "damage" in title else "fraction of life",
        ylim=(-0.02, 1.02),
    )
    ax.legend(loc="center left")
rbd.plots.save(ax, "rope_curves.png")
print("wrote rope_curves.png")
