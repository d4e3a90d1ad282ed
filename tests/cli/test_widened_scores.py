"""A score that a combined vocabulary changed is shown with the score on the model's own."""

import json
from pathlib import Path

import pytest

import cstlm
from cstlm.explanations import numbers

SOURCES = ("sample:force", "sample:hong-kong")
SENTENCE = "The zebra is in Hong Kong"
OWN = "own vocabulary"


@pytest.fixture(autouse=True)
def files(run):
    Path("test.txt").write_text("The Force is strong in Hong Kong .\nI am a zebra .\n")
    Path("known.txt").write_text("the tea is in the tea .\n")
    Path("small.txt").write_text("a b\nb a\n")
    Path("more.txt").write_text("a b\nb a\nc a d\n")
    cstlm.mix(SOURCES).save("mix.toml")


def flat(text):
    return " ".join(str(text).split())


def own_perplexity(source):
    return cstlm.Model(source).evaluate("test.txt").perplexity


def test_compare_gives_the_perplexity_that_score_gives(run):
    command = ("compare", *SOURCES, "--on", "test.txt")
    output = flat(run(*command)[1])
    records = map(json.loads, run(*command, "--format", "json")[1].splitlines())
    for source, lacked, record in zip(SOURCES, (31, 328), records, strict=True):
        own = own_perplexity(source)
        assert record["own_perplexity"] == pytest.approx(own, rel=1e-12)
        assert (
            f"{source} lacks {lacked} words, which raises its perplexity from {own:.6f} on its own "
            f"vocabulary to {record['perplexity']:.6f}."
        ) in output


def test_python_compare_logs_only_the_perplexities_that_changed(caplog):
    cstlm.compare(SOURCES, "known.txt")
    assert not caplog.text
    small, _ = cstlm.compare(["small.txt", "more.txt"], "test.txt")
    assert (
        f"small.txt lacks 2 words, which raises its perplexity from "
        f"{own_perplexity('small.txt'):.6g} on its own vocabulary to {small.perplexity:.6g}"
    ) in caplog.text
    assert "more.txt" not in caplog.text


def test_scoring_a_mixture_notes_each_part_that_has_a_weight(run):
    _, output, notes = run("score", "mix.toml", "test.txt", "--summary")
    assert OWN not in output
    for source, widened in zip(SOURCES, cstlm.compare(SOURCES, "test.txt"), strict=True):
        assert f"{own_perplexity(source):.6g} on its {OWN} to {widened.perplexity:.6g}" in notes
    cstlm.mix(SOURCES, [1, 0]).save("first.toml")
    assert run("score", "first.toml", "test.txt")[2].count(OWN) == 1


def test_explaining_a_mixture_gives_each_parts_own_scores(run):
    output = flat(run("explain", "mix.toml", SENTENCE)[1])
    for source in SOURCES:
        own = cstlm.explain(cstlm.Model(source), SENTENCE)
        assert f"from {numbers.perplexity(own.perplexity)} on its {OWN}" in output
        assert f"{numbers.log10_percent(own.tokens[1].log10)} <unk>" in output


def test_a_comparison_marks_and_explains_only_the_lowered_scores():
    small, more = (cstlm.explain(cstlm.Model(each), "a c z") for each in ("small.txt", "more.txt"))
    difference = small.compare(more)
    data, output = difference.to_dict(), flat(difference)
    assert (data["a"]["own_log10"], data["a"]["own_perplexity"]) == (small.log10, small.perplexity)
    assert "probability of <unk> among <unk> and the 2 words that A lacks" in output
    assert (
        f"A scores each unknown word 0.477 higher, and its perplexity is "
        f"{numbers.perplexity(small.perplexity)}."
    ) in output
    assert f"‘c’ a probability of {numbers.log10_percent(small.tokens[1].log10)}" in output
    assert "B scores each" not in output
    rows = [line.split() for line in str(difference).partition("All tokens")[2].splitlines()]
    marked = [row[0] for row in rows if len(row) > 1 and row[1].startswith("†")]
    assert marked == ["c", "z", "total"]


def test_a_lowered_score_is_explained_even_if_both_sides_agree():
    indexes = (cstlm.Index.from_sentences([each]) for each in ("a b", "a c"))
    first, second = (cstlm.explain(cstlm.Model(index), "z") for index in indexes)
    output = flat(first.compare(second))
    assert "A and B give every token the same score. † For a fair comparison" in output
    assert "A and B score each unknown word 0.301 and 0.301 higher" in output


