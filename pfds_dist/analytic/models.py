"""The analytic models: what each computes, in pieces that can be summed apart.

To add a model, write its functions in a module of its own and list it in `MODELS`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction

import numpy as np

from pfds_dist.analytic import likelihoods, maxent_triangles, motifs, powerlaw, triples
from pfds_dist.analytic.maxent import Fluctuations, solve_links
from pfds_dist.analytic.maxent_limits import coarseness
from pfds_dist.analytic.partition import diagram_count
from pfds_dist.analytic.prediction import Prediction, Problem

Sums = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class ClassSum:
    """A sum over tuples of degree classes, with one row of output for each first class."""

    rows: Callable[[Problem, np.ndarray, range], np.ndarray]
    """(problem, link likelihoods, first classes) -> those rows."""
    cost: Callable[[Problem], np.ndarray]
    """Rough nanoseconds for each row. It sets the split into tasks, and which sums are refused."""
    whole: bool = False
    """The rows depend on each other, so one task does them all."""


@dataclass(frozen=True)
class Model:
    """An analytic model."""

    name: str
    link: ClassSum | None
    """Its link likelihood by pair of classes."""
    sums: Mapping[str, ClassSum] = field(default_factory=dict)
    """Further sums, by the name under which statistics ask for them."""
    refine: Callable[[Prediction, Problem, Sums], None] = lambda prediction, problem, sums: None
    """Fills in what the model knows beyond its link likelihood and its mean triangle count."""
    directed: bool = False
    """Whether it is defined for directed networks too."""
    order: int = 0
    """How many degrees it fixes in a diagrammatic expansion, before any further hubs."""

    def predict(self, problem: Problem, sums: Sums) -> Prediction:
        """The model's prediction, from its finished sums."""
        classes = problem.classes
        prediction = Prediction(classes, sums.get("link"), classes.pairs, classes.wedges)
        if "triangles" in sums and sums["triangles"].ndim == 1:
            prediction.triangles = math.fsum(sums["triangles"])
        if "motifs" in sums:
            prediction.copies = sums["motifs"].sum(axis=0)
        self.refine(prediction, problem, sums)
        return prediction


def _every_row(nanoseconds: float, power: int) -> Callable[[Problem], np.ndarray]:
    return lambda p: np.full(len(p.classes), nanoseconds * float(len(p.classes)) ** power)


def _falling(problem: Problem) -> np.ndarray:
    """By row, the number of classes from that one up."""
    return np.arange(len(problem.classes), 0, -1.0)


def _formula(likelihood: Callable[[np.ndarray, np.ndarray, Problem], np.ndarray]) -> ClassSum:
    def rows(problem: Problem, _: np.ndarray, span: range) -> np.ndarray:
        classes = problem.classes
        return likelihood(classes.out_degree[span][:, None], classes.in_degree[None, :], problem)

    return ClassSum(rows, _every_row(5, 1))


def _expansion_cost(order: int) -> float:
    return 1.5 * (order + 2) * diagram_count(order) + 25 * order


def _exact_links(hubs: int) -> ClassSum:
    def rows(problem: Problem, _: np.ndarray, span: range) -> np.ndarray:
        c = problem.classes
        k1, k2 = np.repeat(c.degree[span], len(c)), np.tile(c.degree, len(span))
        fixed = triples.other_hubs(c, [k1, k2], hubs + problem.hubs)
        table = likelihoods.link_with_hubs(k1, k2, fixed, c.nodes, c.links)
        return table.reshape(len(span), len(c))

    return ClassSum(rows, lambda p: _every_row(_expansion_cost(_order(p, 2 + hubs)), 1)(p))


def _order(problem: Problem, fixed: int) -> int:
    return min(fixed + problem.hubs, problem.classes.nodes)


_EXACT_TRIANGLES = ClassSum(
    lambda p, _, span: triples.exact_triangles(p.classes, p.hubs, span),
    lambda p: _falling(p) ** 2 / 2 * (_expansion_cost(_order(p, 3)) if p.hubs else 2.5),
)
_FACTORISED_TRIANGLES = ClassSum(
    lambda p, link, span: triples.factorised_triangles(p.classes, link, span), _every_row(0.3, 2)
)


def _motif_cost(problem: Problem) -> np.ndarray:
    return _every_row(50, 2)(problem) + _falling(problem) ** 3 / 2


def _naive(k1: np.ndarray, k2: np.ndarray, problem: Problem) -> np.ndarray:
    formula = (
        likelihoods.link_naive_directed if problem.classes.directed else likelihoods.link_naive
    )
    return formula(k1, k2, problem.classes.links)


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
    classes, gamma = problem.classes, problem.gamma
    if gamma is None:
        fit = powerlaw.fit_gamma(classes.degree, classes.size)
        gamma, prediction.diagnostics["gamma"] = fit.value, asdict(fit)
    prediction.knn = powerlaw.knn_power_law(classes.degree, classes.links, gamma)


def _maxent(prediction: Prediction, problem: Problem, sums: Sums) -> None:
    classes, link = problem.classes, sums["link"]
    prediction.fluctuations = fluctuations = Fluctuations(classes, link)
    prediction.diagnostics["coarseness"] = coarseness(fluctuations, link)
    if "triangles" in sums:
        by_class = maxent_triangles.triangles_by_class(classes, link, sums["triangles"])
        prediction.triangles_by_class, prediction.triangles = by_class, by_class.sum() / 3
        variance = maxent_triangles.triangle_variance(fluctuations, sums["triangles"])
        prediction.triangle_sd = math.sqrt(variance)
        if prediction.copies is not None:
            prediction.copies += motifs.copies_from_triangles(classes, prediction.counts, by_class)


_MAXENT = Model(
    "maxent",
    ClassSum(
        lambda p, _, span: solve_links(p.classes, p.forced()), _every_row(1500, 1), whole=True
    ),
    {
        "triangles": ClassSum(
            lambda p, link, span: maxent_triangles.triangle_terms(p.classes, link, span),
            _every_row(2, 2),
        ),
        "motifs": ClassSum(
            lambda p, link, span: motifs.maxent_copies(p.classes, link, span), _motif_cost
        ),
    },
    _maxent,
    directed=True,
)
_Z3_APPROX = Model(
    "z3-approx",
    _formula(lambda k1, k2, p: likelihoods.link_z3_approx(k1, k2, p.classes.links)),
    {
        "triangles": _FACTORISED_TRIANGLES,
        "motifs": ClassSum(
            lambda p, link, span: motifs.factorised_copies(p.classes, link, span), _motif_cost
        ),
    },
)

MODELS = {
    model.name: model
    for model in (
        _MAXENT,
        _Z3_APPROX,
        Model("z3", _exact_links(0), order=2),
        Model("z4", _exact_links(1), {"triangles": _EXACT_TRIANGLES}, order=3),
        Model(
            "naive", _formula(_naive), {"triangles": _FACTORISED_TRIANGLES}, _with_self_pairs, True
        ),
        Model("naive-noself", _formula(_naive), {"triangles": _FACTORISED_TRIANGLES}),
        Model("erdos-renyi", _formula(_uniform), refine=_erdos_renyi),
        Model("powerlaw", None, refine=_power_law),
    )
}
