"""The models of the paper, which fix at most a few degrees."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction

import numpy as np

from pfds_dist import units
from pfds_dist.analytic import likelihoods, motifs, powerlaw, triples
from pfds_dist.analytic.partition import MAX_ORDER, diagram_count
from pfds_dist.ensembles.ensemble import Facts, Problem
from pfds_dist.ensembles.summed import LINK, ClassSum, Summed, Sums, every_row, falling, motif_cost
from pfds_dist.errors import InputError
from pfds_dist.estimates.prediction import Prediction
from pfds_dist.wording import number


def _formula(likelihood: Callable[[np.ndarray, np.ndarray, Problem], np.ndarray]) -> ClassSum:
    def rows(problem: Problem, _: np.ndarray, span: range) -> np.ndarray:
        classes = problem.classes
        return likelihood(classes.out_degree[span][:, None], classes.in_degree[None, :], problem)

    return ClassSum(rows, every_row(5, 1))


def _expansion_cost(order: int) -> float:
    return 1.5 * (order + 2) * diagram_count(order) + 25 * order


def _exact_links(hubs: int) -> ClassSum:
    def rows(problem: Problem, _: np.ndarray, span: range) -> np.ndarray:
        c = problem.classes
        k1, k2 = np.repeat(c.degree[span], len(c)), np.tile(c.degree, len(span))
        fixed = triples.other_hubs(c, [k1, k2], hubs + problem.settings.hubs)
        table = likelihoods.link_with_hubs(k1, k2, fixed, c.nodes, c.links)
        return table.reshape(len(span), len(c))

    return ClassSum(rows, lambda p: every_row(_expansion_cost(_order(p, 2 + hubs)), 1)(p))


def _order(problem: Problem, fixed: int) -> int:
    return min(fixed + problem.settings.hubs, problem.classes.nodes)


_EXACT_TRIANGLES = ClassSum(
    lambda p, _, span: triples.exact_triangles(p.classes, p.settings.hubs, span),
    lambda p: falling(p) ** 2 / 2 * (_expansion_cost(_order(p, 3)) if p.settings.hubs else 2.5),
)
_FACTORISED_TRIANGLES = ClassSum(
    lambda p, link, span: triples.factorised_triangles(p.classes, link, span), every_row(0.3, 2)
)


def _naive(k1: np.ndarray, k2: np.ndarray, problem: Problem) -> np.ndarray:
    """The paper's kk' / 2L, or k_out k_in / L."""
    return likelihoods.link_naive_directed(k1, k2, problem.classes.arcs)


def _with_self_pairs(prediction: Prediction, problem: Problem, _: Sums) -> None:
    prediction.pairs = np.outer(problem.classes.size, problem.classes.size).astype(float)


def _uniform(k1: np.ndarray, k2: np.ndarray, problem: Problem) -> np.ndarray:
    p = likelihoods.link_erdos_renyi(problem.classes.nodes, problem.classes.links)
    return np.full((k1.size, k2.size), p)


def _erdos_renyi(prediction: Prediction, problem: Problem, _: Sums) -> None:
    """Exact moments, from the likelihood that r given links are all present."""
    n, links = problem.classes.nodes, problem.classes.links

    def present(r: int) -> Fraction:
        return Fraction(math.perm(links, r), math.perm(math.comb(n, 2), r) or 1)

    count, sharing = math.comb(n, 3), 3 * (n - 3)
    square = count * (present(3) + sharing * present(5) + (count - 1 - sharing) * present(6))
    prediction.triangles = float(count * present(3))
    prediction.triangle_sd = math.sqrt(square - (count * present(3)) ** 2)
    prediction.wedges = float(3 * count * present(2))


def _power_law(prediction: Prediction, problem: Problem, _: Sums) -> None:
    classes, gamma = problem.classes, problem.settings.gamma
    if gamma is None:
        fit = powerlaw.fit_gamma(classes.degree, classes.size)
        gamma, prediction.diagnostics["gamma"] = fit.value, asdict(fit)
    prediction.knn = powerlaw.knn_power_law(classes.degree, classes.links, gamma)


@dataclass(frozen=True, kw_only=True)
class _Paper(Summed):
    order: int = 0
    """How many degrees it fixes in a diagrammatic expansion, before any further hubs."""

    def check(self, problem: Problem) -> None:
        order = _order(problem, self.order)
        if self.order and order > MAX_ORDER:
            pairs = math.comb(order, 2)
            tuples = math.comb(len(problem.classes) + self.order - 1, self.order)
            seconds = 2.0 ** min(pairs, 900) * tuples * 1e-8
            raise InputError(
                f"{self.name} with {problem.settings.hubs} hubs fixes {order} degrees: 2^{pairs} "
                f"diagrams for each of {tuples:,} terms, an estimated cost of "
                f"{units.duration(seconds)} of one core or more. At most {MAX_ORDER} can be fixed, "
                f"so use --hubs {MAX_ORDER - self.order} or fewer."
            )

    def methods(self, found: Facts, record: Facts) -> str:
        return (
            "The estimates by {models} follow Foster et al. (2007); where they give a spread, it "
            "assumes independent links."
        )


class _PowerLaw(_Paper):
    def check(self, problem: Problem) -> None:
        if problem.settings.gamma is None:
            fit = powerlaw.fit_gamma(problem.classes.degree, problem.classes.size)
            if fit.value <= 2:
                raise InputError(
                    f"gamma is estimated as {fit.value:.2f} \u00b1 {fit.error:.2f}, but the model "
                    "powerlaw needs it above 2; give --gamma, or leave that model out"
                )

    def describe(self, found: Facts, record: Facts) -> Iterator[str]:
        fit = found["gamma"]
        yield (
            f"Power law: gamma = {fit['value']:.2f} \u00b1 {number(fit['error'], 1)}, fitted for "
            f"k \u2265 {fit['k_min']}."
        )


_APPROXIMATE = {
    LINK: _formula(lambda k1, k2, p: likelihoods.link_z3_approx(k1, k2, p.classes.links)),
    "triangles": _FACTORISED_TRIANGLES,
    "motifs": ClassSum(
        lambda p, link, span: motifs.factorised_copies(p.classes, link, span), motif_cost
    ),
}
_EXACT = {LINK: _exact_links(1), "triangles": _EXACT_TRIANGLES}
_NAIVE = {LINK: _formula(_naive), "triangles": _FACTORISED_TRIANGLES}
Z4 = _Paper(name="z4", sums=_EXACT, order=3, reads=("hubs",), trust=30, look=(4, ":"))
Z3 = _Paper(
    name="z3", sums={LINK: _exact_links(0)}, order=2, reads=("hubs",), trust=31, look=(3, "-")
)
Z3_APPROX = _Paper(name="z3-approx", sums=_APPROXIMATE, trust=32, look=(2, "-."))
NAIVE = _Paper(
    name="naive",
    kinds=("undirected", "directed", "two-mode"),
    sums=_NAIVE,
    refine=_with_self_pairs,
    look=(6, "--"),
)
NAIVE_NOSELF = _Paper(name="naive-noself", sums=_NAIVE, look=(6, "-."))
ERDOS_RENYI = Summed(
    name="erdos-renyi", sums={LINK: _formula(_uniform)}, refine=_erdos_renyi, look=(6, ":")
)
POWER_LAW = _PowerLaw(name="powerlaw", refine=_power_law, reads=("gamma",), look=(5, "-"))
