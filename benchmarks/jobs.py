"""Work that `timing.time_job` runs in a fresh Python process: `jobs.py JOB ARGUMENT...`.

Each job times itself, and returns fields of a `timing.Measurement`, which are printed as JSON. A
job that is given `kenlm_folder` uses KenLM's module from that folder, and otherwise uses cstlm.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from importlib import import_module
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any

import cstlm

_LOOP_SENTENCES = 50_000
_ARPA_CHECK_SENTENCES = 1000


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def _import_kenlm(folder: str) -> ModuleType:
    sys.path.insert(0, folder)
    return import_module("kenlm")


def evaluate(index: str, text: str, order: str, threads: str) -> dict[str, float]:
    """Load an index and evaluate a text. The memory that this adds excludes the mapped index."""
    model_class = cstlm.Model  # This imports the engine, before the clock starts.
    start = time.perf_counter()
    peak_before = _peak_bytes()
    model = model_class(index, None if order == "inf" else int(order))
    totals = model.evaluate(text, threads=int(threads))
    seconds = time.perf_counter() - start
    added = _peak_bytes() - peak_before - Path(index).stat().st_size
    return {
        "seconds": seconds,
        "perplexity": totals.perplexity,
        "tokens": totals.tokens,
        "added_bytes": added,
    }


def _score_loop(model: Any, sentences: list[str]) -> Callable[[], float]:
    return lambda: sum(map(model.score, sentences))


def _full_scores_loop(model: Any, sentences: list[str]) -> Callable[[], float]:
    return lambda: sum(
        log10 for sentence in sentences for log10, _, _ in model.full_scores(sentence)
    )


def _base_score_loop(model: Any, sentences: list[str]) -> Callable[[], float]:
    tokens = [[*sentence.split(), "</s>"] for sentence in sentences]
    state_class = sys.modules[type(model).__module__].State

    def run() -> float:
        before, after, total = state_class(), state_class(), 0.0
        for words in tokens:
            model.BeginSentenceWrite(before)
            for word in words:
                total += model.BaseScore(before, word, after)
                before, after = after, before
        return total

    return run


def _contains_loop(model: Any, sentences: list[str]) -> Callable[[], float]:
    words = [word for sentence in sentences for word in (*sentence.split(), "</s>")]
    # The negated count takes the place of a log10 total, so that `loop` can compare the answers.
    return lambda: -sum(word in model for word in words)


# Each of these does its preparation, and returns the loop to time. The loop returns a log10 total.
SCORING_LOOPS = {
    "score": _score_loop,
    "full_scores": _full_scores_loop,
    "BaseScore": _base_score_loop,
    "in": _contains_loop,
}


def loop(call: str, path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    """Time one of the SCORING_LOOPS, leaving out the loading of the model."""
    if kenlm_folder:
        model = _import_kenlm(kenlm_folder).Model(path)
    else:
        model = import_module("cstlm.kenlm").Model(path, order=5)
    with Path(text).open(encoding="utf-8") as file:
        sentences = list(islice(file, _LOOP_SENTENCES))
    run = SCORING_LOOPS[call](model, sentences)
    start = time.perf_counter()
    total = run()
    seconds = time.perf_counter() - start
    tokens = sum(len(sentence.split()) + 1 for sentence in sentences)
    return {"seconds": seconds, "perplexity": 10 ** (-total / tokens), "tokens": tokens}


def load_arpa(path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    """Time the loading of an ARPA file. A few sentences are then scored, only as a check."""
    model_class = _import_kenlm(kenlm_folder).Model if kenlm_folder else cstlm.Model
    start = time.perf_counter()
    peak_before = _peak_bytes()
    model = model_class(path)
    seconds = time.perf_counter() - start
    added = _peak_bytes() - peak_before
    with Path(text).open(encoding="utf-8") as file:
        lines = islice(file, _ARPA_CHECK_SENTENCES)
        scores = [log10 for line in lines for log10, *_ in model.full_scores(line)]
    return {
        "seconds": seconds,
        "perplexity": 10 ** (-sum(scores) / len(scores)),
        "added_bytes": added,
    }


if __name__ == "__main__":
    jobs: dict[str, Callable[..., dict[str, float]]] = {
        job.__name__: job for job in (evaluate, loop, load_arpa)
    }
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
