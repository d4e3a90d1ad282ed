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
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, ExpectedReal
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference
from cstlm.topics.scoring.level_figures import follower_counts
from cstlm.topics.scoring.working import level_working

_ORDER = 4  # for problems that need a finite order
_MAX_FOLLOWERS = 7  # the most that a problem lists


def _with_finite_order(fact_context: FactContext) -> FactContext:
    """Return the context with modified Kneser-Ney, at its own order if that is finite."""
    return fact_context.with_model(fact_context.index_scorer.order or _ORDER, "mkn")


def _link_to_word(word: IndexWord, page: str) -> Link:
    return Link(page, WordReference(word.sentence.text, word.number))


def _pose_gamma(fact_context: FactContext, context: str) -> Question:
    """Ask for γ at level 2, from the continuation counts of one word's followers."""
    follower, _ = fact_context.followers(context)[0]
    sentence = fact_context.with_model(_ORDER, "mkn").sentence(f"{context} {follower}")
    word = sentence.word(1)
    working = level_working(word, 2)
    level, discounts = working.level, working.discounts
    if len(fact_context.pattern(context).tokens) != 1 or sum(level.n123) > _MAX_FOLLOWERS:
        raise UsageError(
            f"this problem lists a word's followers; give one word with at most {_MAX_FOLLOWERS}"
        )
    followers = follower_counts(word, 2)
    mistakes = [
        Mistake(
            ExpectedReal(sum(discounts)),
            "That uses each discount once. Use it once for every follower with that count.",
        ),
        Mistake(
            ExpectedReal(discounts[0] * len(followers)),
            "Only a count of 1 loses D1. A count of 2 loses D2, and a larger count loses D3+.",
        ),
        Mistake(
            ExpectedReal(sum(count * discounts[min(count, 3) - 1] for _, count in followers)),
            "A follower loses its discount just once, however large its count is.",
        ),
        Mistake(ExpectedReal(level.gamma / level.total), "That is γ / d. Do not divide yet."),
    ]
    follower_rows = [[format_token(token), str(count)] for token, count in followers]
    discount_rows = [
        [faint(name), numbers.in_full(value)]
        for name, value in zip(DISCOUNT_NAMES, discounts, strict=True)
    ]
    once, twice, more = level.n123
    return Question(
        text=f"What is γ for the context {mark_pattern(fact_context, context)} at level 2?",
        expected=ExpectedReal(level.gamma),
        mistakes=mistakes,
        hint="Count the followers whose count is 1, 2, and 3 or more. Those are N1, N2 and N3+.",
        solution=[
            f"Grouping the followers by count gives N1 = {once}, N2 = {twice} and N3+ = {more}.",
            f"γ = {working.gamma_sum} = {mark_result(level.gamma)}",
        ],
        figures=[
            Table(
                f"The followers of {fact_context.quoted(context)}",
                follower_rows,
                "<>",
                ("follower", "continuation count"),
                elastic=0,
            ),
            Table("The discounts of level 2", discount_rows, "<>"),
        ],
        link=Link("counts/prime", fact_context.pattern(context)),
    )


def _pick_mixed_context(fact_context: FactContext, random: Random) -> str:
    """Pick a word with a few followers, which do not all lose the same discount."""

    def is_suitable(word: str) -> bool:
        sizes = fact_context.counts(word).n123_prime
        return 3 <= sum(sizes) <= _MAX_FOLLOWERS and max(sizes) < sum(sizes)

    words = filter(is_suitable, example_finders.random_words(fact_context, random, 4, 40))
    return example_finders.first_example(words, "word with a few followers of different counts")


def _pose_level(fact_context: FactContext, text: str) -> Question:
    """Ask for the probability of a phrase's last word after one level of Algorithm 3."""
    word = _with_finite_order(fact_context).last_word(text)
    k = min(word.top, 3)
    working = level_working(word, k)
    level, discounts, below = working.level, working.discounts, working.below
    count, total, gamma = level.adjusted, level.total, level.gamma
    discount_rows = [
        [faint(name), numbers.in_full(value), f"{size:,}"]
        for name, value, size in zip(DISCOUNT_NAMES, discounts, level.n123, strict=True)
    ]
    input_rows = [
        ["the count c", f"{count:,}"],
        ["the total d", f"{total:,}"],
        [f"p from level {k - 1}", numbers.in_full(below)],
    ]
    mistakes = [
        Mistake(
            ExpectedReal((count - level.discount) / total),
            "That leaves out the level below. Add γ × p before you divide.",
        ),
        Mistake(
            ExpectedReal((count + gamma * below) / total),
            "You did not subtract the discount D from the count.",
        ),
        *(
            Mistake(
                ExpectedReal((count - discount + gamma * below) / total),
                f"That uses the wrong discount. Choose the one for a count of {count}.",
            )
            for discount in discounts
        ),
        Mistake(
            ExpectedReal((count - level.discount + sum(discounts) * below) / total),
            "To get γ, multiply each discount by its number of followers.",
        ),
    ]
    ngram = marked("symbol", fact_context.formatter.tokens(word.ngram_tokens(k)))
    return Question(
        text=f"The n-gram of level {k} is {ngram}. Work out γ first. What is p after this level?",
        expected=ExpectedReal(10**level.log10),
        mistakes=mistakes,
        hint="γ is the sum of followers × discount over the three rows. "
        "D is the discount for the count c.",
        solution=[
            f"γ = {working.gamma_sum} = {numbers.in_full(working.gamma)}",
            f"p = {working.formula} = {mark_result(working.probability)}",
        ],
        figures=[
            Table("p ← (c − D + γ × p) / d", input_rows, "<>", elastic=0),
            Table(
                "The context's followers",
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
        return Table(f"The nodes that {fact_context.quoted(word.token)} needs", rows, "><")

    return Question(
        text=f"Which of these nodes were already found when {previous_word} was scored?",
        expected=ExpectedIntegers(right, in_any_order=True),
        mistakes=[
            Mistake(
                ExpectedIntegers(others, in_any_order=True),
                "Those n-grams end with the new word, so they cannot have been found before.",
            )
        ],
        hint="Scoring a word finds the n-grams that end with that word. "
        f"There are {len(right)} of them here.",
        solution=[
            f"The n-grams that end with {previous_word} are reused. Each is now the context of "
            "one level."
        ],
        figures=[table(shows_answer=False)],
        revealed_figures=[table(shows_answer=True)],
        link=_link_to_word(word, "score/reuse"),
        input_help="Type or click their numbers.",
    )


KINDS = [
    ProblemKind("level-gamma", "γ with three discounts", _pose_gamma, _pick_mixed_context),
    ProblemKind("level", "One level of Algorithm 3", _pose_level, _pick_phrase),
    ProblemKind("reused", "What is reused", _pose_reused, _pick_phrase),
]
