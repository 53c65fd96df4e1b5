"""The commands that compute: run, links, pairs, sample, merge and submit."""

from __future__ import annotations

import json
import logging
import os
import shlex
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from pfds_dist import units, wording
from pfds_dist.cli import parameters
from pfds_dist.errors import InputError
from pfds_dist.plan.settings import Settings
from pfds_dist.readers.read_options import Selection

if TYPE_CHECKING:
    import pandas as pd

    from pfds_dist.api.job import Job
    from pfds_dist.api.result import Result
    from pfds_dist.network.graph import Network
    from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")


def print_rows(frame: pd.DataFrame) -> None:
    """A table as a JSON list of rows, with every digit, and null for what is missing."""
    click.echo(
        json.dumps(frame.astype(object).where(frame.notna(), None).to_dict("records"), indent=1)
    )


def _job(target: str, given: dict[str, Any]) -> tuple[Job, Folder]:
    from pfds_dist.api.job import Job

    if given.get("store") == "":
        raise InputError("the output folder's name is empty")
    job = Job.of(target, {**given, "kind": "processes" if given.get("processes") else None})
    if job.store is None:
        raise InputError("say where the result goes, with -o OUT or the job file's key store")
    if job.cluster.kind != "threads":  # its faults are reported here, once
        import distributed  # noqa: F401  (it sets its log level when it is imported)

        for name in ("distributed", "distributed.client", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    return job, job.store


def _read(job: Job) -> Network:
    from pfds_dist.report import text

    if job.is_cohort:
        raise InputError("this command takes one network, but the job lists several")
    network = job.read(job.inputs[0])
    log.info("%s", "\n".join(text.reading_lines(network)))
    for warning in network.reading.warnings:
        log.warning("%s", warning)
    return network


def _print_result(result: Result, as_json: bool) -> None:
    from pfds_dist.report import text

    if as_json:
        print_rows(result.summary)
    else:
        click.echo(text.summary_text(result))
    for warning in result.warnings:
        log.warning("%s", warning)


@click.command()
@parameters.INPUT
@parameters.output("A folder or an s3:// URL for the result.", required=False)
@parameters.of(Settings, "run")
@parameters.CSV
@parameters.reading("run")
@parameters.CLUSTER
@parameters.JSON
def run(input: str, as_json: bool, **given: Any) -> int:
    """Compare a network with what its degrees alone give.

    INPUT is a network file, a URL, - for standard input, example:karate, or a job file (.toml),
    which these options override. Running the same command again resumes.

    \b
    Example:
      pfds run example:karate -o out --samples 1000 --seed 1
    """
    return _run(*_job(input, given), as_json)


@click.command()
@parameters.INPUT
@parameters.output("A folder or an s3:// URL for the result.", required=False)
@click.option("--models", "--model", metavar="A,B", help="maxent, rewiring or both. [maxent]")
@parameters.of(Selection, "pairs")
@parameters.of(Settings, "pairs", but=["models"])
@parameters.CSV
@parameters.reading("pairs", but=["directed", "degrees"])
@parameters.CLUSTER
def pairs(input: str, **given: Any) -> int:
    """Which pairs of rows share more, or fewer, columns than the degrees explain.

    INPUT is read with two modes. Writes OUT/pairs.parquet and a report.

    \b
    Example:
      pfds pairs example:southern-women -o women --backbone 0.05
    """
    from pfds_dist.api.pairs import IMPLIED, MODELS

    job, folder = _job(input, given | IMPLIED)
    request = replace(job.request, given={"models": MODELS, **job.request.given})
    return _run(replace(job, request=request), folder, False)


def _run(job: Job, folder: Folder, as_json: bool) -> int:
    from pfds_dist.api.assistant import assistant_for
    from pfds_dist.api.driver import Run
    from pfds_dist.api.result import Result
    from pfds_dist.api.running import reported
    from pfds_dist.api.steering import forget_submission
    from pfds_dist.cluster.starting import open_executor

    if job.is_cohort:
        return _run_cohort(job, folder, as_json)
    with assistant_for(job) as assistant:
        prepared = Run(_read(job), job.request, folder)
        with open_executor(job.cluster, folder) as executor, prepared.started(executor) as lease:
            waiting = assistant.finish_compiling if assistant and assistant.compiling else None
            result = Result(folder, prepared.execute(executor, lease, waiting))
            try:
                _print_result(result, as_json)
            finally:  # the reader of a pipe may have left
                reported(result, folder, job.csv, assistant.draw if assistant else None)
    forget_submission(folder)
    log.info("report: %s/report.html", folder)
    return 0


def _run_cohort(job: Job, folder: Folder, as_json: bool) -> int:
    from pfds_dist.api.cohort import run_cohort
    from pfds_dist.api.steering import forget_submission
    from pfds_dist.report import text
    from pfds_dist.store.cohort import find_cohort

    summary, failed = run_cohort(job, folder)
    forget_submission(folder)
    if as_json:
        print_rows(summary)
    else:
        samples = (find_cohort(folder) or {})["settings"]["samples"]
        for name, rows in summary.groupby("network", sort=False):
            table = text.summary_table(rows, samples)
            click.echo(f"{wording.printable(name)}\n{table}\n")
    log.info("report: %s/report.html", folder)
    if failed:
        log.error(
            "error: %d of %d networks failed: %s", len(failed), len(job.inputs), ", ".join(failed)
        )
    return int(bool(failed))


@click.command()
@parameters.INPUT
@parameters.output("A folder, or a file name that ends in .parquet.")
@click.option(
    "--pairs", metavar="FILE", help="A file of node pairs, instead of the observed links."
)
@click.option(
    "--all", "everything", is_flag=True, help="All pairs, as N x N arrays in OUT/links.zarr."
)
@click.option("--models", "--model", metavar="A,B", help="One column for each. [maxent]")
@parameters.of(Settings, "links", but=["models"])
@parameters.CSV
@parameters.reading("links")
@parameters.CLUSTER
def links(input: str, pairs: str | None, everything: bool, **given: Any) -> None:
    """How likely each link is, given only the degrees.

    Writes OUT/links.parquet, with the least expected links first.

    \b
    Example:
      pfds links example:karate -o likelihoods --models maxent,rewiring
    """
    from pfds_dist.api import links as api
    from pfds_dist.store.csv_files import write_csv_copies
    from pfds_dist.store.encoding import to_parquet
    from pfds_dist.store.folder import Folder

    job, folder = _job(input, given)
    request = api.links_request(job.request.given)
    single = folder.url.lower().endswith(".parquet")
    if everything and (pairs or single or job.csv):
        raise InputError("--all needs a folder as its output, and no --pairs or --csv")
    if everything:
        api.write_all_pairs(_read(job), request, folder, job.cluster)
        log.info("wrote %s/%s", folder, api.ARRAY)
        return
    home, name = os.path.split(folder.url)
    parent = Folder(home or ".", folder.options)
    if single:
        api.check_replaceable(parent, name)
    table = api.link_table(_read(job), request, pairs, None if single else folder, job.cluster)
    if single:
        parent.write(name, to_parquet(table))
    if job.csv:
        write_csv_copies(*((parent, [name]) if single else (folder, [api.TABLE])))
    shown = table.drop(columns="observed").head(10)
    rows = [
        [wording.printable(v)[:18] if isinstance(v, str) else wording.number(v, 3) for v in row]
        for row in shown.values
    ]
    click.echo("\n".join(wording.aligned([list(shown.columns), *rows], 2)))
    log.info(
        "wrote %s to %s",
        wording.counted(len(table), "row"),
        folder if single else f"{folder}/{api.TABLE}",
    )


@click.command()
@parameters.INPUT
@parameters.output("A folder or an s3:// URL for the graphs.")
@click.option(
    "--output-format",
    type=click.Choice(["parquet", "edgelist", "matrix"]),
    default="parquet",
    help="One Parquet table of all links, or a list or CSV matrix for each graph. [parquet]",
)
@parameters.of(Settings, "sample")
@parameters.reading("sample")
@parameters.CLUSTER
def sample(input: str, output_format: str, **given: Any) -> None:
    """Write random graphs with the network's degrees.

    With the same seed and settings they are the graphs that `pfds run` measures.

    \b
    Example:
      pfds sample example:karate -o graphs --samples 10 --seed 1
    """
    from pfds_dist.api.surrogates import sampling_request, write_surrogates
    from pfds_dist.cluster.starting import open_executor
    from pfds_dist.plan.exports import TEXT_FILES

    job, folder = _job(input, given)
    request = sampling_request(job.request.given)
    network = _read(job)
    with open_executor(job.cluster, folder) as executor:
        settings = write_surrogates(network, request, output_format, folder, executor)
    files = (
        "edges.parquet"
        if output_format == "parquet"
        else f"surrogate-*.{TEXT_FILES[output_format][0]}"
    )
    count = wording.counted(settings.samples, "surrogate")
    chains = f", {wording.counted(settings.chains, 'chain')}" * request.counts_workers
    log.info("wrote %s to %s/%s (seed %d%s)", count, folder, files, settings.seed, chains)


@click.command()
@click.argument("results", nargs=-1, required=True)
@parameters.output("A new folder for the merged result.")
@parameters.JOB
@parameters.CSV
@parameters.JSON
def merge(results: tuple[str, ...], store: str, job: str | None, csv: bool, as_json: bool) -> None:
    """Pool finished runs of one job with different seeds.

    Each is a result's folder, or the job file that made it.

    \b
    Example:
      pfds merge out-1 out-2 -o pooled
    """
    from pfds_dist.api.job_file import is_job_file, store_of
    from pfds_dist.api.merging import merge_folders

    job = job or next(filter(is_job_file, results), None)
    folder = store_of(store, job)
    _print_result(merge_folders([store_of(r, job) for r in results], folder, bool(csv)), as_json)
    log.info("report: %s/report.html", folder)


@click.command()
@click.argument("job_file", metavar="JOB.toml")
@parameters.output("Instead of the job's store.", required=False)
@parameters.of(Settings, "sample")
@click.option(
    "--dry-run", is_flag=True, help="Print the scripts and the estimates; submit nothing."
)
def submit(job_file: str, dry_run: bool, **given: Any) -> None:
    """Run a job through SLURM or another batch system.

    The driver is a batch job too, so you can log out. Logs go to ./pfds-logs.

    \b
    Example:
      pfds submit deploy/slurm/job.toml --dry-run
    """
    from pfds_dist.api.submitting import estimate_job, submit
    from pfds_dist.cluster import batch_systems as batch
    from pfds_dist.cluster.description import BATCH_SYSTEMS
    from pfds_dist.report.provenance import flags

    job, folder = _job(job_file, given)
    if job.cluster.kind not in BATCH_SYSTEMS:
        raise InputError(
            f"{job_file}: to submit, [cluster] needs a kind: one of {', '.join(BATCH_SYSTEMS)}"
        )
    overrides = {
        "output" if name == "store" else name: v for name, v in given.items() if v is not None
    }
    asked = parameters.given_command(without="--dry-run")
    arguments = ["run", os.path.abspath(job_file), *flags(overrides)]
    driver = batch.driver_job(job.cluster, arguments, asked)
    worker, needs = batch.worker_script(job.cluster), estimate_job(job, folder)
    lines = (
        f"Estimated: {needs.core_hours:.2g} core-hours, {units.size(needs.memory)} of memory for "
        f"each worker, {units.size(needs.storage)} of storage."
    )
    if dry_run:
        scripts = (
            f"# The driver:\n{driver.job_script()}\n# Each of {job.cluster.workers or 1} "
            f"workers:\n{worker}"
        )
        click.echo(wording.printable(f"{scripts}\n# {lines}", keep="\n"))
        return
    log.info("%s", lines)
    click.echo(submit(job, folder, driver, asked))
    where = (
        [str(folder), *["--job", job_file] * bool(folder.options)] if given["store"] else [job_file]
    )
    log.info(
        "submitted; logs go to %s. Follow it with: pfds status %s", batch.LOGS, shlex.join(where)
    )


COMMANDS = (run, links, pairs, sample, merge, submit)
