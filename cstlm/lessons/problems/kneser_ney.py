"""Problems of Kneser-Ney and its discounts."""

from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint
from cstlm.errors import UsageError, read_number
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import formulas
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Amount, Amounts, whole
from cstlm.lessons.fact_questions import FREQUENCY_FOR_CONTEXTS
from cstlm.lessons.problems.counting import pick_either
from cstlm.lessons.problems.kind import ProblemKind, found, named, pair
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordPlace
from cstlm.topics.discounts.figures import MOST_HELD_OUT, counts_of_counts, halves
from cstlm.topics.smoothing.figures import corpus_lines, follower_counts

_DISCOUNT = 0.75
_METHOD = f"kn:{_DISCOUNT}"


def _continuation(fact_context: FactContext, word: str) -> Question:
    counts, name = fact_context.occurring(word).counts, named(fact_context, word)
    mistakes = [
        Mistake(whole(counts.frequency), FREQUENCY_FOR_CONTEXTS.replace("symbol", "word")),
        Mistake(whole(counts.right), "Those follow it. Look at the word just before it."),
    ]
    befores = ", ".join(
        named(fact_context, each)
        for each in fact_context.predecessors(word)[: example_finders.MOST_LINES]
    )
    return Question(
        f"What is the continuation count of {name}: how many different words stand just before it?",
        whole(counts.left),
        mistakes,
        "Read the word just before it in each line, and count a word only the first time.",
        [f"Before {name} stand {befores}. That makes {found(counts.left)}."],
        [corpus_lines(fact_context, word)],
        [corpus_lines(fact_context, word, -1, "result.strong")],
        Link("counts/lines", word),
    )


def _pick_continuation(fact_context: FactContext, random: Random) -> str:
    varied = (
        each
        for each in example_finders.words(fact_context, random, 4, example_finders.MOST_LINES)
        if 1 < fact_context.counts(each).left < fact_context.count(each)
    )
    return example_finders.first(varied, "word that follows a few others")


