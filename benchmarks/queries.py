"""Times the calls that a person waits for: `generate`, `next_words` and `locate`.

The first two are compared with tokengrams, which answers from a plain suffix array and does no
smoothing. `locate` is compared with an earlier release of cstlm. Each contender is a job that runs
in a fresh process, as `queries.py JOB ARGUMENT...`, so nothing is kept from earlier calls.
"""

import json
import resource
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

import cstlm

from timing import Measurement, measure_in_turn, print_columns, time_job
from workbench import BASELINE_RELEASE, Workbench

_ORDER = 5
_SAMPLES = 100
_TOKENS_PER_SAMPLE = 50
_PATTERNS = 300
_MAX_PATTERN_WORDS = 5
_RESULTS = 10

Work = Callable[[], int]  # It returns the number of tokens or calls by which its time is divided.


def _patterns(test: str, seed: int = 0) -> list[str]:
    """Return stretches of 1 to 5 words of the test text, equally many of each length."""
    with Path(test).open(encoding="utf-8") as file:
        lines = [line for line in file if line.count(" ") >= _MAX_PATTERN_WORDS]
    random = Random(seed)
    patterns = []
    for number, line in enumerate(random.sample(lines, _PATTERNS)):
        words, length = line.split(), 1 + number % _MAX_PATTERN_WORDS
        start = random.randrange(len(words) - length + 1)
        patterns.append(" ".join(words[start : start + length]))
    return patterns


def generate(index: str) -> Work:
    model = cstlm.Model(index, _ORDER)

    def sample(seed: int) -> int:
        words = len(model.generate(seed=seed, max_tokens=_TOKENS_PER_SAMPLE).split())
        return min(words + 1, _TOKENS_PER_SAMPLE)  # A shorter sentence also sampled its </s>.

    return lambda: sum(map(sample, range(_SAMPLES)))


def next_words(index: str, test: str) -> Work:
    model, patterns = cstlm.Model(index), _patterns(test)
    return lambda: len([model.next_words(each, _RESULTS, bos=False) for each in patterns])


def later_next_words(index: str, test: str) -> Work:
    """Predict for the same patterns as `next_words`, in a model that has already seen others."""
    model, patterns = cstlm.Model(index), _patterns(test)
    for each in _patterns(test, seed=1):
        model.next_words(each, _RESULTS, bos=False)
    return lambda: len([model.next_words(each, _RESULTS, bos=False) for each in patterns])


def locate(index: str, test: str) -> Work:
    loaded, patterns = cstlm.Index.load(index), _patterns(test)
    return lambda: len([loaded.locate(each, _RESULTS) for each in patterns])


def _open_tokengrams(stem: str) -> tuple[Any, dict[str, int]]:
    numbers = json.loads(Path(f"{stem}.words").read_text(encoding="utf-8"))
    index = import_module("tokengrams").MemmapIndex(f"{stem}.tokens", f"{stem}.table", len(numbers))
    for suffix in (".tokens", ".table"):
        Path(stem + suffix).read_bytes()  # Loading an index of cstlm also reads the whole file.
    return index, numbers


def sample_unsmoothed(stem: str) -> Work:
    index, numbers = _open_tokengrams(stem)
    sample = partial(index.sample_unsmoothed, [numbers["</s>"]], _ORDER, _TOKENS_PER_SAMPLE, 1)
    return lambda: sum(len(sample()[0]) - 1 for _ in range(_SAMPLES))


def count_next(stem: str, test: str) -> Work:
    index, numbers = _open_tokengrams(stem)
    queries = [[numbers.get(word, 0) for word in each.split()] for each in _patterns(test)]
    return lambda: sum(bool(index.count_next(query)) for query in queries)


def _tokengrams_files(bench: Workbench, corpus: str) -> Path:
    """Build tokengrams' index if it is missing, and return its files' path without a suffix."""
    stem = bench.folder / f"{corpus}-tokengrams"
    if not stem.with_suffix(".words").exists():
        numbers = {"<unk>": 0}
        with bench.text(corpus, "train").open(encoding="utf-8") as file:
            words = (word for line in file for word in (*line.split(), "</s>"))
            tokens = np.fromiter((numbers.setdefault(word, len(numbers)) for word in words), "<u4")
        tokens.astype("<u2" if len(numbers) <= 2**16 else "<u4").tofile(f"{stem}.tokens")
        index_class = import_module("tokengrams").MemmapIndex
        index_class.build(f"{stem}.tokens", f"{stem}.table", len(numbers))
        stem.with_suffix(".words").write_text(json.dumps(numbers), encoding="utf-8")
    return stem


def _column(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    index, test = bench.index(corpus), bench.text(corpus, "test")
    stem = _tokengrams_files(bench, corpus)
    job = partial(time_job, script=Path(__file__))
    contenders: dict[str, Callable[[], Measurement]] = {
        "generate": partial(job, "generate", index),
        "sample_unsmoothed": partial(job, "sample_unsmoothed", stem),
        "next_words": partial(job, "next_words", index, test),
        "later_next_words": partial(job, "later_next_words", index, test),
        "count_next": partial(job, "count_next", stem, test),
        "locate": partial(job, "locate", index, test),
        "baseline": partial(
            job, "locate", bench.baseline_index(corpus), test, python_path=bench.baseline()
        ),
    }
    runs = measure_in_turn(contenders, rounds)

    def ratio(ours: str, theirs: str) -> str:
        times = 1e3 * runs[ours].seconds, 1e3 * runs[theirs].seconds
        return f"**{times[0] / times[1]:.2f}** ({times[0]:.2f} / {times[1]:.2f} ms)"

    added = (f"{runs[name].added_bytes / 1e6:.0f}" for name in ("generate", "next_words"))
    return {
        "`generate`, per token, m = 5 / tokengrams' `sample_unsmoothed`": ratio(
            "generate", "sample_unsmoothed"
        ),
        "`next_words`, top 10 / tokengrams' `count_next`": ratio("next_words", "count_next"),
        f"The same, after {_PATTERNS} other calls": ratio("later_next_words", "count_next"),
        f"`locate`, first 10 / release {BASELINE_RELEASE[:7]}": ratio("locate", "baseline"),
        "Memory that `generate` / `next_words` adds": " / ".join(added) + " MB",
    }


def measure(bench: Workbench, corpora: Sequence[str], rounds: int) -> None:
    columns = {corpus: _column(bench, corpus, rounds + 2) for corpus in corpora}
    print_columns("Generating, predicting and locating", "Measure", columns)


def _time_work(work: Work) -> dict[str, float]:
    """Return the seconds for each token or call, and how much the work raised the peak memory."""
    start, peak_before = time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    divisor = work()
    seconds = time.perf_counter() - start
    added = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak_before)
    return {"seconds": seconds / divisor, "added_bytes": added}


if __name__ == "__main__":
    jobs: dict[str, Callable[..., Work]] = {
        job.__name__: job
        for job in (generate, next_words, later_next_words, locate, sample_unsmoothed, count_next)
    }
    print(json.dumps(_time_work(jobs[sys.argv[1]](*sys.argv[2:]))))
