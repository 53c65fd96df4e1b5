import numpy as np
from scipy import stats

from pfds_dist.estimates.moments import Moments
from pfds_dist.estimates.significance import p_value, q_values, tails


def test_moments_do_not_lose_digits_to_a_large_mean():
    values = 1e12 + np.random.default_rng(1).integers(0, 10, (500, 3))
    first, second = Moments.empty(3), Moments.empty(3)
    first.add(values[:123], values[0])
    second.add(values[123:], values[0])
    first.merge(second)
    np.testing.assert_allclose(first.estimate().sd, (values - 1e12).std(axis=0, ddof=1), rtol=1e-4)


def test_p_and_q():
    assert p_value(*tails(np.arange(99), 1000), 99) == 0.02
    assert p_value(*tails(np.ones(99), 1), 99) == 1
    p = np.random.default_rng(1).random(50) ** 3
    np.testing.assert_allclose(
        q_values(np.append(p, np.nan)), [*stats.false_discovery_control(p), np.nan]
    )
