"""The faster versions of Algorithm 3, and the compiled output, must equal the plain ones."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cstlm
from cstlm.cli.main import main
from cstlm.model.fast._batch import BatchScorer
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer

from support import DEFAULT_METHODS, slow_except

METHODS = [*DEFAULT_METHODS, "kn:0.7"]


@pytest.fixture(scope="module")
def lines():
    """Return many short lines, some long ones that are near copies, and one very long line."""
    generator = random.Random(1)

    def words(count):
        return generator.choices("abcdefghij", [40, 20, 10, 5, 5, 2, 1, 1, 1, 1], k=count)

    long = words(200)
    copies = [long[:cut] + words(2) + long[cut + 1 :] for cut in range(0, 200, 9)]
    sentences = [words(generator.randint(1, 30)) for _ in range(1500)] + copies + [words(3000)]
    return [" ".join(each) for each in generator.sample(sentences, len(sentences))]


@pytest.fixture(scope="module")
def index(lines):
    return cstlm.Index.from_sentences(lines[::2])


@pytest.mark.parametrize("order", slow_except([1, 2, 5, 62, 63, 64, 65, None], quick=[5, 63, None]))
@pytest.mark.parametrize("smoothing", METHODS)
def test_batches_and_states_agree_with_algorithm_3(index, lines, order, smoothing):
    """The orders from 62 to 65 straddle the length limits in `fast/_dispatch.pxd`."""
    index_scorer = IndexScorer(store_of(index), order, smoothing)
    text = [line for number, line in enumerate(lines) if number < 150 or 300 < len(line) < 999]
    symbols, opened = index_scorer.encode_lines("\n".join([*text, "a x b"]).encode())
    log10, matched = index_scorer.with_settings(reuse=False).score_symbols(symbols, opened)
    for uses_table in (True, False):
        batch = BatchScorer(index_scorer.smoother, 0, uses_table)
        for _ in ("cold", "warm"):
            batch_log10, batch_matched = batch.score(symbols, opened)
            assert batch_log10 == pytest.approx(log10, abs=1e-9)
            assert (batch_matched == matched).all()
    model, state, steps = cstlm.Model(index, order, smoothing), cstlm.State(), []
    for line in [*text, "a x b"]:
        model.BeginSentenceWrite(state)
        steps += [model.BaseFullScore(state, word, state) for word in [*line.split(), "</s>"]]
    assert [each.log_prob for each in steps] == pytest.approx(log10, abs=1e-9)
    assert [each.ngram_length for each in steps] == matched.tolist()


@pytest.mark.parametrize("reuse", [True, False])
@pytest.mark.parametrize("cache", [True, False])
def test_batches_run_only_with_both_reuse_and_the_cache(index, reuse, cache):
    index_scorer = IndexScorer(store_of(index), reuse=reuse, cache=cache)
    assert (index_scorer.batch is not None) == (reuse and cache)


def test_threads_that_share_a_small_table_get_the_same_bits(index, lines):
    index_scorer = IndexScorer(store_of(index), 20)
    texts = [
        index_scorer.encode_lines("\n".join(lines[start::4]).encode()) for start in range(4)
    ] * 25
    expected = [IndexScorer(store_of(index), 20).score_symbols(*each)[0] for each in texts[:4]] * 25
    with ThreadPoolExecutor(4) as pool:
        found = [*pool.map(lambda each: index_scorer.score_symbols(*each)[0], texts)]
    assert all(map(np.array_equal, found, expected))


def test_printed_numbers_are_those_that_python_would_print(tmp_path, capsys):
    corpus = ["la " * 400, 'é "q" b\\s \x7f 河 x', *["a b c"] * 99_999]
    text = ["la " * 50, 'é "q" b\\s \x7f 河 new', "a b c", "", "b </s> c"]
    (tmp_path / "corpus").write_text("\n".join(corpus), "utf-8")
    (tmp_path / "text").write_text("\n".join(text), "utf-8")
    model = cstlm.Model(tmp_path / "corpus")
    scores = [log10 for line in text if line for log10, *_ in model.full_scores(line)]
    assert min(map(abs, scores)) < 1e-6  # Python writes such a number with an exponent.

    def printed(kind):
        main(["score", str(tmp_path / "corpus"), str(tmp_path / "text"), "--format", kind])
        return capsys.readouterr().out.splitlines()

    tokens = [each for line in printed("json")[:-1] for each in json.loads(line)["tokens"]]
    assert [each["log10"] for each in tokens] == scores
    assert [each["token"] for each in tokens[51:57]] == text[1].split()
    rows = [line.split() for line in printed("table") if line.startswith("  ")]
    assert [row[1] for row in rows if row[0] != "token"][: len(scores)] == [
        f"{each:.6f}" for each in scores
    ]
    lines = printed("kenlm")
    singles = [cell.split()[2] for line in lines[:3] + lines[4:5] for cell in line.split("\t")[:-1]]
    assert singles == [np.format_float_positional(np.float32(each), trim="-") for each in scores]
