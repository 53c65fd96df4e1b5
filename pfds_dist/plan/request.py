"""The settings that a user gave, before the kind of network fills in the rest."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, annotations_of
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.registry import DEFAULT, SWITCHED, kind_of, switches_of
from pfds_dist.options import checked, picked
from pfds_dist.plan.settings import AUTO, CHANGEABLE, Settings, is_function
from pfds_dist.sampling.constraints import Rules
from pfds_dist.statistics.custom import CustomStatistic, load_function
from pfds_dist.statistics.registry import ADDED_BY, STATISTICS


@dataclass(frozen=True)
class Request:
    """Each has passed its own check."""

    given: Mapping[str, Any]
    functions: tuple[CustomStatistic, ...] = ()
    cores: int = Settings.chains

    @classmethod
    def of(cls, values: Mapping[str, Any], module_folder: str | None = None) -> Request:
        """From those of the values that are settings. None means not given."""
        given = checked(Settings, picked(Settings, values))
        own = [item for item in given.get("statistics", ()) if is_function(item)]
        if own:
            given["statistics"] = given["statistics"][: -len(own)]
        functions = (f if callable(f) else load_function(f, module_folder) for f in own)
        return cls(given, tuple(map(CustomStatistic.of, functions)))

    @property
    def counts_workers(self) -> bool:
        """Whether the number of chains is left to the workers."""
        return self.given.get("chains") == AUTO

    def on_cores(self, cores: int) -> Request:
        """For this many cores, if it counts them."""
        return replace(self, cores=cores)

    def settings(self, about: Mapping[str, Any], stored: Settings | None = None) -> Settings:
        """Add the defaults, by what is true `about` the network: its kind, and what it has.

        A stored run supplies its seed, automatic chains and `CHANGEABLE`.
        """
        kind = kind_of(about)
        added = [
            name for option, name in ADDED_BY.items() if about.get(option) not in (None, False)
        ]
        added = [name for name in added if kind.name in STATISTICS[name].kinds]
        values: dict[str, Any] = {"models": kind.models, "statistics": (*kind.statistics, *added)}
        values["seed"] = secrets.randbelow(2**32)
        kept = {name: getattr(stored, name) for name in ("seed", *CHANGEABLE) if stored}
        settings = Settings(**{**values, **kept, **self.given})
        if self.counts_workers:
            chains = stored.chains if stored else min(self.cores, settings.samples)
            settings = replace(settings, chains=chains)
        settings = _with_kept(settings, about)
        _check_defined("model", settings.models, ENSEMBLES, kind)
        _check_defined("statistic", settings.statistics, STATISTICS, kind)
        models = [ENSEMBLES[name] for name in settings.models]
        statistics = [STATISTICS[name] for name in settings.statistics]
        for name in [name for name, value in self.given.items() if value]:
            check_read(name, models, statistics)
        for statistic in [statistic for statistic in statistics if statistic.listing]:
            _check_listing(statistic, models, alone=not statistics[1:] and not self.functions)
        for statistic in statistics:
            _check_needs(f"the statistic {statistic.name}", statistic.needs, about)
            sampled: list[Any] = [model for model in models if model.draws]
            if (statistic.derive or statistic.checks) and [m.weighted for m in sampled] != [False]:
                raise InputError(f"{statistic.name} needs the samples of rewiring, and no others")
        if self.functions and not any(model.draws for model in models):
            raise InputError("a statistic of your own needs samples: add rewiring to the models")
        return settings


def facts_of(network: Network) -> dict[str, Any]:
    """What `Request.settings` must know of a network, by the options that say so."""
    has = {"weighted": network.weights is not None} | dict.fromkeys(annotations_of(network), True)
    return switches_of(network.kind) | has


def _check_needs(what: str, option: str, about: Mapping[str, Any]) -> None:
    if option and about.get(option) in (None, False):
        raise InputError(f"{what} needs --{option}")


def _with_kept(settings: Settings, about: Mapping[str, Any]) -> Settings:
    """With the statistics that the constraints add, and without the models that they rule out."""
    rules, models = Rules.of(settings.keep), [ENSEMBLES[name] for name in settings.models]
    for constraint in rules.constraints:
        _check_needs(f"--keep {constraint.name}", constraint.needs, about)
    sampled: list[Any] = [model for model in models if model.draws]
    if rules.constraints and not (sampled and all(model.keeps for model in sampled)):
        raise InputError("--keep needs the model rewiring, and no other that draws samples")
    if rules.constraints and any(STATISTICS[name].listing for name in settings.statistics):
        raise InputError("--keep is not offered for pairs, which are pooled by their degrees")
    added = [name for c in rules.constraints for name in c.adds]
    return replace(
        settings,
        models=tuple(model.name for model in (sampled if rules.narrows else models)),
        statistics=tuple(dict.fromkeys([*settings.statistics, *added])),
    )


def _check_defined(what: str, asked: tuple[str, ...], known: Mapping[str, Any], kind: Kind) -> None:
    for name in asked:
        if kind.name not in known[name].kinds:
            defined = ", ".join(n for n, item in known.items() if kind.name in item.kinds)
            hints = (f" (see --{k.name})" for k in SWITCHED if k.name in known[name].kinds)
            raise InputError(
                f"the {what} {name} is not defined for {kind.name} networks"
                f"{''.join(hints) * (kind is DEFAULT)}. These are: {defined}."
            )


def _check_listing(statistic: Any, models: Sequence[Any], *, alone: bool) -> None:
    def able(model: Any) -> bool:
        return not model.weighted if model.draws else {*statistic.sums} <= model.sums.keys()

    if not alone:
        raise InputError(f"{statistic.name} needs a run of its own; see pfds {statistic.name}")
    if unable := [model.name for model in models if not able(model)]:
        others = ", ".join(name for name, model in ENSEMBLES.items() if able(model))
        raise InputError(f"the model {unable[0]} gives no {statistic.name}. These do: {others}.")


def check_read(option: str, models: Sequence[Any], statistics: Sequence[Any]) -> None:
    """Refuse an option that only models or statistics read which the run does not have."""
    if any(option in item.reads for item in (*models, *statistics)):
        return
    for what, known in (("model", ENSEMBLES), ("statistic", STATISTICS)):
        if readers := [name for name, item in known.items() if option in item.reads]:
            which, one = (f"{what}s", "one of them") if readers[1:] else (what, "it")
            raise InputError(
                f"{option} applies to the {which} {' and '.join(readers)}; add {one} to the {what}s"
            )
