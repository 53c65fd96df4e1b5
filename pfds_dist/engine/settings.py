"""What a run computes. Every setting is checked here, wherever it came from."""

from __future__ import annotations

import math
import numbers
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from pfds_dist.analytic.models import MODELS
from pfds_dist.errors import InputError, unknown_name
from pfds_dist.statistics.bins import BinRule
from pfds_dist.statistics.custom import Function, load_function
from pfds_dist.statistics.registry import STATISTICS

REWIRING, SEQUENTIAL = "rewiring", "sequential"
MODEL_NAMES = (REWIRING, *MODELS, SEQUENTIAL)
_DEFAULTS: dict[bool, dict[str, Any]] = {
    False: {
        "models": (REWIRING, "maxent", "z3-approx", "z3", "z4"),
        "statistics": ("triangles", "transitivity", "assortativity", "knn", "profile"),
    },
    True: {"models": (REWIRING, "maxent", "naive"), "statistics": ("assortativity", "triads")},
}


@dataclass(frozen=True)
class Settings:
    """The settings of a run. `statistics` holds the built-in ones."""

    models: tuple[str, ...]
    statistics: tuple[str, ...]
    seed: int
    samples: int = 1000
    burn_in: float | None = None
    gap: float | None = None
    chains: int = 4
    hubs: int = 0
    gamma: float | None = None
    bins: BinRule = "log"

    @property
    def analytic(self) -> list[str]:
        """The models that need no samples."""
        return [name for name in self.models if name in MODELS]

    @property
    def sampled(self) -> list[str]:
        """The models that draw graphs."""
        return [name for name in self.models if name not in MODELS]

    def to_json(self) -> dict[str, Any]:
        """As `run.json` holds them."""
        return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Settings:
        """From `run.json`."""
        values: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
        }
        return cls(**values)


SETTING_NAMES = tuple(field.name for field in fields(Settings))


@dataclass(frozen=True)
class Request:
    """The settings that a user gave, checked, before defaults fill in the rest."""

    given: Mapping[str, Any]
    functions: tuple[Function, ...] = ()

    @classmethod
    def of(cls, options: Mapping[str, Any], module_folder: str | None = None) -> Request:
        """Check the options. None means not given."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, least in (("seed", 0), ("samples", 1), ("chains", 1), ("hubs", 0)):
            if name in given:
                given[name] = whole_number(name, given[name], least)
        for name, bound, strict in (("burn_in", 0, False), ("gap", 0, True), ("gamma", 2, True)):
            if name in given:
                given[name] = _number(name, given[name], bound, strict)
        if "bins" in given:
            given["bins"] = _bin_rule(given["bins"])
        if "models" in given:
            given["models"] = _known("model", _listed("models", given["models"]), MODEL_NAMES)
            if not given["models"]:
                raise InputError("models is empty; name at least one")
        functions = []
        if "statistics" in given:
            names = []
            for item in _listed("statistics", given["statistics"]):
                if callable(item):
                    functions.append(item)
                elif isinstance(item, str) and ":" in item:
                    functions.append(load_function(item, module_folder))
                else:
                    names.append(item)
            given["statistics"] = _known("statistic", names, STATISTICS)
        return cls(given, tuple(functions))

    def settings(self, directed: bool, stored: Settings | None = None) -> Settings:
        """Add the defaults. A stored run supplies its seed and its number of samples."""
        kept = {"seed": stored.seed, "samples": stored.samples} if stored else {}
        drawn = {"seed": secrets.randbelow(2**32)}
        values: dict[str, Any] = {**_DEFAULTS[directed], **drawn, **kept, **self.given}
        settings = Settings(**values)
        _check_together(settings, directed)
        if self.functions and not settings.sampled:
            raise InputError("a statistic of your own needs samples: add rewiring to the models")
        return settings


def differences(stored: Settings, asked: Settings, ignore: Iterable[str] = ()) -> list[str]:
    """How two settings differ, in words. The order of models and statistics does not count."""

    def shown(value: Any) -> str:
        if isinstance(value, tuple):
            return ",".join(map(str, sorted(value))) or "none"
        return "automatic" if value is None else str(value)

    pairs = {
        name: (shown(getattr(stored, name)), shown(getattr(asked, name))) for name in SETTING_NAMES
    }
    return [
        f"{name.replace('_', '-')} is {old} there, not {new}"
        for name, (old, new) in pairs.items()
        if old != new and name not in ignore
    ]


def whole_number(name: str, value: Any, least: int) -> int:
    """`value`, if it is a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def _number(name: str, value: Any, bound: float, strict: bool) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    if not real or value < bound or (strict and value == bound) or value > 1e9:
        wanted = f"above {bound}" if strict else f"from {bound}"
        raise InputError(f"{name.replace('_', '-')} must be a number {wanted}, not {value!r}")
    return float(value)


def _listed(name: str, value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    if callable(value):
        return [value]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise InputError(f"{name} must be a list, not {value!r}")
    return list(value)


def _known(kind: str, names: list[Any], known: Iterable[str]) -> tuple[str, ...]:
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(unknown_name(kind, str(name), known))
    return tuple(dict.fromkeys(names))


def _bin_rule(value: Any) -> BinRule:
    if isinstance(value, str) and value in ("log", "exact"):
        return value
    items = _listed("bins", value)
    edges = [int(item) for item in items if str(item).isdecimal()]
    if not edges or len(edges) < len(items) or edges != sorted(set(edges)):
        raise InputError(
            f"bins must be log, exact, or rising degrees such as 1,3,10; not {value!r}"
        )
    return tuple(edges)


def _check_together(settings: Settings, directed: bool) -> None:
    models = [REWIRING, *(n for n, m in MODELS.items() if m.directed)] if directed else MODEL_NAMES
    statistics = [n for n, s in STATISTICS.items() if (s.directed if directed else s.undirected)]
    network = "directed networks" if directed else "undirected networks (see --directed)"
    for kind, asked, defined in (
        ("model", settings.models, models),
        ("statistic", settings.statistics, statistics),
    ):
        for name in asked:
            if name not in defined:
                raise InputError(
                    f"the {kind} {name} is not defined for {network}. These are: "
                    f"{', '.join(defined)}."
                )
    if settings.hubs and not any(MODELS[name].order for name in settings.analytic):
        raise InputError("hubs applies to the models z3 and z4; add one of them to the models")
    if settings.gamma and "powerlaw" not in settings.models:
        raise InputError("gamma applies to the model powerlaw; add it to the models")
