"""The numbers of the lessons `cache` and `force` are the engine's, and can be repeated by hand."""

from random import Random

import pytest

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.index.options import BuildOptions
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    fact_context_of,
    sample_session,
    toy_session,
)
from cstlm.pages import example_finders
from cstlm.pages.session import ModelRecipe
from cstlm.topics.cache import costs, dac
from cstlm.topics.scoring.working import level_working


def sample(name, order=4, **options):
    session = sample_session(ModelRecipe(f"sample:{name}", BuildOptions(**options)))
    return fact_context_of(session).with_model(order, "mkn")


def rows_of(fact_context, name, arguments):
    lines = FIGURES[name](fact_context, arguments).lines(80)
    return [" ".join(plain(line).split()) for line in lines]


def calculate(text, **names):
    return eval(text.replace("−", "-").replace("×", "*"), {}, names)


def sentences(fact_context, count):
    found = example_finders.random_sentences(fact_context, Random(1), 5, 12)
    return [" ".join(tokens) for _, tokens in zip(range(count), found, strict=False)]


@pytest.mark.parametrize("order", [2, 4, None])
@pytest.mark.parametrize("depth", [0, 1, 2, 3, 10])
def test_the_work_at_a_depth_is_that_of_an_index_built_with_it(depth, order):
    usual, rebuilt = sample("force", order), sample("force", order, cache_depth=depth)
    for text in [*sentences(usual, 20), "with zzz the Force is ."]:
        sentence = rebuilt.sentence(text)
        work = costs.ranks_at_depth(usual, f"{depth} | {text}")
        assert sum(ranks for _, ranks in work) == sentence.work_before(len(sentence)).ranks, text


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_the_bits_and_slots_are_those_of_an_index_built_with_that_depth(depth):
    recipe = ModelRecipe("banana", BuildOptions("char", cache_depth=depth), is_typed=True)
    rebuilt, usual = fact_context_of(sample_session(recipe)), fact_context_of(toy_session("banana"))
    bits = " ".join(str(int(rebuilt.store.tree.is_cached[node])) for node in range(14))
    assert rows_of(usual, "cache-bits", str(depth))[-1] == f"bv {bits}"
    for pattern in ("a", "na", "ana")[:depth]:
        assert FACTS["slot-at"](usual, f"{depth} | {pattern}") == FACTS["slot"](rebuilt, pattern)


def test_a_dac_holds_its_chunks_without_gaps():
    assert dac.dac_arrays([13, 2, 25]) == [
        [(1, True), (2, False), (1, True)],
        [(3, False), (2, True)],
        [(1, False)],
    ]
    assert [read.position for read in dac.look_up([13, 2, 25], 2)] == [2, 1, 0]
    assert dac.look_up_sum([13, 2, 25], 2) == "1 + 2 × 4 + 1 × 16 = 25"


def test_the_steps_of_a_look_up_show_where_each_position_comes_from():
    lines = dac.look_up_table([3, 9, 40], 2).lines(80)
    assert [" ".join(plain(line).split()) for line in lines] == [
        "array position chunk 1s before",
        "1 2 00 = 0 1",
        "2 1 10 = 2 0",
        "3 0 10 = 2 stop",
    ]


def test_every_look_up_gives_the_value_back():
    values = [0, *Random(1).sample(range(300), 100)]
    for position, value in enumerate(values):
        assert sum(read.chunk * read.weight for read in dac.look_up(values, position)) == value


def test_the_children_add_up_to_the_total():
    assert rows_of(fact_context_of(toy_session("abcabcabdbbc")), "child-visits", "b")[1:] == [
        "bc 2",
        "bb 1",
        "bd 1",
        "sum 4",
    ]


def test_level_2_of_the_papers_example():
    assert rows_of(sample("force"), "level-working", "2 | The Force is strong with")[-3:] == [
        "N1, N2, N3+ = 17, 4, 1",
        "γ = 17 × 0.7909 + 4 × 1.3956 + 1 × 1.9454 = 20.97",
        "p = (4 − 1.9454 + 20.97 × 0.00651) / 29 = 0.0756",
    ]


@pytest.mark.parametrize("corpus", ["force", "python-docs", "hong-kong"])
def test_every_line_of_a_working_can_be_repeated_from_its_digits(corpus):
    fact_context = sample(corpus)
    for text in sentences(fact_context, 40):
        for word in map(fact_context.last_word, (text, f"{text} zzz")):
            for k in range(1, word.top + 1):
                working = level_working(word, k)
                assert numbers.decimal(calculate(working.formula)) == working.probability
                lines = [
                    *working.discount_lines(),
                    ("γ", working.gamma_sum, numbers.in_full(working.gamma)),
                ]
                for _, calculation, value in lines:
                    if calculation != "fallback":
                        repeated = calculate(calculation, Y=float(lines[0][2]))
                        assert round(repeated, len(value.partition(".")[2])) == float(value)


@pytest.mark.parametrize(
    ("corpus", "problem", "answer", "mistake", "reply"),
    [
        ("mississippi", "slot 2 | s", "4", "5", "numbered from 0"),
        ("python-docs", "dac descriptor | 4", "11", "14", "wrong order"),
        ("force", "level-gamma says", "3*0.791+1.396+1.945", "5*0.791", "Only a count of 1"),
    ],
)
def test_a_problem_has_the_answer_that_paper_gives(corpus, problem, answer, mistake, reply):
    is_toy = corpus == "mississippi"
    fact_context = fact_context_of(toy_session(corpus)) if is_toy else sample(corpus)
    name, _, arguments = problem.partition(" ")
    question = PROBLEM_KINDS[name].question(fact_context, arguments)
    assert question.expected.matches(answer)
    assert reply in question.reply_to_mistake(mistake)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("child-visits", "zzz", "does not occur"),
        ("child-visits", "<s>", "a token on each side"),
        ("context-costs", "", "word"),
        ("space-at", "6", "choose one of"),
        ("dac", "Force | 7", "position"),
        ("cache-bits", "2", "too long to draw"),
        ("level-total", "1 | The Force", "no context"),
        ("level-working", "9 | The Force", "level"),
    ],
)
def test_a_picture_explains_an_unsuitable_argument(name, arguments, message):
    with pytest.raises(UsageError, match=message):
        FIGURES[name](sample("force"), arguments)


def test_with_reuse_the_first_word_takes_no_step_for_its_context():
    assert rows_of(sample("force"), "reuse-savings", "The Force is")[1:4] == [
        "The 3 2",
        "Force 5 3",
        "is 7 4",
    ]


def test_the_percentages_of_the_cached_counts_add_up_to_100() -> None:
    rows = rows_of(sample("python-docs"), "values", "")
    percents = [int(word[:-1]) for row in rows for word in row.split() if word.endswith("%")]
    assert len(percents) == 4
    assert sum(percents) == 100


def test_the_dac_word_is_searched_for_once_per_index(monkeypatch: pytest.MonkeyPatch) -> None:
    fact_context = sample("python-docs")
    word = FACTS["dac-word"](fact_context, "")
    monkeypatch.delattr(dac, "words_with_short_counts")
    assert FACTS["dac-word"](fact_context.with_model(2, "kn"), "") == word