def test_scores_that_are_not_probabilities_have_no_own_perplexity(run):
    options = ("--vs-source", "more.txt", "--smoothing", "stupid-backoff")
    output = flat(run("explain", "small.txt", "a c", *options)[1])
    total = numbers.signed(cstlm.Model("small.txt", None, "stupid-backoff").score("a c"))
    assert f"0.477 higher, and its total is {total}." in output


def test_sides_with_different_kinds_of_total_are_described_separately(run):
    options = ("--vs-source", SOURCES[1], "--vs-smoothing", "stupid-backoff")
    output = flat(run("explain", SOURCES[0], SENTENCE, *options)[1])
    perplexity = cstlm.Model(SOURCES[0]).perplexity(SENTENCE)
    total = cstlm.Model(SOURCES[1], None, "stupid-backoff").score(SENTENCE)
    assert f"its perplexity is {numbers.perplexity(perplexity)}. On its {OWN}, B" in output
    assert f"its total is {numbers.signed(total)}." in output


@pytest.mark.parametrize(
    "command",
    [
        ("compare", *SOURCES, "--on", "known.txt"),
        ("compare", *SOURCES, "--on", "test.txt", "--smoothing", "mle"),
        ("compare", SOURCES[0], SOURCES[0], "--on", "test.txt"),
        ("tune", *SOURCES, "--on", "known.txt", "-o", "tuned.toml"),
        ("score", "mix.toml", "known.txt"),
        ("explain", "mix.toml", "the tea is in the tea ."),
        ("explain", "mix.toml", SENTENCE, "--smoothing", "mle"),
        ("explain", SOURCES[0], "the tea is in the tea .", "--vs-source", SOURCES[1]),
        ("explain", SOURCES[0], SENTENCE, "--vs-source", SOURCES[1], "--smoothing", "mle"),
        ("explain", SOURCES[0], SENTENCE, "--vs-order", "2"),
    ],
)
def test_nothing_is_said_where_nothing_changed(run, command):
    code, output, notes = run(*command)
    text = flat(output + notes)
    assert code == 0
    assert [each for each in (OWN, "combined vocabulary", "†", "divided") if each in text] == []


@pytest.mark.parametrize("smoothing", ["mkn", "add-k"])
def test_tune_reports_each_source_as_if_it_were_tuned_alone(run, smoothing, caplog):
    models = [cstlm.Model(source, 2, smoothing) for source in SOURCES]
    alone = [model.tuned("test.txt") for model in models]
    mixed, *widened = cstlm.compare([cstlm.mix(models).tuned("test.txt"), *alone], "test.txt")
    gain = 1 - mixed.perplexity / min(each.perplexity for each in widened)
    outcome = f"helped: the mixture's perplexity is {gain:.1%} lower"
    assert f"mixing {outcome}" in caplog.text

    command = ("tune", *SOURCES, "--order", "2", "--smoothing", smoothing, "--on", "test.txt")
    output = flat(run(*command, "-o", "tuned.toml")[1])
    data = json.loads(run(*command, "-o", "tuned.toml", "--format", "json")[1])
    assert f"Mixing {outcome}" in output
    for source, model, totals, record in zip(SOURCES, alone, widened, data["alone"], strict=True):
        perplexity, own = totals.perplexity, model.evaluate("test.txt").perplexity
        assert record == pytest.approx(
            {"source": source, "perplexity": perplexity, "own_perplexity": own}
        )
        assert f"alone {numbers.perplexity(perplexity)} {numbers.perplexity(own)}" in output
        assert f"{perplexity:.6g} for {source} alone ({own:.6g} on its {OWN})" in caplog.text


@pytest.mark.parametrize(
    ("sources", "smoothing", "text", "outcome"),
    [
        (("small.txt", "small.txt"), "witten-bell", "a a b", "did not help: small.txt (1) alone"),
        (("small.txt", "more.txt"), "mle", "z", "did not help: the mixture's perplexity is inf"),
        (SOURCES, "mle", "Force Kong", "helped: every part alone has an infinite perplexity"),
    ],
)
def test_tune_says_whether_mixing_helped(run, sources, smoothing, text, outcome):
    Path("held-out.txt").write_text(text)
    options = ("--order", "1", "--smoothing", smoothing, "--on", "held-out.txt", "-o", "t.toml")
    assert f"Mixing {outcome}" in flat(run("tune", *sources, *options)[1])


def test_tuning_one_source_says_nothing_of_mixing(run):
    code, output, _ = run("tune", SOURCES[0], "--on", "test.txt", "-o", "tuned.toml")
    assert (code, "alone" in output, "Mixing" in output) == (0, False, False)
