"""An index of GPT-2's tokens beside GPT-2: building, scoring, and mixing the two."""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

import cstlm

from timing import Run, in_turn, print_table
from workbench import Workbench

NETWORK = "openai-community/gpt2"
_HELD_OUT_TOKENS = 6000
_LINES_A_BATCH = 10_000


def _timed(work: Callable[[], object]) -> Run:
    start = time.perf_counter()
    work()
    return Run(time.perf_counter() - start, 0)


def _lines(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").removesuffix("\n").split("\n")


def _building(bench: Workbench, corpus: str, rounds: int) -> str:
    from tokenizers import Tokenizer

    library, text = Tokenizer.from_pretrained(NETWORK), bench.text(corpus, "train")
    lines, as_words = _lines(text), bench.folder / "scratch.txt"

    def encoded() -> list[list[int]]:
        cuts = pairwise([*range(0, len(lines), _LINES_A_BATCH), len(lines)])
        return [each.ids for a, b in cuts for each in library.encode_batch_fast(lines[a:b])]

    as_words.write_text("".join(" ".join(map(str, ids)) + "\n" for ids in encoded()))
    works = {
        "ours": partial(cstlm.Index.build, text, tokenizer=NETWORK),
        "encoding": encoded,
        "words": partial(cstlm.Index.build, as_words),
    }
    runs = in_turn({name: partial(_timed, work) for name, work in works.items()}, rounds)
    as_words.unlink()
    ours, encoding, words = (run.seconds for run in runs.values())
    return f"**{ours / (encoding + words):.2f}** ({ours:.1f} / {encoding:.1f} + {words:.1f} s)"


def _held_out(bench: Workbench, corpus: str, index: cstlm.Index) -> list[str]:
    """Lines from all over the test file."""
    lines = _lines(bench.text(corpus, "test"))
    a_line = np.mean([len(index.tokenize(each)) for each in lines[::10]])
    return lines[:: round(len(lines) * a_line / _HELD_OUT_TOKENS)]


def _scoring(network: cstlm.Model, lines: list[str], rounds: int) -> list[str]:
    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    model, tokenizer = (
        each.from_pretrained(NETWORK) for each in (AutoModelForCausalLM, AutoTokenizer)
    )
    theirs: list[float] = []

    def loop() -> None:
        theirs.clear()
        for line in lines:
            ids = [tokenizer.bos_token_id, *tokenizer.encode(line), *tokenizer.encode("\n")]
            with torch.inference_mode():
                logs = model(torch.tensor([ids[:-1]])).logits[0].log_softmax(1)
            theirs.extend((logs[range(len(logs)), ids[1:]] / math.log(10)).tolist())

    works = {"ours": partial(network.evaluate, lines), "loop": loop}
    runs = in_turn({name: partial(_timed, work) for name, work in works.items()}, rounds)
    ours, plain = (run.seconds for run in runs.values())
    scores = [log10 for line in lines for log10, *_ in network.full_scores(line)]
    return [
        f"**{ours / plain:.2f}** ({ours:.1f} / {plain:.1f} s)",
        f"{np.abs(np.subtract(scores, theirs)).max():.0e}",
    ]


def _perplexities(model: cstlm.Model, lines: list[str]) -> str:
    scores = [[log10 for log10, *_ in model.full_scores(line)] for line in lines]
    with_ends, without = (np.concatenate([each[:stop] for each in scores]) for stop in (None, -1))
    return f"{10 ** -with_ends.mean():.1f} ({10 ** -without.mean():.1f})"


def _column(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    index = cstlm.Index.build(bench.text(corpus, "train"), tokenizer=NETWORK)
    lines = _held_out(bench, corpus, index)
    counts, network = cstlm.Model(index), cstlm.Model(f"hf:{NETWORK}")
    speed, difference = _scoring(network, lines, rounds)
    return {
        "Held-out tokens": f"{counts.evaluate(lines).tokens:,}",
        "Perplexity of GPT-2 (without line ends)": _perplexities(network, lines),
        "Of the index, m = ∞": _perplexities(counts, lines),
        "Of both, half and half": _perplexities(cstlm.mix([counts, network]), lines),
        "Build / the library's batch encoding + a build of as many words": _building(
            bench, corpus, rounds
        ),
        "Scoring / a loop over sentences with `transformers`": speed,
        "The largest difference from that loop, in log10": difference,
    }


def measure(bench: Workbench, rounds: int) -> None:
    columns = {corpus: _column(bench, corpus, rounds) for corpus in ("kjv", "gcide")}
    rows = [[name, *(each[name] for each in columns.values())] for name in columns["kjv"]]
    print_table("Beside GPT-2", ["Measure", *columns], rows)
