"""Groups of options that several commands share. An option that is not given is None."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def _group(*options: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _flag(name: str, text: str) -> Decorator:
    return click.option(name, is_flag=True, default=None, help=text)


def _value(name: str, metavar: str, text: str, kind: Any = str) -> Decorator:
    return click.option(name, metavar=metavar, type=kind, help=text)


INPUT = click.argument("input")
JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def output(text: str, *, required: bool = True) -> Decorator:
    """-o OUT."""
    return click.option("-o", "--output", "store", metavar="OUT", required=required, help=text)


SAMPLING = _group(
    _value("--samples", "N", "Surrogates to draw. [1000]", int),
    _value("--seed", "S", "The same seed gives the same result. [drawn]", int),
    _value("--burn-in", "X", "Sweeps before the first sample. [from a pilot run]", float),
    _value("--gap", "X", "Sweeps between samples. [from a pilot run]", float),
    _value("--chains", "N", "Chains that start together. [4]", int),
)
HUBS = _value("--hubs", "H", "z3 and z4 fix the H largest other nodes too.", int)
ANALYSIS = _group(
    _value(
        "--models",
        "A,B",
        "Of rewiring, maxent, z3-approx, z3, z4 [these five], naive, naive-noself, erdos-renyi, "
        "powerlaw, sequential.",
    ),
    _value(
        "--statistics",
        "A,B",
        "Of triangles, transitivity, assortativity, knn, profile [these five], clustering, "
        "motifs4, rich-club, triads, or your own module:function.",
    ),
    HUBS,
    _value("--gamma", "G", "The exponent for powerlaw. [estimated]", float),
    _value("--bins", "RULE", "log, exact, or degrees such as 1,3,10. [log]"),
)
READING = _group(
    _flag("--directed", "Read the links as arcs."),
    _flag("--degrees", "INPUT is a degree sequence."),
    _value(
        "--format",
        "NAME",
        "edgelist, matrix, adjlist, sif, pajek, mtx, metis, gml, graphml, gexf, parquet, xlsx, "
        "numpy or matlab. [recognised]",
    ),
    _value("--source", "COLUMN", "A name, or a number from 1."),
    _value("--target", "COLUMN", "A name, or a number from 1."),
    click.option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    _value("--delimiter", "CHAR", "One character, tab or space."),
    _value("--comment", "CHARS", "What starts a comment line. [#%]"),
    _value("--encoding", "NAME", "Such as cp1251."),
    _value("--sheet", "NAME", "The sheet of a workbook."),
    _value("--member", "NAME", "The file in an archive, or the network in a file."),
    _value("--nodes", "N", "The node count, with isolated nodes.", int),
    _value("--weight", "COLUMN", "What --threshold applies to."),
    _value("--threshold", "X", "Keep only links of this weight or more.", float),
)
CLUSTER = _group(
    _value("--workers", "N", "Cores of this machine to use. [all]", int),
    _flag("--processes", "Use processes, for statistics written in Python."),
    _value("--scheduler", "ADDRESS", "Run on this Dask scheduler."),
    _value("--scheduler-file", "FILE", "Run on the scheduler that wrote this file."),
    _value("--tls-ca-file", "FILE", "The authority that signed the cluster's keys."),
    _value("--tls-cert", "FILE", "This client's certificate."),
    _value("--tls-key", "FILE", "This client's key."),
    _value("--wait", "SECONDS", "Give up after this long without workers. [300]", float),
)
