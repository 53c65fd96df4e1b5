"""How a result was computed: a methods paragraph, citations, and the command that redoes it."""

import shlex
from collections.abc import Iterator
from typing import Any

from pfds_dist.network.graph import size_text
from pfds_dist.network.kinds.registry import switches_of
from pfds_dist.options import declared, picked
from pfds_dist.plan.settings import Settings
from pfds_dist.readers.read_options import Nature, Selection
from pfds_dist.report.views import kept_text, models_of, statistics_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.sampling.constraints import Rules
from pfds_dist.wording import counted


def methods(result: StoredResult) -> str:
    """A paragraph for a manuscript."""
    record, about, kind = result.record, result.record["network"], result.kind
    subject = "degree sequence" if about["degrees_only"] else f"{kind.name} network"
    size = size_text(about["nodes"], about.get("n_rows"))
    rules = Rules.of(record["settings"].get("keep", ()))
    which = "an" if rules.constraints else "the uniform"
    sentences: dict[str, list[str]] = {}  # models with the same sentence share it
    for model in models_of(result):
        if text := model.methods(result.diagnostics.get(model.name, {}), record):
            sentences.setdefault(text, []).append(model.name)
    return " ".join(
        [
            f"The {subject} ({size}, {counted(about['links'], 'link')}) "
            f"was compared with {which} ensemble of {kind.graphs} with the same {kind.kept}, "
            f"using pfds-dist {record['versions']['pfds-dist']}.",
            *filter(None, [kept_text(result), *(c.methods for c in rules.constraints)]),
            *(text.replace("{models}", ", ".join(names)) for text, names in sentences.items()),
            *(statistic.methods for statistic in statistics_of(result) if statistic.methods),
        ]
    )


def citations(result: StoredResult) -> list[str]:
    """The works that the methods paragraph names."""
    paper = (
        "J. G. Foster, D. V. Foster, P. Grassberger and M. Paczuski (2007). Link and subgraph "
        "likelihoods in random undirected networks with fixed and partially fixed degree "
        "sequence. arXiv:cond-mat/0610446."
    )
    return [paper, *(model.citation for model in models_of(result) if model.citation)]


def command(result: StoredResult) -> str:
    """The commands, or the Python call, that reproduce the run."""
    record, about = result.record, result.record["network"]
    defaults = {n: o.default for n, o in declared(Settings).items() if n != "samples"}
    options = {
        k: v for k, v in record["settings"].items() if v is not None and v != defaults.get(k)
    }
    if not any(model.draws for model in models_of(result)):
        del options["seed"], options["samples"]
    options["statistics"] = options["statistics"] + record["function_names"]
    kinds = {**switches_of(result.kind), "degrees": about["degrees_only"]}
    options |= {name: True for name, chosen in kinds.items() if chosen}
    verb = next((s.name for s in statistics_of(result) if s.listing), "run")  # its own command
    options = {
        k: v for k, v in options.items() if verb == "run" or k not in ("statistics", "two_mode")
    }
    in_memory = about["source"] in ("the graph", "the degree sequence", "a graph in memory")
    lines, sources = [], record.get("merged", [{}])
    outputs = [f"out-{i + 1}" for i in range(len(sources))] if "merged" in record else ["out"]
    for source, output in zip(sources, outputs, strict=True):
        if in_memory:
            given = options | picked(Nature, about["options"]) | picked(Selection, about["options"])
            arguments = ", ".join(f"{key}={value!r}" for key, value in (given | source).items())
            lines.append(f"pfds.{verb}(graph, {arguments}, store={output!r})")
        else:
            path = "-" if about["source"] == "standard input" else about["source"]
            path = f"./{path}" if path.startswith("-") and path != "-" else path
            lines.append(
                shlex.join(
                    ["pfds", verb, path, "-o", output, *flags(options | source | about["options"])]
                )
            )
    if len(outputs) > 1:
        lines.append(
            f"pfds.merge({outputs!r})" if in_memory else f"pfds merge {' '.join(outputs)} -o out"
        )
    return "\n".join(lines)


def flags(options: dict[str, Any]) -> Iterator[str]:
    """Options as the command line spells them."""
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
        else:
            yield from (
                f"--{flag}",
                ",".join(map(str, value)) if isinstance(value, list) else str(value),
            )
