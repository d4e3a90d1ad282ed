"""Problems on Kneser-Ney smoothing: continuation counts, discounted mass and discounts.

They are posed on a corpus of words. Probabilities use a bigram model with one fixed discount, so
that they can be worked out by hand. `kind.py` explains how a kind of problem is defined.
"""

from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import discount_formulas
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedReal, ExpectedReals, integers
from cstlm.lessons.fact_questions import FREQUENCY_REPLY
from cstlm.lessons.problems.counting import pick_bigram
from cstlm.lessons.problems.kind import (
    ProblemKind,
    mark_conditional,
    mark_pattern,
    mark_result,
    parse_bigram,
    pick_one,
)
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference
from cstlm.topics.discounts.figures import (
    MAX_HELD_OUT_COUNT,
    counts_of_counts_chart,
    held_out_counts_table,
)
from cstlm.topics.smoothing.figures import follower_counts, occurrence_table

_DISCOUNT = 0.75
_METHOD = f"kn:{_DISCOUNT}"
_MIN_HELD_OUT_LOSS = 0.2  # A count is picked for a problem only if it loses more than this.
_PRECEDING_WORD = -1  # the side of a match that `occurrence_table` highlights


def _pose_continuation(fact_context: FactContext, word: str) -> Question:
    """Ask for the continuation count N1+(•word)."""
    counts, name = fact_context.require_occurrence(word).counts, mark_pattern(fact_context, word)
    mistakes = [
        Mistake(integers(counts.frequency), FREQUENCY_REPLY.replace("symbol", "word")),
        Mistake(integers(counts.right), "Those follow it. Look at the word just before it."),
    ]
    predecessors = ", ".join(
        mark_pattern(fact_context, token)
        for token in fact_context.predecessors(word)[: example_finders.MAX_LINES_TO_COUNT]
    )
    return Question(
        text=f"What is the continuation count of {name}: "
        "how many different words stand just before it?",
        expected=integers(counts.left),
        mistakes=mistakes,
        hint="Read the word just before it in each line, and count a word only the first time.",
        solution=[f"Before {name} stand {predecessors}. That makes {mark_result(counts.left)}."],
        figures=[occurrence_table(fact_context, word)],
        revealed_figures=[occurrence_table(fact_context, word, _PRECEDING_WORD, "result.strong")],
        link=Link("counts/lines", word),
    )


def _pick_continuation(fact_context: FactContext, random: Random) -> str:
    """Pick a word whose continuation count is above 1, but below its frequency."""
    candidates = (
        word
        for word in example_finders.random_words(
            fact_context, random, 4, example_finders.MAX_LINES_TO_COUNT
        )
        if 1 < fact_context.counts(word).left < fact_context.count(word)
    )
    return example_finders.first_example(candidates, "word that follows a few others")


