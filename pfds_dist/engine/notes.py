"""What a reader of a result must be told, in plain sentences."""

from collections.abc import Iterator
from typing import Any

from pfds_dist.analytic.maxent_limits import COARSE
from pfds_dist.engine.settings import REWIRING, SEQUENTIAL, Settings
from pfds_dist.rewiring.mixing import FEWEST_SAMPLES


def notes(
    settings: Settings, diagnostics: dict[str, Any], unreported: list[str]
) -> list[dict[str, str]]:
    """Each note has a `model` (or ""), a `level` ("warning" or "info") and a `text`."""
    found = [
        {"model": model, "level": level, "text": text}
        for model, write in ((REWIRING, _rewiring), ("maxent", _maxent), (SEQUENTIAL, _sequential))
        if model in diagnostics
        for level, text in write(diagnostics[model], settings.samples)
    ]
    if unreported:
        text = f"None of the chosen models defines {', '.join(unreported)}."
        found.append({"model": "", "level": "info", "text": text})
    return found


def _rewiring(chains: dict[str, Any], samples: int) -> Iterator[tuple[str, str]]:
    if chains["unique"]:
        yield (
            "warning",
            "Only one graph has these degrees, so they explain everything and Z is undefined.",
        )
    elif samples < FEWEST_SAMPLES:
        yield "warning", f"{samples} samples are too few to judge mixing or to trust a spread."
    elif not chains["mixed"]:
        rhat = f", R-hat {chains['rhat']:.2f}" if chains["rhat"] else ""
        figures = f"effective sample size {chains['ess']:.0f} of {samples}{rhat}"
        yield (
            "warning",
            "The chains have not mixed "
            f"({figures if chains['acceptance'] else 'no swap was accepted'}), so the rewiring Z "
            "and p cannot be trusted. Run into a new folder with a larger --gap than "
            f"{chains['gap']:g} and a larger --burn-in than {chains['burn_in']:g}.",
        )
    elif not chains["settled"]:
        yield (
            "warning",
            "The pilot chain moved too slowly to show that it had mixed. Check with a larger "
            "--gap.",
        )


def _maxent(model: dict[str, Any], samples: int) -> Iterator[tuple[str, str]]:
    if model["coarseness"] > COARSE:
        yield (
            "warning",
            "maxent is only a rough guide here: the network is small, dense or nearly forced by "
            f"its degrees (coarseness {model['coarseness']:.3f}, above {COARSE}). Rely on "
            "rewiring.",
        )
    apart = {
        name: d for name, d in model.get("against_rewiring", {}).items() if d["in_sd"] is not None
    }
    if apart and samples >= FEWEST_SAMPLES:
        name = max(apart, key=lambda name: abs(apart[name]["in_sd"]))
        far = apart[name]
        level = "warning" if abs(far["in_sd"]) > 0.5 and abs(far["in_se"]) > 4 else "info"
        share = (
            ""
            if far["relative"] is None or "assortativity" in name
            else f" ({far['relative']:+.2%})"
        )
        yield (
            level,
            f"maxent and rewiring differ most on {name}: by {abs(far['in_sd']):.2f} sd{share}.",
        )


def _sequential(weights: dict[str, Any], samples: int) -> Iterator[tuple[str, str]]:
    if not weights["reliable"]:
        yield (
            "warning",
            f"Sequential sampling has an effective sample size of {weights['ess']:.1f} from "
            f"{samples} draws, which is too small to trust its means or its count of graphs.",
        )
