import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pfds_dist.estimates.moments import Moments
from pfds_dist.estimates.significance import p_value, q_values, tails
from pfds_dist.statistics.cells import Cells, add_powers


def test_moments_do_not_lose_digits_to_a_large_mean():
    values = 1e12 + np.random.default_rng(1).integers(0, 10, (500, 3))
    np.testing.assert_allclose(
        in_pieces(values, [123]).estimate().sd, (values - 1e12).std(axis=0, ddof=1), rtol=1e-4
    )


def in_pieces(values, cuts, places=None):
    """Each piece goes through a part of its own. Places must be consecutive within a piece."""
    total, places = Moments(values.shape[1]), np.arange(len(values)) if places is None else places
    for rows, at in zip(np.split(values, cuts), np.split(places, cuts), strict=True):
        piece = Moments(values.shape[1])
        piece.add(at[0], rows, values[0])
        total.add_packed(*piece.packed())
    return total


@given(st.sets(st.integers(1, 299), max_size=12), st.integers(0, 5000))
def test_moments_have_the_same_bits_however_the_samples_are_cut(cuts, hole):
    values = np.random.default_rng(1).lognormal(size=(300, 4))
    places = np.arange(300) + hole * (np.arange(300) >= 170)
    whole, cut = (in_pieces(values, sorted({170, *c}), places).estimate() for c in ((), cuts))
    for name in ("mean", "sd", "p"):
        np.testing.assert_array_equal(getattr(cut, name), getattr(whole, name))
    np.testing.assert_allclose([cut.mean, cut.sd], [values.mean(0), values.std(0, ddof=1)], 1e-13)


def test_large_squares_add_up_exactly_in_any_order():
    counts = np.random.default_rng(1).integers(10**8, 10**9, 3000).astype(np.uint32)
    for order in (counts, counts[::-1].copy()):
        totals, zeros = {}, np.zeros(3000, np.uint32)
        add_powers(Cells(np.arange(3001), zeros, zeros, order), 1, totals)
        found = int(totals["squares"][0, 0]) + int(totals["large squares"][0, 0])
        assert found == sum(count**2 for count in counts.tolist())


def test_p_and_q():
    assert p_value(*tails(np.arange(99), 1000), 99) == 0.02
    assert p_value(*tails(np.ones(99), 1), 99) == 1
    p = np.random.default_rng(1).random(50) ** 3
    np.testing.assert_allclose(
        q_values(np.append(p, np.nan)), [*stats.false_discovery_control(p), np.nan]
    )
