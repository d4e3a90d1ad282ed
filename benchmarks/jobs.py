"""The pieces of work that are timed from inside a fresh Python process."""

import json
import resource
import sys
import time
from collections.abc import Callable
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

import cstlm

LOOP_SENTENCES = 50_000


def evaluate(index: str, text: str, order: str, threads: str) -> dict[str, float]:
    make = cstlm.Model  # this imports the engine
    start, before = time.perf_counter(), _peak_bytes()
    model = make(index, None if order == "inf" else int(order))
    totals = model.evaluate(text, threads=int(threads))
    seconds = time.perf_counter() - start
    added = _peak_bytes() - before - Path(index).stat().st_size
    return {
        "seconds": seconds,
        "perplexity": totals.perplexity,
        "tokens": totals.tokens,
        "added_bytes": added,
    }


def _score(model: Any, sentences: list[str]) -> Callable[[], float]:
    return lambda: sum(map(model.score, sentences))


def _full_scores(model: Any, sentences: list[str]) -> Callable[[], float]:
    return lambda: sum(log10 for each in sentences for log10, _, _ in model.full_scores(each))


def _base_score(model: Any, sentences: list[str]) -> Callable[[], float]:
    tokens, state = (
        [[*each.split(), "</s>"] for each in sentences],
        sys.modules[type(model).__module__].State,
    )

    def run() -> float:
        before, after, total = state(), state(), 0.0
        for words in tokens:
            model.BeginSentenceWrite(before)
            for word in words:
                total += model.BaseScore(before, word, after)
                before, after = after, before
        return total

    return run


def _contains(model: Any, sentences: list[str]) -> Callable[[], float]:
    words = [word for each in sentences for word in (*each.split(), "</s>")]
    return lambda: -sum(word in model for word in words)


LOOPS = {"score": _score, "full_scores": _full_scores, "BaseScore": _base_score, "in": _contains}


def loop(call: str, path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    """The same program on both modules. Loading is left out."""
    sys.path[:0] = [kenlm_folder] if kenlm_folder else []
    module = import_module("kenlm" if kenlm_folder else "cstlm.kenlm")
    model = module.Model(path) if kenlm_folder else module.Model(path, order=5)
    with Path(text).open(encoding="utf-8") as file:
        sentences = list(islice(file, LOOP_SENTENCES))
    run, start = LOOPS[call](model, sentences), time.perf_counter()
    total = run()
    seconds = time.perf_counter() - start
    tokens = sum(len(sentence.split()) + 1 for sentence in sentences)
    return {"seconds": seconds, "perplexity": 10 ** (-total / tokens), "tokens": tokens}


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def load_arpa(path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    sys.path[:0] = [kenlm_folder] if kenlm_folder else []
    make = __import__("kenlm").Model if kenlm_folder else cstlm.Model
    start, before = time.perf_counter(), _peak_bytes()
    model = make(path)
    seconds, added = time.perf_counter() - start, _peak_bytes() - before
    with Path(text).open(encoding="utf-8") as file:
        scores = [each[0] for line in islice(file, 1000) for each in model.full_scores(line)]
    return {
        "seconds": seconds,
        "perplexity": 10 ** (-sum(scores) / len(scores)),
        "added_bytes": added,
    }


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (evaluate, loop, load_arpa)}
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
