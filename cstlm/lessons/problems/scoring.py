"""Problems on scoring with Algorithm 3.

They are posed on a corpus of words, with modified Kneser-Ney smoothing. `kind.py` explains how a
kind of problem is defined.
"""

from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.lines import clickable
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.discounts import DISCOUNT_NAMES
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.quantities import probability_formula
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, ExpectedReal
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference

_ORDER = 4  # for problems that need a finite order


def _with_finite_order(fact_context: FactContext) -> FactContext:
    """Return the context with modified Kneser-Ney, at its own order if that is finite."""
    return fact_context.with_model(fact_context.index_scorer.order or _ORDER, "mkn")


def _link_to_word(word: IndexWord, page: str) -> Link:
    return Link(page, WordReference(word.sentence.text, word.number))


def _pose_level(fact_context: FactContext, text: str) -> Question:
    """Ask for the probability of a phrase's last word after one level of Algorithm 3."""
    word = _with_finite_order(fact_context).last_word(text)
    k = min(word.top, 3)
    level, discounts = word.level(k), word.discounts(k)
    p_lower = 10 ** word.log10_after(k - 1)
    assert discounts
    count, total, gamma = level.adjusted, level.total, level.gamma
    discount_rows = [
        [faint(name), f"{value:.3f}", f"{size:,}"]
        for name, value, size in zip(DISCOUNT_NAMES, discounts.values, level.n123, strict=True)
    ]
    input_rows = [
        ["its count c", f"{count:,}"],
        ["the total d", f"{total:,}"],
        [f"p from level {k - 1}", numbers.decimal(p_lower)],
    ]
    mistakes = [
        Mistake(
            ExpectedReal((count - level.discount) / total),
            "That is its own part. Add γ × p before you divide.",
        ),
        Mistake(
            ExpectedReal((count + gamma * p_lower) / total),
            "Take the discount for its count off c.",
        ),
        *(
            Mistake(
                ExpectedReal((count - discount + gamma * p_lower) / total),
                f"Take off the discount that goes with a count of {count}.",
            )
            for discount in discounts.values
        ),
        Mistake(
            ExpectedReal((count - level.discount + sum(discounts.values) * p_lower) / total),
            "For γ, take each discount once for every follower of its class.",
        ),
    ]
    terms = " + ".join(f"{value} × {size}" for _, value, size in discount_rows)
    return Question(
        text=f"The word is {mark_pattern(fact_context, word.token)}, "
        f"and the context of level {k} is "
        f"{marked('symbol', fact_context.formatter.tokens(word.context_tokens(k)))}. "
        "What is p after that level? "
        f"{faint('p ← (c − D + γ·p) / d')}",
        expected=ExpectedReal(10**level.log10),
        mistakes=mistakes,
        hint="γ is the sum of discount × followers over the three rows. "
        "D is the discount for this word's count.",
        solution=[f"γ = {terms} = {numbers.trimmed(gamma)}", probability_formula(word, k)],
        figures=[
            Table(f"Level {k}", input_rows, "<>", elastic=0),
            Table(
                "Its context's followers, by count",
                discount_rows,
                "<>>",
                ("", "discount", "followers"),
            ),
        ],
        link=_link_to_word(word, "score/level"),
    )


def _pick_phrase(fact_context: FactContext, random: Random) -> str:
    """Pick the first four or five words of a sentence."""
    starts = (
        tokens[: random.randint(4, 5)]
        for tokens in example_finders.random_sentences(fact_context, random, 6, 14)
    )
    return " ".join(example_finders.first_example(starts, "plain sentence of six words or more"))


def _pose_reused(fact_context: FactContext, text: str) -> Question:
    """Ask which of the n-grams that a word needs were already found for the previous word."""
    word = fact_context.with_model(_ORDER, "mkn").last_word(text)
    if word.top < 3:
        raise UsageError("the last word has too short a context; give a phrase of the corpus")
    format_tokens = fact_context.formatter.tokens
    # Each entry is (n-gram, is_reused). The contexts are reused, and the full n-grams are new.
    needed = [(format_tokens(word.context_tokens(k)), True) for k in range(2, word.top + 1)]
    needed += [(format_tokens(word.ngram_tokens(k)), False) for k in range(1, word.top + 1)]
    Random(text).shuffle(needed)
    right = [number for number, (_, is_reused) in enumerate(needed, 1) if is_reused]
    others = [number for number in range(1, len(needed) + 1) if number not in right]
    previous_word = mark_pattern(fact_context, word.sentence.tokens[word.number - 1])

    def table(shows_answer: bool) -> Table:
        rows = []
        for number, (ngram, is_reused) in enumerate(needed, 1):
            label = mark_result(ngram) if shows_answer and is_reused else ngram
            rows.append([clickable("pick", number, cell) for cell in (faint(number), label)])
        return Table(f"What {fact_context.quoted(word.token)} needs, at order {_ORDER}", rows, "><")

    return Question(
        text=f"Which of these were found already, when {previous_word} was scored?",
        expected=ExpectedIntegers(right, in_any_order=True),
        mistakes=[
            Mistake(
                ExpectedIntegers(others, in_any_order=True),
                "Those end with the new word, so they are new.",
            )
        ],
        hint=f"Scoring a word finds the n-grams that end with it. There are {len(right)} here.",
        solution=[
            f"They are the ones that end with {previous_word}. Each is the context of one level."
        ],
        figures=[table(shows_answer=False)],
        revealed_figures=[table(shows_answer=True)],
        link=_link_to_word(word, "score/reuse"),
        input_help="Type or click their numbers.",
    )


KINDS = [
    ProblemKind("level", "One level of Algorithm 3", _pose_level, _pick_phrase),
    ProblemKind("reused", "What is reused", _pose_reused, _pick_phrase),
]
