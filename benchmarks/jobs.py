"""The pieces of work that are timed from inside a fresh Python process."""

import json
import sys
import time
from itertools import islice
from pathlib import Path

from cstlm import Model

LOOP_SENTENCES = 50_000


def evaluate(index: str, text: str, order: str, threads: str) -> dict[str, float]:
    start = time.perf_counter()
    model = Model(index, None if order == "inf" else int(order))
    totals = model.evaluate(text, threads=int(threads))
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "perplexity": totals.perplexity, "tokens": totals.tokens}


def score_loop(path: str, text: str, kenlm_folder: str = "") -> dict[str, float]:
    if kenlm_folder:
        sys.path.insert(0, kenlm_folder)
        model = __import__("kenlm").Model(path)
    else:
        model = Model(path, 5)
    with Path(text).open(encoding="utf-8") as file:
        sentences = list(islice(file, LOOP_SENTENCES))
    start = time.perf_counter()
    total = sum(model.score(sentence) for sentence in sentences)
    seconds = time.perf_counter() - start
    tokens = sum(len(sentence.split()) + 1 for sentence in sentences)
    return {"seconds": seconds, "perplexity": 10 ** (-total / tokens), "tokens": tokens}


if __name__ == "__main__":
    print(json.dumps({"evaluate": evaluate, "score_loop": score_loop}[sys.argv[1]](*sys.argv[2:])))
