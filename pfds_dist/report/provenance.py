"""How a result was computed: a methods paragraph, citations, and the command that redoes it."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pfds_dist.engine.settings import Settings
from pfds_dist.report.text import counted

if TYPE_CHECKING:
    from pfds_dist.result import Result


def methods(result: Result) -> str:
    """A paragraph for a manuscript."""
    about, settings = result.record["network"], result.record["settings"]
    kind, degrees = (
        ("directed", "in- and out-degrees") if about["directed"] else ("undirected", "degrees")
    )
    subject = "degree sequence" if about["degrees_only"] else f"{kind} network"
    text = [
        f"The {subject} ({counted(about['nodes'], 'node')}, {counted(about['links'], 'link')}) "
        f"was compared with the uniform ensemble of simple graphs with the same {degrees}, using "
        f"pfds-dist {result.record['versions']['pfds-dist']}."
    ]
    chains = result.diagnostics.get("rewiring")
    if chains and chains["unique"]:
        text.append("The ensemble has a single member.")
    elif chains:
        seeds = ", ".join(
            str(source["seed"]) for source in result.record.get("merged", [result.record])
        )
        rhat = f" and the largest split R-hat {chains['rhat']:.3f}" if chains["rhat"] else ""
        text.append(
            f"We drew {counted(settings['samples'], 'surrogate')} from "
            f"{counted(chains['chains'], 'Markov chain')} of degree-preserving link "
            f"swaps{' and three-link exchanges' * about['directed']}, in which refused moves "
            f"count as steps (seed {seeds}). Each chain had a burn-in of {chains['burn_in']:g} "
            f"attempted swaps per link, and {chains['gap']:g} between samples. The smallest "
            f"effective sample size was {chains['ess']:,.0f}{rhat}. Z is the observed value less "
            "the ensemble mean, over the ensemble's standard deviation. P-values are two-sided "
            "and empirical, with each tail taken as (r + 1)/(n + 1); q-values are their "
            "Benjamini-Hochberg adjustment."
        )
    if "maxent" in settings["models"]:
        text.append(
            "The maxent estimates use the maximum-entropy ensemble of Park and Newman, corrected "
            "for exact degrees."
        )
    if paper := [m for m in settings["models"] if m.startswith(("z", "naive", "powerlaw"))]:
        text.append(
            f"The estimates by {', '.join(paper)} follow Foster et al. (2007); where they give a "
            "spread, it assumes independent links."
        )
    if "sequential" in settings["models"]:
        text.append("Sequential importance sampling followed Blitzstein and Diaconis.")
    return " ".join(text)


def citations(result: Result) -> list[str]:
    """The works that the methods paragraph names."""
    models = result.record["settings"]["models"]
    works = [
        "J. G. Foster, D. V. Foster, P. Grassberger and M. Paczuski (2007). Link and subgraph "
        "likelihoods in random undirected networks with fixed and partially fixed degree "
        "sequence. arXiv:cond-mat/0610446."
    ]
    if "maxent" in models:
        works.append(
            "J. Park and M. E. J. Newman (2004). Statistical mechanics of networks. Phys. Rev. E "
            "70, 066117."
        )
    if "sequential" in models:
        works.append(
            "J. Blitzstein and P. Diaconis (2011). A sequential importance sampling algorithm "
            "for generating random graphs with prescribed degrees. Internet Mathematics 6, 489."
        )
    return works


def command(result: Result) -> str:
    """The commands, or the Python call, that reproduce the run."""
    record, about = result.record, result.record["network"]
    defaults = {"chains": 4, "hubs": 0, "bins": "log"}
    options = {
        k: v for k, v in record["settings"].items() if v is not None and v != defaults.get(k)
    }
    if not Settings.from_json(record["settings"]).sampled:
        del options["seed"], options["samples"]
    options["statistics"] = options["statistics"] + record["function_names"]
    kinds = {"directed": about["directed"], "degrees": about["degrees_only"]}
    options |= {name: True for name, chosen in kinds.items() if chosen}
    in_memory = about["source"] in ("the graph", "the degree sequence", "a graph in memory")
    lines, sources = [], record.get("merged", [{}])
    outputs = [f"out-{i + 1}" for i in range(len(sources))] if "merged" in record else ["out"]
    for source, output in zip(sources, outputs, strict=True):
        if in_memory:
            arguments = ", ".join(f"{key}={value!r}" for key, value in (options | source).items())
            lines.append(f"pfds.run(graph, {arguments}, store={output!r})")
        else:
            path = "-" if about["source"] == "standard input" else about["source"]
            path = f"./{path}" if path.startswith("-") and path != "-" else path
            lines.append(
                shlex.join(
                    ["pfds", "run", path, "-o", output, *flags(options | source | about["options"])]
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
