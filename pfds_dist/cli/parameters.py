"""The declared options as parameters of commands. An option that is not given is None."""

import os
import shlex
import sys
from collections.abc import Callable, Collection
from typing import Any

import click

from pfds_dist.addresses import redacted
from pfds_dist.cluster.description import SUBMITTED, Cluster
from pfds_dist.options import Option, declared
from pfds_dist.plan.settings import Output
from pfds_dist.readers.read_options import Nature, ReadOptions

Decorator = Callable[[Any], Any]


def group(*options: Decorator) -> Decorator:
    """Several parameters as one."""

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


def of(record: type, command: str | None = None, *, but: Collection[str] = ()) -> Decorator:
    """The options that a record declares for a command."""
    found = declared(record, command).items()
    return group(*(_parameter(n, o) for n, o in found if o.metavar is not None and n not in but))


INPUT = click.argument("input")
JOB = click.option("--job", metavar="JOB.toml", help="Reach URLs with this job's [storage].")
JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def output(text: str, *, required: bool = True) -> Decorator:
    """-o OUT."""
    return click.option("-o", "--output", "store", metavar="OUT", required=required, help=text)


def reading(command: str, *, but: Collection[str] = ()) -> Decorator:
    """What the input is, and how it is laid out."""
    return group(of(Nature, command, but=but), of(ReadOptions))


CSV = of(Output)
CLUSTER = group(
    of(Cluster),
    click.option(
        "--processes", is_flag=True, help="Use processes, for statistics written in Python."
    ),
)


def given_command(without: str = "") -> str:
    """The command as the user gave it, even if that was to `pfds submit` this process."""
    words = [word for word in sys.argv[1:] if not without or word != without]
    submitted = os.environ.get(SUBMITTED) if words[:1] == ["run"] else None
    return submitted or redacted(f"pfds {shlex.join(words)}")
