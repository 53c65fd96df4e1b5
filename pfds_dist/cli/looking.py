"""The commands that look at a file or a stored result: inspect, status, report and compare."""

import json
import logging
from typing import Any

import click

from pfds_dist import wording
from pfds_dist.cli import parameters
from pfds_dist.cli.computing import print_rows
from pfds_dist.network.kinds.registry import switches_of
from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")
_RESULT = click.argument("store", metavar="OUT")


@click.command()
@parameters.INPUT
@parameters.READING
@parameters.JSON
def inspect(input: str, as_json: bool, **given: Any) -> None:
    """Show how a file is read, and what is dropped or assumed.

    \b
    Example:
      pfds inspect example:les-miserables
    """
    from pfds_dist.readers.reading import read_network

    network = read_network(input, **given)
    reading = network.reading
    facts: dict[str, Any] = {
        "format": reading.format,
        "nodes": network.n_nodes,
        "links": network.n_links,
        **switches_of(network.kind),
        "max_degree": int(network.degrees.max(initial=0)),
        "isolated_nodes": int((network.degrees == 0).sum()),
        "self_loops_dropped": reading.self_loops_dropped,
        "duplicates_dropped": reading.duplicates_dropped,
    }
    if as_json:
        more = {
            "columns": reading.columns,
            "first_links": reading.first_links,
            "notices": reading.notices,
        }
        click.echo(json.dumps(facts | more, indent=1))
        for notice in reading.notices:
            log.info("%s", notice)
        return
    facts = {n: ("no", "yes")[v] if isinstance(v, bool) else v for n, v in facts.items()}
    rows = [
        (name.replace("_", " "), f"{v:,}" if isinstance(v, int) else v) for name, v in facts.items()
    ]
    rows[1:1] = [("columns", ", ".join(reading.columns))] if reading.columns else []
    arrow = f" {network.kind.sign} "
    rows += [
        ("" if i else "first links", arrow.join(pair)) for i, pair in enumerate(reading.first_links)
    ]
    for name, value in rows:
        click.echo(f"{name:20}{wording.printable(value)}")
    for notice in reading.notices:
        click.echo(wording.wrapped(f"note: {wording.printable(notice)}", "  "))


@click.command()
@_RESULT
@parameters.JSON
def status(store: str, as_json: bool) -> None:
    """Show how far a run has come. Checksums are verified.

    \b
    Example:
      pfds status out
    """
    from pfds_dist.store.status import status

    found = status(Folder(store))
    if as_json:
        click.echo(json.dumps(found, indent=1))
        return
    line = (
        f"{'complete' if found['complete'] else 'unfinished'}: {found['tasks_done']:,} of "
        f"{found['tasks_total']:,} tasks done"
    )
    if "networks_total" in found:
        line += f", {found['networks_done']} of {found['networks_total']} networks"
    click.echo(line)


@click.command()
@_RESULT
def report(store: str) -> None:
    """Write report.html and the figures again.

    \b
    Example:
      pfds report out
    """
    from pfds_dist.api.result import open_result
    from pfds_dist.api.running import write_report

    write_report(open_result(store), Folder(store))
    click.echo(wording.printable(f"{Folder(store)}/report.html"))


@click.command()
@_RESULT
@click.argument("a")
@click.argument("b")
@click.option("--exact", is_flag=True, help="By single degrees, not by the run's bins.")
@parameters.JSON
def compare(store: str, a: str, b: str, exact: bool, as_json: bool) -> None:
    """The correlation profile of ensemble A against ensemble B.

    Each is a model of the run, or "observed". The table gives N(k,k') under both, their ratio,
    and the Z-score with both spreads.

    \b
    Example:
      pfds compare out z3 rewiring
    """
    from pfds_dist.api.result import open_result

    cells = open_result(store).compare(a, b, exact=exact)
    if as_json:
        print_rows(cells)
        return
    binned = "k1_min" in cells
    cells = cells[cells["k1_min"] <= cells["k2_min"]] if binned else cells

    def degrees(first: int, second: int) -> str:
        return wording.span(first, second) if binned else f"{first},{second}"

    rows = [["k" if binned else "in,out", "k'" if binned else "in',out'", a, b, "ratio", "Z"]]
    for row in cells.itertuples(index=False):
        numbers = (
            wording.number(row.mean_a),
            wording.number(row.mean_b),
            wording.number(row.ratio, 3),
        )
        rows.append([degrees(*row[:2]), degrees(*row[2:4]), *numbers, wording.z_text(row.z)])
    click.echo("\n".join(wording.aligned(rows, 2)))


COMMANDS = (inspect, status, report, compare)
