"""The pieces of work that are timed from inside a fresh Python process."""

import json
import resource
import sys
import time
from itertools import islice
from pathlib import Path

import cstlm

LOOP_SENTENCES = 50_000


def evaluate(index: str, text: str, order: str, threads: str) -> dict[str, float]:
    make = cstlm.Model  # this imports the engine
    start = time.perf_counter()
    model = make(index, None if order == "inf" else int(order))
    totals = model.evaluate(text, threads=int(threads))
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "perplexity": totals.perplexity, "tokens": totals.tokens}


def score_loop(path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    if kenlm_folder:
        sys.path.insert(0, kenlm_folder)
        model = __import__("kenlm").Model(path)
    else:
        model = cstlm.Model(path, 5)
    with Path(text).open(encoding="utf-8") as file:
        sentences = list(islice(file, LOOP_SENTENCES))
    start = time.perf_counter()
    total = sum(model.score(sentence) for sentence in sentences)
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
    jobs = {job.__name__: job for job in (evaluate, score_loop, load_arpa)}
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