def _pose_gamma(fact_context: FactContext, context: str) -> Question:
    """Ask for γ, the mass that discounting frees after `context`."""
    # γ depends only on the context, so scoring any follower will give it.
    follower, _ = fact_context.followers(context)[0]
    bigram = fact_context.formatter.gap.join([context, follower])
    level = fact_context.with_model(2, _METHOD).last_word(bigram).level(2)
    distinct_followers = fact_context.counts(context).right
    mistakes = [
        Mistake(
            ExpectedReal(_DISCOUNT),
            "That is what one follower gives up. Each different follower gives that much.",
        ),
        Mistake(
            ExpectedReal(_DISCOUNT * level.total),
            "D comes off each different follower once, however often it occurs.",
        ),
        Mistake(
            ExpectedReal(level.gamma / level.total),
            "That is γ as a share of the total. Give γ itself.",
        ),
        Mistake(
            ExpectedReal(level.total - level.gamma),
            "That is what the followers keep. γ is what they give up.",
        ),
    ]
    return Question(
        text=f"Each count gives up D = {_DISCOUNT}. What is γ, "
        f"all that is freed after {mark_pattern(fact_context, context)}?",
        expected=ExpectedReal(level.gamma),
        mistakes=mistakes,
        hint="Each row of the picture loses D.",
        solution=[
            f"γ = {_DISCOUNT} × {distinct_followers} different followers = "
            f"{mark_result(level.gamma)}"
        ],
        figures=[follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _pose_kneser_ney(fact_context: FactContext, text: str) -> Question:
    """Ask for the Kneser-Ney probability of a bigram's second word.

    The engine also interpolates the unigram level with the uniform one, which the textbook formula
    leaves out. Both results are accepted.
    """
    context, token = parse_bigram(fact_context, text)
    word = fact_context.with_model(2, _METHOD).last_word(text)
    unigram, bigram = word.level(1), word.level(2)
    kept = bigram.adjusted - bigram.discount
    gamma, total = bigram.gamma, bigram.total
    p_unigram = unigram.adjusted / unigram.total
    rows = [
        [f"{fact_context.quoted(token)} occurs", f"{unigram.frequency:,}"],
        ["different words before it", f"{unigram.adjusted:,}"],
        ["different pairs in all", f"{unigram.total:,}"],
    ]
    mistakes = [
        Mistake(
            ExpectedReal(kept / total),
            "That is what it keeps of its own count. Add its share of γ.",
        ),
        Mistake(
            ExpectedReal((kept + gamma * unigram.frequency / unigram.total) / total),
            "That uses how often it occurs. Level 1 uses the different words before it.",
        ),
        Mistake(
            ExpectedReal((kept + _DISCOUNT * p_unigram) / total),
            "γ is D for each different follower, not D once.",
        ),
        Mistake(
            ExpectedReal(kept / total + gamma * p_unigram),
            "Its share of γ must be divided by the context's total too.",
        ),
        Mistake(
            ExpectedReal((bigram.adjusted + gamma * p_unigram) / total),
            "Take D off its own count first.",
        ),
        Mistake(
            ExpectedReal((bigram.adjusted - _DISCOUNT + gamma * p_unigram) / total),
            "A count of 0 has nothing to give, and stays 0.",
        ),
        Mistake(
            ExpectedReal(p_unigram), "That is level 1 alone. It says what share of γ the word gets."
        ),
    ]
    discounted_count = f"{bigram.adjusted} − {_DISCOUNT}" if bigram.adjusted else "0"
    solution = [
        f"γ = {_DISCOUNT} × {sum(bigram.n123)} = {numbers.trimmed(gamma)}, "
        f"and P₁ is {unigram.adjusted:,} / {unigram.total:,}, less a shade for unknown words.",
        f"P = ({discounted_count} + {numbers.trimmed(gamma)} × "
        f"{numbers.decimal(10**unigram.log10)}) / {total} = {mark_result(10**word.log10)}",
    ]
    return Question(
        text=f"With D = {_DISCOUNT}, "
        f"what is the Kneser-Ney probability {mark_conditional(fact_context, token, context)}?",
        expected=ExpectedReal(10**word.log10, alternative=(kept + gamma * p_unigram) / total),
        mistakes=mistakes,
        hint="P = (count − D + γ × P₁) / total. γ is D times the different followers. "
        "P₁ is the different words before it, over the different pairs.",
        solution=solution,
        figures=[
            follower_counts(fact_context, context, [token]),
            Table("In the whole corpus", rows, "<>", elastic=0),
        ],
        link=Link("score/flow", WordReference(text, 1)),
    )


def _pose_held_out_discount(fact_context: FactContext, text: str) -> Question:
    """Ask how much less often bigrams with a given count occur, on average, in held-out text."""
    rows = {
        row.times: row
        for row in experiments_on(fact_context.store).held_out_counts(MAX_HELD_OUT_COUNT)
    }
    times = parse_whole_number(text, "count", 1, MAX_HELD_OUT_COUNT)
    if times not in rows:
        raise UsageError(f"too few pairs have a count of {times}; ask about a smaller one")
    mean = round(rows[times].mean, 2)
    mistakes = [
        Mistake(ExpectedReal(mean), "That is what is left. The discount is what was lost."),
        Mistake(
            ExpectedReal(mean / times),
            "That is the share that is left. Give the amount that was lost.",
        ),
    ]
    return Question(
        text=f"How much should come off a count of {times}, so that it predicts the other half?",
        expected=ExpectedReal(times - mean),
        mistakes=mistakes,
        hint="Compare the count with what such pairs get, on average, in the other half.",
        solution=[f"{times} − {mean:.2f} = {mark_result(numbers.signed(times - mean, 2))}"],
        figures=[held_out_counts_table(fact_context, shows_loss=False)],
        revealed_figures=[held_out_counts_table(fact_context, shows_loss=True)],
    )


def _pick_held_out_count(fact_context: FactContext, random: Random) -> str:
    """Pick a count that is clearly higher than its average in held-out text."""
    rows = experiments_on(fact_context.store).held_out_counts(MAX_HELD_OUT_COUNT)
    candidates = [str(row.times) for row in rows if row.times - row.mean > _MIN_HELD_OUT_LOSS]
    return pick_one(candidates, random, "pairs that lose in its other half")


def _pose_discounts(fact_context: FactContext, text: str) -> Question:
    """Ask for the three modified Kneser-Ney discounts of a level, given its counts of counts."""
    modified_kn = fact_context.with_model(None, "mkn")
    discounts = modified_kn.discounts(text)
    if discounts.fallback_reason:
        raise UsageError(
            f"these discounts fall back, since {discounts.fallback_reason}; choose another level"
        )
    n = discounts.counts  # n[0] is the formula's n1.
    y = discounts.values[0]  # The formula for D1 simplifies to Y.
    upside_down = [j - (j + 1) * y * n[j - 1] / max(n[j], 1) for j in (1, 2, 3)]
    mistakes = [
        Mistake(
            ExpectedReals(upside_down),
            "The fraction is the other way up: the next count's n is on top.",
        ),
        Mistake(
            ExpectedReals([(j + 1) * y * n[j] / n[j - 1] for j in (1, 2, 3)]),
            "Those are what is kept. Take each from 1, 2 and 3.",
        ),
    ]
    return Question(
        text="What are D1, D2 and D3+? Give three numbers, to two decimals. "
        + faint("Y = n1 / (n1 + 2·n2), and Dj = j − (j + 1)·Y·n(j+1) / nj."),
        expected=ExpectedReals(discounts.values),
        mistakes=mistakes,
        hint="Find Y first. Then D1 = 1 − 2·Y·n2/n1, D2 = 2 − 3·Y·n3/n2, and D3+ = 3 − 4·Y·n4/n3.",
        solution=discount_formulas(discounts, len(discounts.values)),
        figures=[counts_of_counts_chart(modified_kn, text)],
        link=Link("discounts"),
    )


def _pick_discounts(fact_context: FactContext, random: Random) -> str:
    """Pick a low level whose top-order discounts could be estimated without the fallback."""
    usable_sets = [
        discounts
        for discounts in fact_context.store.discounts.all_sets()
        if discounts.is_top and not discounts.fallback_reason
    ]
    names = [f"{discounts.level} top" for discounts in usable_sets[:4]]
    return pick_one(names, random, "level with enough counts")


KINDS = [
    ProblemKind("gamma", "What discounting frees", _pose_gamma, example_finders.find_context),
    ProblemKind("continuation", "A continuation count", _pose_continuation, _pick_continuation),
    ProblemKind("kneser-ney", "A Kneser-Ney probability", _pose_kneser_ney, pick_bigram),
    ProblemKind(
        "loss", "A discount, from held-out counts", _pose_held_out_discount, _pick_held_out_count
    ),
    ProblemKind("discounts", "The three discounts", _pose_discounts, _pick_discounts),
]
