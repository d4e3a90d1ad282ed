"""The pictures and problems of the lessons on infinite order and on debugging."""

from collections import Counter
from random import Random

import pytest

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.index.options import BuildOptions
from cstlm.lessons.facts import FIGURES
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, fact_context_of, sample_session
from cstlm.model.index_scorer import IndexScorer
from cstlm.pages.session import ModelRecipe
from cstlm.topics.flow.figures import back_off, failing_level


def context_of(corpus, order=None):
    session = sample_session(ModelRecipe(corpus, BuildOptions()))
    return fact_context_of(session.with_settings(order=order))


def cells(fact_context, picture, argument):
    return [[*map(plain, row)] for row in FIGURES[picture](fact_context, argument).rows]


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("The droid wakes the zebra", 1),
        ("The old master pilot", 2),
        ("The droid wakes the child", 3),
        ("She sits at the river", 4),
    ],
)
def test_the_problem_asks_for_the_level_at_which_a_word_first_fails(text, level):
    question = PROBLEM_KINDS["failing-level"].question(context_of("sample:force"), text)
    assert question.answer == str(level)
    assert all(question.reply_to_mistake(str(k)) for k in range(level - 1, 5) if k != level)
    (table,) = question.revealed_figures
    assert min(int(plain(row[0])) for row in table.rows if plain(row[-1]) == "0") == level


def test_a_word_that_never_fails_is_refused():
    with pytest.raises(UsageError, match="fails at no level"):
        failing_level(context_of("sample:force").last_word("The Force is strong"))


def test_the_match_table_ends_at_the_first_context_that_never_occurs():
    assert cells(context_of("sample:force"), "match", "The girl sits at the river") == [
        ["", "girl sits at the", "0", "0"],
        ["4", "sits at the", "2", "0"],
        ["3", "at the", "17", "2"],
        ["2", "the", "173", "14"],
        ["1", "none", "", "19"],
    ]


@pytest.mark.parametrize("corpus", ["sample:force", "sample:python-docs"])
def test_a_calculator_repeats_the_cost_of_a_broken_match(corpus):
    fact_context = context_of(corpus)
    for seed in range(20):
        word = fact_context.last_word(PROBLEM_KINDS["back-off"].pick(fact_context, Random(seed)))
        product, result = back_off(word).calculation.split(" = ")
        value, *weights = product.split(" × ")
        value = float(value)
        for weight in weights:
            gamma, total = weight.strip("()").split(" / ")
            value *= float(gamma) / int(total)
        assert numbers.decimal(value) == result == numbers.decimal(10**word.log10)


def test_the_held_out_matched_lengths_are_the_scorers():
    experiments = experiments_on(context_of("sample:force").store)
    scorer = IndexScorer(experiments.half)
    symbols, _ = scorer.encode_lines("\n".join(experiments.lines[1::2]).encode())
    _, matched = scorer.score_symbols(symbols, has_bos=True)
    matched[scorer.is_unknown(symbols[1:])] = 0
    expected = Counter(min(length, 6) for length in matched.tolist())
    assert experiments.matched_length_counts(6) == [expected[length] for length in range(7)]


def test_added_text_scores_as_a_corpus_that_contains_it(tmp_path):
    small, large = tmp_path / "small.txt", tmp_path / "large.txt"
    small.write_text("a b c\nb c d\na c d\n", "utf-8")
    large.write_text("a b c\nb c d\na c d\nc b d\nd a\n", "utf-8")
    rows = cells(context_of(str(small)), "added-text", "a b d | c b d </s> d a")
    for column, corpus in ((1, small), (2, large)):
        scores = context_of(str(corpus)).sentence("a b d").scores
        assert [row[column] for row in rows] == [numbers.signed(each, 2) for each in scores]


def test_added_text_is_never_read_as_a_file(tmp_path):
    path = tmp_path / "more.txt"
    path.write_text("The droid wakes the child .\n" * 9, "utf-8")
    rows = cells(context_of("sample:force"), "added-text", f"The droid wakes the child . | {path}")
    assert all(abs(float(row[-1].replace("−", "-"))) < 0.05 for row in rows)


def test_a_correction_is_aligned_and_its_changes_can_be_checked():
    rows = cells(context_of("sample:force", 4), "corrected", "The driod does . | The droid does .")
    assert rows[1] == ["driod → droid", "−3.48", "−1.32", "+2.16"]


def test_the_score_per_token_can_be_checked():
    rows = cells(context_of("sample:force", 4), "per-token", "tea tea | The Force is strong .")
    assert rows[0] == ["tea tea", "−9.15", "3", "−3.05"]


@pytest.mark.parametrize("picture", ["corrected", "added-text", "per-token"])
def test_a_comparison_needs_two_texts(picture):
    with pytest.raises(UsageError, match="needs two texts"):
        FIGURES[picture](context_of("sample:force"), "The Force")
