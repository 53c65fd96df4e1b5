"""The declared options as parameters of commands. An option that is not given is None."""

from collections.abc import Callable
from typing import Any

import click

from pfds_dist.cluster.description import Cluster
from pfds_dist.options import Option, declared
from pfds_dist.readers.read_options import Nature, ReadOptions

Decorator = Callable[[Any], Any]


def _group(*options: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _parameter(name: str, declaration: Option) -> Decorator:
    flag, text = f"--{name.replace('_', '-')}", declaration.described
    if declaration.metavar == "/":
        return click.option(f"{flag}/--no-{flag[2:]}", default=None, help=text)
    if not declaration.metavar:
        return click.option(flag, is_flag=True, default=None, help=text)
    return click.option(flag, metavar=declaration.metavar, type=declaration.check.typed, help=text)


def of(record: type, command: str | None = None, *, but: str = "") -> Decorator:
    """The options that a record declares for a command."""
    found = declared(record, command).items()
    return _group(*(_parameter(n, o) for n, o in found if o.metavar is not None and n != but))


INPUT = click.argument("input")
JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def output(text: str, *, required: bool = True) -> Decorator:
    """-o OUT."""
    return click.option("-o", "--output", "store", metavar="OUT", required=required, help=text)


READING = _group(of(Nature), of(ReadOptions))
CLUSTER = _group(
    of(Cluster),
    click.option(
        "--processes", is_flag=True, help="Use processes, for statistics written in Python."
    ),
)
