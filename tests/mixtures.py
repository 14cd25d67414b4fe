"""Small random systems that mix every kind of equipment, with laws that a chain takes."""

import random

import rbd


def law(rng, mean):
    if rng.random() < 0.2:
        return rbd.Erlang(stages=2, rate=2 / mean)
    return rbd.Exponential(mean=mean)


def proof_tests(rng):
    full = rbd.ProofTest(
        rng.choice([1, 2]), offset=rng.choice([0, 0.5]), duration=rng.choice([0, 0, 0.25])
    )
    partial = rbd.ProofTest(rng.choice([0.5, 1.5]), coverage=0.6)
    return rng.choice([[full], [full], [partial, full], [partial]])


def part(rng, name, stock, life=None):
    options = {}
    if rng.random() < 0.3:
        options["tests"] = proof_tests(rng)
    if rng.random() < 0.2:
        options["detected"] = 0.5
    is_whole = not options or (len(tests := options.get("tests", [])) == 1 == tests[0].coverage)
    if is_whole and "detected" not in options and rng.random() < 0.2:
        stop = rng.choice([None, law(rng, 0.2)])
        options["maintenance"] = rbd.BlockReplacement(1.5, rng.choice([0, 1]), stop)
        options["tests"] = [
            rbd.ProofTest(t.interval, offset=t.offset) for t in options.get("tests", [])
        ]
    if rng.random() < 0.25:
        options["spares"] = stock
    if rng.random() < 0.35:
        options["start_failure"] = 0.3
    if rng.random() < 0.2:
        options["dormancy"] = rng.choice([0, 0.5, 1])
    costs = rbd.Costs(failure=rng.choice([1, 3]), planned=2, test=0.5)
    repair = rng.choice([rbd.Constant(value=0), *[law(rng, rng.choice([0.3, 1]))] * 4])
    life = life or law(rng, rng.choice([1, 2, 4]))
    return rbd.Component(name, life, repair, costs=costs, **options)


def mixture(seed):
    rng = random.Random(seed)
    stock = rbd.Stock("store", rng.choice([0, 1]), law(rng, 0.7))
    is_struck = rng.random() < 0.4
    struck = rng.sample("abc", rng.choice([2, 3])) if is_struck else []
    a, b, c = (
        part(
            rng,
            name,
            stock,
            rbd.Exponential(mean=rng.choice([1, 1, 2])) if name in struck else None,
        )
        for name in "abc"
    )

    def standby(*units, **options):
        chosen = {"dormancy": [0, 0, 0.3, 1], "switch": [1, 1, 0.7], "returns": [False, True]}
        return rbd.standby(*units, **{k: rng.choice(v) for k, v in chosen.items()}, **options)

    top = rng.choice(
        [
            lambda: rbd.series(rbd.parallel(a, b), c),
            lambda: rbd.k_of_n(2, a, b, c),
            lambda: standby(a, b, c, required=rng.choice([1, 2])),
            lambda: standby(a, rng.choice([rbd.series, rbd.parallel])(b, c)),
            lambda: standby(c, standby(a, b)),
            lambda: rbd.series(standby(a, c, exclusive=True), standby(b, c, exclusive=True)),
            lambda: rbd.switched(c, standby(a, b)),
            lambda: rbd.series(standby(rbd.copies(a, 2)), b),
            lambda: rbd.parallel(rbd.load_sharing(rbd.copies(a, 2)), b),
            lambda: rbd.series(rbd.grace(0.2, standby(a, b)), c),
        ]
    )()
    members = [p for p in (a, b, c) if p.name in struck and p.name in rbd.System(top).graph]
    causes = [rbd.CommonCause("dust", members, 0.3, detected_beta=0.1)] if len(members) > 1 else []
    if len(members) == 3 and len({(p.life, p.detected) for p in members}) == 1:
        causes = [rbd.CommonCause("dust", members, mgl=[0.4, 0.5])]
    elif len(members) == 3 and rng.random() < 0.5:
        causes.append(rbd.CommonCause("heat", members[:2], 0.05))
    return rbd.System(
        top,
        crews=rng.choice([None, None, 1]),
        queue=rng.choice(["fifo", "priority"]),
        fails_while_down=rng.random() < 0.85,
        common_causes=causes,
        downtime_cost=5,
    )


def lone_part(seed):
    """With laws that only renewal theory takes."""
    rng = random.Random(seed)
    life = rng.choice([rbd.Weibull(shape=2.5, scale=2), rbd.Lognormal(mu=0.5, sigma=0.6)])
    lasting = [rbd.Lognormal(mu=-1.5, sigma=0.5), rbd.Exponential(mean=0.2)]
    repair = rng.choice([*lasting, rbd.Constant(value=0.3), None])
    options = [
        {"maintenance": rbd.AgeReplacement(1.2, rng.choice(lasting))},
        {"tests": proof_tests(rng), "detected": rng.choice([None, 0.4])},
        {"tests": [rbd.ProofTest(1, offset=0.3)]},
        {"maintenance": rbd.BlockReplacement(1.5, rng.choice([0, 0.4]))},
    ][seed % 4]
    costs = rbd.Costs(failure=3, planned=2, test=0.5)
    repair = None if seed % 4 == 3 else repair
    part = rbd.Component("a", life, repair, age=rng.choice([0, 0.7]), costs=costs, **options)
    return rbd.System(part, downtime_cost=5)
