"""Python, the command line and job files all follow the one declaration of each option."""

import inspect
import json

import pytest

import pfds_dist as pfds
from pfds_dist.api.job import Job
from pfds_dist.cli import pfds as group
from pfds_dist.cluster.description import Cluster
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.options import declared
from pfds_dist.plan.settings import Settings
from pfds_dist.readers.read_options import Nature, ReadOptions, Selection
from pfds_dist.readers.registry import FORMATS
from pfds_dist.statistics.registry import STATISTICS

PLACE = {"store", "csv", "storage_options", "workers", "client", "progress"}
FUNCTIONS = [
    (pfds.run, "run", {"graph", *PLACE}),
    (pfds.links, "links", {"graph", "pairs", *PLACE}),
    (pfds.pairs, "pairs", {"graph", *declared(Selection), *PLACE}),
    (pfds.surrogates, "sample", {"graph"}),
    (pfds.read_network, "read", {"graph", "storage_options"}),
]


@pytest.mark.parametrize(("function", "command", "others"), FUNCTIONS)
def test_functions_name_exactly_the_declared_options(function, command, others):
    parameters, nature = inspect.signature(function).parameters, declared(Nature, command)
    options = declared(ReadOptions) if command == "read" else declared(Settings, command)
    if command == "pairs":
        del nature["directed"], nature["degrees"]
    assert parameters.keys() == {*options, *nature, *others}
    for name in options:  # None stands for the declared default
        assert parameters[name].default in (None, inspect.Parameter.empty)
        arguments = {"samples": 1} if "samples" in options else {}
        with pytest.raises(pfds.InputError, match=name.replace("_", "[-_]")):
            function("example:karate", **arguments | {name: 1j})
    for name, option in nature.items():
        assert parameters[name].default is option.default


@pytest.mark.parametrize("command", ["run", "links", "sample"])
def test_commands_take_them_with_their_help(command):
    found = {parameter.name: parameter for parameter in group.commands[command].params}
    assert found.keys() & declared(Settings) == declared(Settings, command).keys()
    for record in (Settings, Nature, ReadOptions, Cluster):
        for name, option in declared(record, command).items():
            if option.metavar is not None and (command, name) != ("links", "models"):
                assert found[name].help == option.described


def test_the_docstring_has_their_help():
    text = " ".join(pfds.run.__doc__.replace("-\n", "-\0").split()).replace("\0 ", "")
    assert all(f"{n}: {o.described}" in text for n, o in declared(Settings, "run").items())


def test_a_job_file_takes_every_setting(tmp_path):
    given = {
        "models": ["z4"],
        "statistics": ["knn"],
        "bins": "exact",
        "keep": ["groups"],
        "backbone": 0.1,
    }
    given |= {name: 3 for name in declared(Settings) if name not in given}
    lines = [f"{name} = {json.dumps(value)}" for name, value in given.items()]
    (tmp_path / "job.toml").write_text("\n".join(['input = "a"', *lines]))
    assert Settings(**Job.of(str(tmp_path / "job.toml"), {}).request.given).to_json() == given


@pytest.mark.parametrize("registry", [ENSEMBLES, STATISTICS, FORMATS])
def test_each_entry_is_listed_under_its_own_name(registry):
    assert [entry.name for entry in registry.values()] == list(registry)
