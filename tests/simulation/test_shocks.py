"""A shock follows the age of the oldest member that works. The intervals are at 99.999%."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate

import rbd
from rbd.simulation.weakness import weak_points
from rbd.system import structure_of

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
SCALE, BETA, MEAN_REPAIR, HORIZON = 2.0, 0.5, 0.4, 6.0


def test_replacement_renews_the_shock():
    """Each 50 h is a fresh start, in which the shock's cumulative hazard is beta (50/1000)^3."""
    unit = rbd.Component("unit", rbd.Weibull(shape=3, scale=1000), rbd.Exponential(mean=10))
    cause = rbd.CommonCause("shock", [unit], 0.1)
    pair = rbd.System(rbd.parallel(rbd.copies(unit, 2)), common_causes=[cause])
    found = pair.simulate(20_000, 10_000, 1, replace_at={"unit": 50}, confidence=0.99999).failures
    assert found.interval[0] < 400 * 0.1 * 0.05**3 < found.interval[1] < 0.012


def test_shocks_alone_make_a_renewal_process():
    """With beta 1 and instant repair, the first failure is at the life left to the older one."""
    life = rbd.Weibull(shape=2, scale=1)
    a, b = (
        rbd.Component(name, life, rbd.Constant(value=0), age=age)
        for name, age in [("a", 0.2), ("b", 1.0)]
    )
    system = rbd.System(rbd.series(a, b), common_causes=[rbd.CommonCause("shock", [a, b], 1)])
    result = system.simulate(100, 5000, 1, confidence=0.99999)
    left = integrate.quad(lambda t: math.exp(1 - (1 + t) ** 2), 0, np.inf)[0]
    assert result.mttf.interval[0] < left < result.mttf.interval[1]
    mean = math.gamma(1.5)
    renewals = (100 - left) / mean + 1 / (2 * mean**2)  # the renewal function's asymptote
    assert result.failures.interval[0] < renewals < result.failures.interval[1]


@dataclass
class Trio:
    """Three like parts, and a simulation of them that draws every time afresh at every event."""

    shape: float = 2.5
    required: int = 1
    dormancy: float = 1.0
    halts: bool = False
    interval: float | None = None
    replace_at: float = math.inf
    ages: tuple = (0, 0, 0)

    def simulate(self):
        life, repair = rbd.Weibull(shape=self.shape, scale=SCALE), rbd.Exponential(mean=MEAN_REPAIR)
        unit = rbd.Component("unit", life, repair, test_interval=self.interval)
        system = rbd.System(
            rbd.standby(rbd.copies(unit, 3), required=self.required, dormancy=self.dormancy),
            fails_while_down=not self.halts,
            common_causes=[rbd.CommonCause("shock", [unit], BETA)],
        ).given(ages={f"unit[{i + 1}]": age for i, age in enumerate(self.ages) if age})
        replace_at = {"unit": self.replace_at} if self.replace_at < math.inf else None
        return system.simulate(HORIZON, 50_000, 1, replace_at=replace_at)

    def wait(self, rng, age, share):
        spent = (age / SCALE) ** self.shape + rng.expovariate(share)
        return SCALE * spent ** (1 / self.shape) - age

    def naive_run(self, rng):
        wear, age, back = list(self.ages), list(self.ages), {}
        duty, now, failures, downtime = set(range(self.required)), 0.0, 0, 0.0
        while True:
            working = [i for i in range(3) if i not in back]
            is_up = len(working) >= self.required
            pace = float(is_up or not self.halts)
            speeds = {i: pace * (1 if i in duty else self.dormancy) for i in working}
            events = [(HORIZON - now, "end", []), *((t - now, "new", [i]) for i, t in back.items())]
            for i, speed in speeds.items():
                if speed:
                    events.append((self.wait(rng, wear[i], 1 - BETA) / speed, "fail", [i]))
                    events.append((max(self.replace_at - wear[i], 0) / speed, "new", [i]))
            if working and pace:
                events.append((self.wait(rng, max(age[i] for i in working), BETA), "fail", working))
            step, event, parts = min(events)
            now += step
            if not is_up:
                downtime += step
            if event == "end":
                return failures, downtime
            for i, speed in speeds.items():
                wear[i] += speed * step
                age[i] += pace * step
            for i in parts:
                if event == "new":
                    wear[i] = age[i] = 0
                    back.pop(i, None)
                else:
                    found = math.ceil(now / self.interval) * self.interval if self.interval else now
                    back[i] = found + rng.expovariate(1 / MEAN_REPAIR)
                    duty.discard(i)
            spares = [i for i in range(3) if i not in back and i not in duty]
            duty.update(spares[: self.required - len(duty)])
            if is_up and 3 - len(back) < self.required:
                failures += 1


@pytest.mark.parametrize(
    "trio",
    [
        Trio(),
        Trio(shape=0.6, required=2),
        Trio(dormancy=0, ages=(0, 2, 0.5)),
        Trio(required=2, dormancy=0.3, halts=True, interval=0.7),
        Trio(required=2, dormancy=0.5, halts=True, replace_at=1.3, ages=(1, 0, 0)),
    ],
)
def test_against_a_naive_simulation(trio):
    rng, result = random.Random(1), trio.simulate()
    naive = np.array([trio.naive_run(rng) for _ in range(4000)])
    for found, values in zip((result.failures, result.downtime), naive.T, strict=True):
        error = math.hypot(found.standard_error, values.std() / math.sqrt(values.size))
        assert abs(found.value - values.mean()) < 4.4 * error


def test_a_chain_refuses_shocks_that_come_in_stages():
    pump = rbd.Component("pump", rbd.Erlang(stages=2, rate=0.002), rbd.Exponential(mean=30))
    flood = rbd.CommonCause("flood", [pump], beta=1)
    system = rbd.System(rbd.parallel(rbd.copies(pump, 2)), common_causes=[flood])
    assert system.mttf() == pytest.approx(1000)
    with pytest.raises(rbd.UnsupportedError, match="constant rate"):
        system.mttf(repair=True)


def test_a_perfect_member_does_not_age_the_shock():
    brake = rbd.Component("brake", rbd.Weibull(shape=3, scale=1000), rbd.Exponential(mean=10))
    heat = rbd.CommonCause("heat", [brake], beta=0.1)
    system = rbd.System(rbd.parallel(rbd.copies(brake, 2)), common_causes=[heat])
    ranked = weak_points(structure_of(system), None, True, 2)
    # Every outage is of a shock, or of both brakes alone, which a perfect one prevents.
    shares = [ranked[name]["criticality"].value for name in ("heat", "brake[1]")]
    assert sum(shares) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("group", [rbd.standby, rbd.load_sharing])
def test_damage_is_no_clock_for_a_dynamic_group(group):
    wire = rbd.Component("wire", rbd.UnifiedDamage(stress_ratio=1.3, ultimate_ratio=2, shape=3))
    with pytest.raises(rbd.UnsupportedError, match="needs laws of time"):
        rbd.System(group(rbd.copies(wire, 7), required=3)).simulate(1, runs=10)