def _gamma(fact_context: FactContext, context: str) -> Question:
    word = fact_context.under(2, _METHOD).last_word(
        fact_context.formatter.gap.join([context, fact_context.followers(context)[0][0]])
    )
    level, different = word.level(2), fact_context.counts(context).right
    mistakes = [
        Mistake(
            Amount(_DISCOUNT),
            "That is what one follower gives up. Each different follower gives that much.",
        ),
        Mistake(
            Amount(_DISCOUNT * level.total),
            "D comes off each different follower once, however often it occurs.",
        ),
        Mistake(
            Amount(level.gamma / level.total), "That is γ as a share of the total. Give γ itself."
        ),
        Mistake(
            Amount(level.total - level.gamma),
            "That is what the followers keep. γ is what they give up.",
        ),
    ]
    return Question(
        f"Each count gives up D = {_DISCOUNT}. What is γ, "
        f"all that is freed after {named(fact_context, context)}?",
        Amount(level.gamma),
        mistakes,
        "Each row of the picture loses D.",
        [f"γ = {_DISCOUNT} × {different} different followers = {found(level.gamma)}"],
        [follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _kneser_ney(fact_context: FactContext, text: str) -> Question:
    context, token = pair(fact_context, text)
    word = fact_context.under(2, _METHOD).last_word(text)
    low, top, name = word.level(1), word.level(2), named(fact_context, token)
    kept, gamma, total, below = (
        top.adjusted - top.discount,
        top.gamma,
        top.total,
        low.adjusted / low.total,
    )
    rows = [
        [f"{fact_context.quoted(token)} occurs", f"{low.frequency:,}"],
        ["different words before it", f"{low.adjusted:,}"],
        ["different pairs in all", f"{low.total:,}"],
    ]
    mistakes = [
        Mistake(
            Amount(kept / total), "That is what it keeps of its own count. Add its share of γ."
        ),
        Mistake(
            Amount((kept + gamma * low.frequency / low.total) / total),
            "That uses how often it occurs. Level 1 uses the different words before it.",
        ),
        Mistake(
            Amount((kept + _DISCOUNT * below) / total),
            "γ is D for each different follower, not D once.",
        ),
        Mistake(
            Amount(kept / total + gamma * below),
            "Its share of γ must be divided by the context's total too.",
        ),
        Mistake(Amount((top.adjusted + gamma * below) / total), "Take D off its own count first."),
        Mistake(
            Amount((top.adjusted - _DISCOUNT + gamma * below) / total),
            "A count of 0 has nothing to give, and stays 0.",
        ),
        Mistake(Amount(below), "That is level 1 alone. It says what share of γ the word gets."),
    ]
    own = f"{top.adjusted} − {_DISCOUNT}" if top.adjusted else "0"
    solution = [
        f"γ = {_DISCOUNT} × {sum(top.followers[1:])} = {numbers.short(gamma)}, "
        f"and P₁ is {low.adjusted:,} / {low.total:,}, less a shade for unknown words.",
        f"P = ({own} + {numbers.short(gamma)} × {numbers.decimal(10**low.log10)}) / {total} = "
        f"{found(10**word.log10)}",
    ]
    return Question(
        f"With D = {_DISCOUNT}, "
        f"what is the Kneser-Ney probability P({name} | {named(fact_context, context)})?",
        Amount(10**word.log10, (kept + gamma * below) / total),
        mistakes,
        "P = (count − D + γ × P₁) / total. γ is D times the different followers. "
        "P₁ is the different words before it, over the different pairs.",
        solution,
        [
            follower_counts(fact_context, context, [token]),
            Table("In the whole corpus", rows, "<>", elastic=0),
        ],
        link=Link("score/flow", WordPlace(text, 1)),
    )


def _loss(fact_context: FactContext, text: str) -> Question:
    rows = {
        each.times: each
        for each in experiments_on(fact_context.store).held_out_counts(MOST_HELD_OUT)
    }
    times = read_number(text, "count", 1, MOST_HELD_OUT)
    if times not in rows:
        raise UsageError(f"too few pairs have a count of {times}; ask about a smaller one")
    mean = round(rows[times].mean, 2)
    mistakes = [
        Mistake(Amount(mean), "That is what is left. The discount is what was lost."),
        Mistake(
            Amount(mean / times), "That is the share that is left. Give the amount that was lost."
        ),
    ]
    return Question(
        f"How much should come off a count of {times}, so that it predicts the other half?",
        Amount(times - mean),
        mistakes,
        "Compare the count with what such pairs get, on average, in the other half.",
        [f"{times} − {mean:.2f} = {found(numbers.signed(times - mean, 2))}"],
        [halves(fact_context, shows_loss=False)],
        [halves(fact_context, shows_loss=True)],
    )


def _pick_loss(fact_context: FactContext, random: Random) -> str:
    rows = experiments_on(fact_context.store).held_out_counts(MOST_HELD_OUT)
    lossy = [str(each.times) for each in rows if each.times - each.mean > 0.2]
    return example_finders.first(
        iter(random.sample(lossy, len(lossy))), "pairs that lose in its other half"
    )


def _discounts(fact_context: FactContext, text: str) -> Question:
    under = fact_context.under(None, "mkn")
    discounts = under.discounts(text)
    if discounts.fallback_reason:
        raise UsageError(
            f"these discounts fall back, since {discounts.fallback_reason}; choose another level"
        )
    n, y = discounts.counts, discounts.values[0]
    upside_down = [j - (j + 1) * y * n[j - 1] / max(n[j], 1) for j in (1, 2, 3)]
    mistakes = [
        Mistake(
            Amounts(upside_down), "The fraction is the other way up: the next count's n is on top."
        ),
        Mistake(
            Amounts([(j + 1) * y * n[j] / n[j - 1] for j in (1, 2, 3)]),
            "Those are what is kept. Take each from 1, 2 and 3.",
        ),
    ]
    return Question(
        "What are D1, D2 and D3+? Give three numbers, to two decimals. "
        + faint("Y = n1 / (n1 + 2·n2), and Dj = j − (j + 1)·Y·n(j+1) / nj."),
        Amounts(discounts.values),
        mistakes,
        "Find Y first. Then D1 = 1 − 2·Y·n2/n1, D2 = 2 − 3·Y·n3/n2, and D3+ = 3 − 4·Y·n4/n3.",
        formulas(discounts, 3),
        [counts_of_counts(under, text)],
        link=Link("discounts"),
    )


def _pick_discounts(fact_context: FactContext, random: Random) -> str:
    sets = [
        each
        for each in fact_context.store.discounts.all_sets()
        if each.is_top and not each.fallback_reason
    ]
    names = [f"{each.level} top" for each in sets[:4]]
    return example_finders.first(iter(random.sample(names, len(names))), "level with enough counts")


KINDS = [
    ProblemKind("gamma", "What discounting frees", _gamma, example_finders.context),
    ProblemKind("continuation", "A continuation count", _continuation, _pick_continuation),
    ProblemKind("kneser-ney", "A Kneser-Ney probability", _kneser_ney, pick_either),
    ProblemKind("loss", "A discount, from held-out counts", _loss, _pick_loss),
    ProblemKind("discounts", "The three discounts", _discounts, _pick_discounts),
]
