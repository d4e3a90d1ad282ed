"""Compares an index of GPT-2's tokens with GPT-2 itself: in building, in scoring, and as a mixture.

The baselines call the `tokenizers` and `transformers` libraries directly.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

import cstlm

from timing import measure_in_turn, print_columns, time_call
from workbench import Workbench

NETWORK = "openai-community/gpt2"
_HELD_OUT_TOKENS = 6000
_LINES_PER_BATCH = 10_000


def _read_lines(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").removesuffix("\n").split("\n")


def _compare_building(bench: Workbench, corpus: str, rounds: int) -> str:
    """Compare a build with a tokenizer against its two halves: encoding, and indexing the ids."""
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_pretrained(NETWORK)
    text = bench.text(corpus, "train")
    lines = _read_lines(text)
    as_words = bench.folder / "scratch.txt"  # the same text, with each token's id as a word

    def encode_lines() -> list[list[int]]:
        cuts = pairwise([*range(0, len(lines), _LINES_PER_BATCH), len(lines)])
        return [
            encoding.ids
            for start, stop in cuts
            for encoding in tokenizer.encode_batch_fast(lines[start:stop])
        ]

    as_words.write_text("".join(" ".join(map(str, ids)) + "\n" for ids in encode_lines()))
    jobs: dict[str, Callable[[], object]] = {
        "ours": partial(cstlm.Index.build, text, tokenizer=NETWORK),
        "encoding": encode_lines,
        "words": partial(cstlm.Index.build, as_words),
    }
    runs = measure_in_turn({name: partial(time_call, work) for name, work in jobs.items()}, rounds)
    as_words.unlink()
    ours, encoding, words = (run.seconds for run in runs.values())
    return f"**{ours / (encoding + words):.2f}** ({ours:.1f} / {encoding:.1f} + {words:.1f} s)"


def _held_out_lines(bench: Workbench, corpus: str, index: cstlm.Index) -> list[str]:
    """Return evenly spaced lines of the test file, with about _HELD_OUT_TOKENS tokens in all."""
    lines = _read_lines(bench.text(corpus, "test"))
    tokens_per_line = np.mean([len(index.tokenize(line)) for line in lines[::10]])
    return lines[:: round(len(lines) * tokens_per_line / _HELD_OUT_TOKENS)]


def _compare_scoring(network: cstlm.Model, lines: list[str], rounds: int) -> list[str]:
    """Compare cstlm with a plain `transformers` loop. Return cells for the time and the error."""
    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    model = AutoModelForCausalLM.from_pretrained(NETWORK)
    tokenizer = AutoTokenizer.from_pretrained(NETWORK)
    loop_scores: list[float] = []

    def loop() -> None:
        loop_scores.clear()
        for line in lines:
            ids = [tokenizer.bos_token_id, *tokenizer.encode(line), *tokenizer.encode("\n")]
            with torch.inference_mode():
                logs = model(torch.tensor([ids[:-1]])).logits[0].log_softmax(1)
            loop_scores.extend((logs[range(len(logs)), ids[1:]] / math.log(10)).tolist())

    jobs: dict[str, Callable[[], object]] = {"ours": partial(network.evaluate, lines), "loop": loop}
    runs = measure_in_turn({name: partial(time_call, work) for name, work in jobs.items()}, rounds)
    ours, loop_seconds = (run.seconds for run in runs.values())
    scores = [log10 for line in lines for log10, *_ in network.full_scores(line)]
    return [
        f"**{ours / loop_seconds:.2f}** ({ours:.1f} / {loop_seconds:.1f} s)",
        f"{np.abs(np.subtract(scores, loop_scores)).max():.0e}",
    ]


def _format_perplexities(model: cstlm.Model, lines: list[str]) -> str:
    """Return the perplexity, and in brackets the perplexity without each line's last token."""
    scores = [[log10 for log10, *_ in model.full_scores(line)] for line in lines]
    with_ends = np.concatenate(scores)
    without_ends = np.concatenate([line_scores[:-1] for line_scores in scores])
    return f"{10 ** -with_ends.mean():.1f} ({10 ** -without_ends.mean():.1f})"


def _column(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    index = cstlm.Index.build(bench.text(corpus, "train"), tokenizer=NETWORK)
    lines = _held_out_lines(bench, corpus, index)
    ngram_model, network = cstlm.Model(index), cstlm.Model(f"hf:{NETWORK}")
    speed, difference = _compare_scoring(network, lines, rounds)
    return {
        "Held-out tokens": f"{ngram_model.evaluate(lines).tokens:,}",
        "Perplexity of GPT-2 (without line ends)": _format_perplexities(network, lines),
        "Perplexity of the index, m = ∞": _format_perplexities(ngram_model, lines),
        "Perplexity of an equal mixture": _format_perplexities(
            cstlm.mix([ngram_model, network]), lines
        ),
        "Build / the library's batch encoding + a word build of the same length": _compare_building(
            bench, corpus, rounds
        ),
        "Scoring / a loop over sentences with `transformers`": speed,
        "The largest difference from that loop, in log10": difference,
    }


def measure(bench: Workbench, rounds: int) -> None:
    columns = {corpus: _column(bench, corpus, rounds) for corpus in ("kjv", "gcide")}
    print_columns("Beside GPT-2", "Measure", columns)
