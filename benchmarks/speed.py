"""Speed and memory beside igraph, NetworKit and NetworkX: python -m benchmarks.speed [NAME ...]"""

import argparse
import logging

from benchmarks import annotated, clusters, files, kernels, runs, two_mode
from benchmarks.bench import Bench

SECTIONS = {
    section.__name__: section
    for section in (
        kernels.swaps,
        kernels.directed_swaps,
        kernels.curveball,
        kernels.counting,
        runs.surrogate,
        runs.analytic,
        runs.workers,
        runs.overhead,
        runs.start_up,
        runs.growth,
        two_mode.matrices,
        two_mode.two_mode_swaps,
        two_mode.pairs,
        annotated.paths,
        annotated.connected,
        annotated.constraints,
        annotated.sets,
        annotated.strengths,
        annotated.shuffling,
        files.reading,
        files.markup,
        runs.task_rate,
        clusters.busy,
        clusters.cohort,
        clusters.baseline,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(SECTIONS)}")
    parser.add_argument("--smoke", action="store_true", help="tiny inputs, to see that it runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SECTIONS):
        parser.error(f"there is no measurement {unknown.pop()}")
    logging.getLogger("pfds_dist").setLevel(logging.ERROR)
    for name in arguments.names or SECTIONS:
        print(f"{name}: {SECTIONS[name].__doc__}")
        for line in SECTIONS[name](Bench(arguments.smoke)):
            print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
