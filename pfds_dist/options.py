"""How an option is declared: once, as a field of a record, with its default, check and help.

The command line, job files and the Python functions all work from these declarations.
"""

import inspect
import math
import numbers
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from pfds_dist.errors import InputError, unknown_name

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Check:
    """`test(name, value)` returns the value to use, or raises `InputError`."""

    test: Callable[[str, Any], Any]
    typed: type = str
    """What the command line makes of the text first."""


@dataclass(frozen=True)
class Option:
    """One declaration."""

    default: Any
    check: Check
    help: str
    metavar: str | None = None
    """None if the command line does not have it. A switch has "", or "/" if it has a --no- form."""
    otherwise: str = ""
    """What happens without it, where `default` does not say."""
    commands: tuple[str, ...] = ()
    """The commands that take it, if not all do."""

    @property
    def described(self) -> str:
        """The help, with the default."""
        default = self.otherwise or self.default
        return f"{self.help} [{default}]" if default else self.help


def option(default: Any, *declaration: Any, **more: Any) -> Any:
    """A field that is an `Option` with these arguments."""
    metadata = {"option": Option(default, *declaration, **more)}
    if isinstance(default, list | dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def declared(record: type, command: str | None = None) -> dict[str, Option]:
    """The options of a record by name: all, or those of one command."""
    found = {f.name: f.metadata["option"] for f in fields(record)}
    return {n: o for n, o in found.items() if not (command and o.commands) or command in o.commands}


def picked(record: type, values: Mapping[str, Any], command: str | None = None) -> dict[str, Any]:
    """Those of the values that are options of this record, and are not None."""
    return {n: values[n] for n in declared(record, command) if values.get(n) is not None}


def checked(record: type, given: Mapping[str, Any], what: str = "option") -> dict[str, Any]:
    """The given values, each after its check. None means not given."""
    options = declared(record)
    for name in given:
        if name not in options:
            raise InputError(unknown_name(what, name, options))
    return {n: options[n].check.test(n, value) for n, value in given.items() if value is not None}


def documented(*records: type) -> Callable[[F], F]:
    """Add the help of a function's declared arguments to its docstring, which ends in "Args"."""

    def apply(function: F) -> F:
        options = {name: o for record in records for name, o in declared(record).items()}
        names = [name for name in inspect.signature(function).parameters if name in options]
        lines = [f"{name}: {options[name].described}" for name in names]
        entries = (textwrap.fill(line, 92, subsequent_indent="    ") for line in lines)
        text = textwrap.indent("\n".join(entries), "    ")
        function.__doc__ = f"{inspect.getdoc(function)}\n{text}"
        return function

    return apply


def of_type(kinds: Any, typed: type = str, wanted: str = "") -> Check:
    """Any instance of `kinds`."""

    def test(name: str, value: Any) -> Any:
        if not isinstance(value, kinds):
            invalid = f"{value!r} is not a valid value for the option {name}"
            raise InputError(f"{name} must be {wanted}, not {value!r}" if wanted else invalid)
        return value.item() if hasattr(value, "item") else value

    return Check(test, typed)


TEXT, SWITCH = of_type(str), of_type(bool, bool, "true or false")


def one_of(*choices: str) -> Check:
    """One of these words."""

    def test(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}")
        return value

    return Check(test)


def whole(least: int) -> Check:
    """A whole number from `least` up."""

    def test(name: str, value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
        return int(value)

    return Check(test, int)


def real(bound: float, *, strict: bool = False, most: float = 1e9) -> Check:
    """A number from `bound` up, or above it if `strict`."""

    def test(name: str, value: Any) -> float:
        fits = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if (
            not fits
            or math.isnan(value)
            or not bound <= value <= most
            or (strict and value == bound)
        ):
            wanted = f"above {bound}" if strict else f"from {bound}"
            wanted += f" and up to {most:g}" * (most < 1e9)
            raise InputError(f"{name.replace('_', '-')} must be a number {wanted}, not {value!r}")
        return float(value)

    return Check(test, float)
