"""What a run computes. Each setting is declared here, for Python, job files and commands alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.errors import InputError, unknown_name
from pfds_dist.network.kinds.registry import DEFAULT
from pfds_dist.options import SWITCH, Check, declared, option, real, whole
from pfds_dist.sampling.constraints import CONSTRAINTS
from pfds_dist.statistics.registry import STATISTICS

AUTO = "auto"
CHANGEABLE = ("samples", "backbone")
"""The settings in which a run may go on with other values."""
_IF_SET = ("keep", "backbone")
"""Records have these only where they are given, so that other runs keep their identity."""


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


def _bin_rule(name: str, value: Any) -> str | tuple[int, ...]:
    if isinstance(value, str) and value in ("log", "exact"):
        return value
    items = _listed(name, value)
    edges = [int(item) for item in items if str(item).isdecimal()]
    if not edges or len(edges) < len(items) or edges != sorted(set(edges)):
        raise InputError(
            f"bins must be log, exact, or rising degrees such as 1,3,10; not {value!r}"
        )
    return tuple(edges)


def _models(name: str, value: Any) -> tuple[str, ...]:
    if not (names := _listed(name, value)):
        raise InputError("models is empty; name at least one")
    return _known("model", names, ENSEMBLES)


def _kept(name: str, value: Any) -> tuple[str, ...]:
    asked = _known("thing to keep", _listed(name, value), CONSTRAINTS)
    return tuple(name for name in CONSTRAINTS if name in asked)


def _chains(name: str, value: Any) -> int | str:
    if isinstance(value, str) and value == AUTO:
        return AUTO
    try:
        return whole(1).test(name, int(value) if isinstance(value, str) else value)
    except ValueError:
        raise InputError(
            f"chains must be a whole number, 1 or more, or auto; not {value!r}"
        ) from None


def is_function(item: Any) -> bool:
    """Whether an item of `statistics` is the user's own."""
    return callable(item) or (isinstance(item, str) and ":" in item)


def _statistics(name: str, value: Any) -> tuple[Any, ...]:
    items = _listed(name, value)
    names = _known("statistic", [item for item in items if not is_function(item)], STATISTICS)
    return (*names, *filter(is_function, items))


@dataclass(frozen=True)
class Settings:
    """The settings of a run. `statistics` holds those of the registry."""

    models: tuple[str, ...] = option(
        None,
        Check(_models),
        f"Of {', '.join(ENSEMBLES)}.",
        "A,B",
        ", ".join(DEFAULT.models),
        ("run", "links", "pairs"),
    )
    statistics: tuple[str, ...] = option(
        None,
        Check(_statistics),
        f"Of {', '.join(STATISTICS)}, or your own module:function.",
        "A,B",
        ", ".join(DEFAULT.statistics),
        ("run",),
    )
    seed: int = option(None, whole(0), "The same seed gives the same result.", "S", "drawn")
    samples: int = option(1000, whole(1), "Surrogates to draw.", "N")
    burn_in: float | None = option(
        None,
        real(0),
        "Sweeps of L attempted swaps before the first sample.",
        "X",
        "from a pilot run",
    )
    gap: float | None = option(
        None, real(0, strict=True), "Sweeps between samples.", "X", "from a pilot run"
    )
    chains: int = option(
        4, Check(_chains), "Chains that start together, or auto: one for each core.", "N"
    )
    hubs: int = option(
        0,
        whole(0),
        "z3 and z4 fix this many of the largest other nodes too.",
        "H",
        commands=("run", "links"),
    )
    gamma: float | None = option(
        None, real(2, strict=True), "The exponent for powerlaw.", "G", "estimated", ("run",)
    )
    bins: str | tuple[int, ...] = option(
        "log",
        Check(_bin_rule),
        "For the profile: log, exact, or starting degrees such as 1,3,10.",
        "RULE",
        commands=("run",),
    )
    keep: tuple[str, ...] = option(
        (),
        Check(_kept),
        f"What surrogates keep besides the degrees: {', '.join(CONSTRAINTS)}.",
        "A,B",
        commands=("run", "sample"),
    )
    backbone: float | None = option(
        None,
        real(0, strict=True, most=1),
        "Also write backbone.edges: the pairs with q_more <= Q.",
        "Q",
        commands=("pairs",),
    )

    def to_json(self) -> dict[str, Any]:
        """As `run.json` holds them."""
        values = {k: v for k, v in asdict(self).items() if v or k not in _IF_SET}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Settings:
        """From `run.json`."""
        values: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
        }
        return cls(**values)


@dataclass(frozen=True)
class Output:
    """What is written besides the result. It is no part of a run's identity."""

    csv: bool = option(False, SWITCH, "Also write each table as CSV.", "")


def differences(stored: Settings, asked: Settings, ignore: Iterable[str] = ()) -> list[str]:
    """How two settings differ, in words. The order of models and statistics does not count."""

    def shown(value: Any) -> str:
        if isinstance(value, tuple):
            return ",".join(map(str, sorted(value))) or "none"
        return "automatic" if value is None else str(value)

    pairs = {
        name: (shown(getattr(stored, name)), shown(getattr(asked, name)))
        for name in declared(Settings)
    }
    return [
        f"{name.replace('_', '-')} is {old} there, not {new}"
        for name, (old, new) in pairs.items()
        if old != new and name not in ignore
    ]
