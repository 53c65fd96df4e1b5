"""The settings that a user gave, before the kind of network fills in the rest."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.errors import InputError
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.registry import DEFAULT, SWITCHED
from pfds_dist.options import checked, picked
from pfds_dist.plan.settings import AUTO, CHANGEABLE, Settings, is_function
from pfds_dist.statistics.custom import CustomStatistic, load_function
from pfds_dist.statistics.registry import STATISTICS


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

    def settings(self, kind: Kind, stored: Settings | None = None) -> Settings:
        """Add the defaults. A stored run supplies its seed, automatic chains and `CHANGEABLE`."""
        values: dict[str, Any] = {"models": kind.models, "statistics": kind.statistics}
        values["seed"] = secrets.randbelow(2**32)
        kept = {name: getattr(stored, name) for name in ("seed", *CHANGEABLE) if stored}
        settings = Settings(**{**values, **kept, **self.given})
        if self.counts_workers:
            chains = stored.chains if stored else min(self.cores, settings.samples)
            settings = replace(settings, chains=chains)
        _check_defined("model", settings.models, ENSEMBLES, kind)
        _check_defined("statistic", settings.statistics, STATISTICS, kind)
        models = [ENSEMBLES[name] for name in settings.models]
        statistics = [STATISTICS[name] for name in settings.statistics]
        for name in [name for name, value in self.given.items() if value]:
            check_read(name, models, statistics)
        for statistic in [statistic for statistic in statistics if statistic.listing]:
            _check_listing(statistic, models, alone=not statistics[1:] and not self.functions)
        if self.functions and not any(model.draws for model in models):
            raise InputError("a statistic of your own needs samples: add rewiring to the models")
        return settings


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
