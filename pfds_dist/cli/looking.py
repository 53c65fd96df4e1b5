"""The commands that take a file or a run as it is: inspect, status, cancel, report and compare."""

import json
import logging
from collections.abc import Iterator
from typing import Any

import click

from pfds_dist import units, wording
from pfds_dist.cli import parameters
from pfds_dist.cli.computing import print_rows
from pfds_dist.network.kinds.registry import switches_of
from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")
_RESULT = parameters.group(click.argument("store", metavar="OUT"), parameters.JOB)


def _folder(store: str, job: str | None) -> Folder:
    if not job and not store.lower().endswith(".toml"):
        return Folder(store)  # without the imports that reading a job file takes
    from pfds_dist.api.job_file import store_of

    return store_of(store, job)


def _opened(folder: Folder) -> Any:
    from pfds_dist.api.result import open_result

    return open_result(folder.url, storage_options=folder.options)


@click.command()
@parameters.INPUT
@parameters.reading("inspect")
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
        "n_rows": network.n_rows,
        "n_columns": network.n_columns,
        "weighted": network.weights is not None,
        "max_degree": int(network.degrees.max(initial=0)),
        "isolated_nodes": int((network.degrees == 0).sum()),
        "self_loops_dropped": reading.self_loops_dropped,
        "duplicates_dropped": reading.duplicates_dropped,
    }
    if as_json:
        more = {
            "columns": reading.columns,
            "attributes": list(network.attributes),
            "first_links": reading.first_links,
            "notices": reading.notices,
            "warnings": reading.warnings,
        }
        click.echo(json.dumps(facts | more, indent=1))
        for notice in reading.notices:
            log.info("%s", notice)
        return
    facts = {
        n: ("no", "yes")[v] if isinstance(v, bool) else v for n, v in facts.items() if v is not None
    }
    rows = [
        (name.removeprefix("n_").replace("_", " "), f"{v:,}" if isinstance(v, int) else v)
        for name, v in facts.items()
    ]
    rows[1:1] = [("columns", ", ".join(reading.columns))] if reading.columns else []
    rows += [("attributes", ", ".join(network.attributes))] if network.attributes else []
    arrow = f" {network.kind.sign} "
    rows += [
        ("" if i else "first links", arrow.join(pair)) for i, pair in enumerate(reading.first_links)
    ]
    for name, value in rows:
        click.echo(f"{name:20}{wording.printable(value)}")
    for notice in reading.notices:
        level = "warning" if notice in reading.warnings else "note"
        click.echo(wording.wrapped(f"{level}: {wording.printable(notice)}", "  "))


@click.command()
@_RESULT
@parameters.JSON
def status(store: str, job: str | None, as_json: bool) -> None:
    """Show whether a run is queued, running, dead or done, and how far it has come.

    OUT is its folder or its job file. Checksums are verified.

    \b
    Example:
      pfds status out
    """
    from pfds_dist.api.steering import full_status

    found = full_status(_folder(store, job))
    click.echo(
        json.dumps(found, indent=1)
        if as_json
        else wording.printable("\n".join(_status_lines(found)), "\n")
    )


def _status_lines(found: dict[str, Any]) -> Iterator[str]:
    if found["tasks_total"] or "networks_total" in found:
        line = (
            f"{'complete' if found['complete'] else 'unfinished'}: {found['tasks_done']:,} of "
            f"{found['tasks_total']:,} tasks done"
        )
        if "networks_total" in found:
            line += f", {found['networks_done']} of {found['networks_total']} networks"
        yield line
    details = [
        found["job"] and found["state"] != "done" and f"job {found['job']}",
        found.get("stage"),
        found["workers"] and wording.counted(found["workers"], "worker"),
        found["rate"] and f"{wording.number(found['rate'], 2)} samples a second",
        found["seconds_left"] and f"{units.duration(found['seconds_left'])} left",
        found["reason"],
    ]
    yield ": ".join(filter(None, [found["state"], ", ".join(filter(None, details))]))
    for name, reason in found.get("failed", {}).items():
        yield f"{name} failed: {reason}"
    if found["state"] == "dead":
        yield f"To resume: {found['resume'] or 'run the same command again'}"


@click.command()
@_RESULT
def cancel(store: str, job: str | None) -> None:
    """End a run's batch jobs. What is finished is kept.

    OUT is its folder or its job file.

    \b
    Example:
      pfds cancel job.toml
    """
    from pfds_dist.api.steering import cancel
    from pfds_dist.store.batch_jobs import find_submission

    folder = _folder(store, job)
    if not (ended := cancel(folder)):
        click.echo("no batch job of this run is queued or running")
        return
    click.echo(
        wording.printable(f"cancelled {wording.counted(len(ended), 'job')}: {', '.join(ended)}")
    )
    command = find_submission(folder).get("command")
    log.info("Finished tasks are kept. To resume: %s", command or "run the same command again")


@click.command()
@_RESULT
@parameters.CSV
def report(store: str, job: str | None, csv: bool) -> None:
    """Write report.html and the figures again.

    \b
    Example:
      pfds report out
    """
    from pfds_dist.api.running import write_report

    folder = _folder(store, job)
    write_report(_opened(folder), folder, bool(csv))
    click.echo(wording.printable(f"{folder}/report.html"))


@click.command()
@_RESULT
@click.argument("a")
@click.argument("b")
@click.option("--exact", is_flag=True, help="By single degrees, not by the run's bins.")
@parameters.JSON
def compare(store: str, job: str | None, a: str, b: str, exact: bool, as_json: bool) -> None:
    """The correlation profile of ensemble A against ensemble B.

    Each is a model of the run, or "observed". The table gives N(k,k') under both, their ratio,
    and the Z-score with both spreads.

    \b
    Example:
      pfds compare out z3 rewiring
    """
    result = _opened(_folder(store, job))
    cells = result.compare(a, b, exact=exact)
    if as_json:
        print_rows(cells)
        return
    binned = "k1_min" in cells
    cells = cells[cells["k1_min"] <= cells["k2_min"]] if not result.kind.ordered else cells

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


COMMANDS = (inspect, status, cancel, report, compare)
