import numpy as np
import pytest
from scipy import integrate, stats

import pfds_dist as pfds
from pfds_dist import analytic

LINKS = 48_436


@pytest.mark.parametrize("gamma", [2.1, 2.3, 2.5, 3.0, 3.0000001, 4.0])
@pytest.mark.parametrize("k", [1, 30, 2390])
def test_hypergeometric_form_equals_the_integrals(gamma, k):
    def moment(power):
        def integrand(t):  # k' = e^t
            return k / (2 * LINKS * np.exp(-t) + k) * np.exp(t * (power + 1 - gamma))

        return sum(
            integrate.quad(integrand, *span, epsabs=0, epsrel=1e-12)[0]
            for span in ((0, 30), (30, 600))
        )

    assert analytic.knn_power_law(k, LINKS, gamma) == pytest.approx(moment(1) / moment(0), rel=1e-9)


def test_elementary_form():
    k = np.array([1, 10, 1000, 50_000])
    np.testing.assert_allclose(
        analytic.knn_power_law(k, LINKS, 2.5),
        analytic.knn_power_law_elementary(k, LINKS),
        rtol=1e-11,
    )


def test_gamma_is_recovered_with_its_error():
    fit = analytic.fit_gamma(stats.zipf(2.4).rvs(50_000, random_state=1))
    assert abs(fit.value - 2.4) < 3 * fit.error < 0.1


def test_nu_is_one_half_at_gamma_two_and_a_half():
    k = np.arange(1, 30)
    fit = analytic.fit_nu(k, analytic.knn_power_law(k, 10**10, 2.5), 3)
    assert (fit.value, fit.k_min, fit.k_max) == (pytest.approx(0.5, abs=1e-3), 3, 29)


def test_the_model_gives_only_neighbour_degrees():
    result = pfds.run("generate:powerlaw,links=20000", models="powerlaw")
    gamma = result.diagnostics["powerlaw"]["gamma"]
    assert gamma["value"] == pytest.approx(2.5, abs=0.25)
    assert result.summary.empty
    np.testing.assert_allclose(
        result.knn["mean"], analytic.knn_power_law(result.knn["k"], 20_000, gamma["value"])
    )
    with pytest.raises(pfds.InputError, match="above 2"):
        pfds.run("example:karate", models="powerlaw", gamma=2)
