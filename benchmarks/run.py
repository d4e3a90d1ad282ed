"""The benchmark. It prints Markdown tables, and draws the plots of docs/performance.md."""

# The docstring above is the text of --help. `make bench` runs this file, which calls each group of
# measurements in turn. They all get their files from workbench.py, and are timed by timing.py.

import argparse
from pathlib import Path

import queries

import against_kenlm
import explorer
import limited_memory
import models
import neural
import paper_experiments
import repetition
import tools
from workbench import Workbench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="for large files")
    parser.add_argument("--plots", type=Path, default=Path("docs/images"))
    parser.add_argument("--rounds", type=int, default=3, help="of building; scoring gets two more")
    parser.add_argument("--no-kernel", action="store_true", help="leave out the largest corpus")
    parser.add_argument("--linux", action="store_true", help="index all of Linux's source too")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    bench = Workbench(arguments.folder.resolve())
    rounds, plots = arguments.rounds, arguments.plots

    corpora = ["kjv", "gcide"] if arguments.no_kernel else ["kjv", "gcide", "kernel"]
    # This comes first, because it builds the indexes that the other measurements load.
    results = {corpus: against_kenlm.measure(bench, corpus, rounds) for corpus in corpora}
    against_kenlm.report(bench, results)
    if not arguments.no_kernel:
        limited_memory.measure(bench, rounds)
    if arguments.linux:
        limited_memory.measure_all_of_linux(bench)
    queries.measure(bench, corpora[1:], rounds)
    tools.measure(bench, rounds)
    models.measure(bench, rounds)
    neural.measure(bench, rounds)
    repetition.measure(bench.folder, rounds)
    explorer.measure(bench.index(corpora[-1]))
    paper_experiments.against_size(bench, results, plots)
    paper_experiments.against_order(bench, results["gcide"], rounds, plots)
    paper_experiments.cache_and_reuse(bench, rounds)
    paper_experiments.cache_size(bench, plots)
    paper_experiments.depth_or_frequency(bench, rounds)
    paper_experiments.perplexities(bench, corpora, plots)


if __name__ == "__main__":
    main()
