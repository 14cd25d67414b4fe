import itertools
import random

import mpmath
import pytest

from oracles import chain_figures, chain_mttf, close, random_repairable

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")


def small_case(seed, most):
    models = (random_repairable(random.Random(f"{seed} {n}")) for n in itertools.count())
    return next(model for model in models if model.generator(most=most))


@pytest.mark.parametrize("seed", range(60))
@mpmath.workdps(40)
def test_random_system_under_any_policy(seed):
    model = small_case(seed, most=24)
    system, chain = model.system(), model.generator()
    assert system.unavailability(3.0) == close(chain_figures(*chain, 3)[0], 1e-8)
    assert system.markov_chain().unavailability(3.0) == close(chain_figures(*chain, 3)[0], 1e-8)
    down, frequency = chain_figures(*chain, 1e12)
    steady = system.steady_state()
    assert steady.unavailability == close(down, 1e-8)
    assert steady.failure_frequency == pytest.approx(frequency, rel=1e-8, abs=1e-200)
    for repair in (False, True):
        chain = model.generator(repair, stop=True)
        fails, density = chain_figures(*chain, 0.5)
        assert system.unreliability(0.5, repair=repair) == close(fails, 1e-8)
        assert system.density(0.5, repair=repair) == close(density, 1e-8)
        assert system.mttf(repair=repair) == close(chain_mttf(*chain), 1e-8)
