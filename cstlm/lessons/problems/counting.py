"""Problems of counting, and of the simple ways to smooth."""

import math
from functools import partial
from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.sentence.method_wording import filled
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Amount, ExpectedText, Wholes
from cstlm.lessons.problems.kind import ProblemKind, found, named, pair
from cstlm.lessons.questions import GUESS, Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordPlace
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.scoring.figures import token_scores
from cstlm.topics.smoothing.figures import corpus_lines, follower_counts, held_out, pair_counts

_LOOSE = 0.04  # for a perplexity, since the logarithms that it is made from have two decimals
_LAMBDAS = (0.6, 0.7, 0.8)
_TRIED_LAMBDAS = ("0.1 0.3 0.5 0.7 0.9", "0.2 0.4 0.6 0.8 0.99", "0.05 0.25 0.5 0.75 0.95")


def _guess(fact_context: FactContext, context: str) -> Question:
    (token, times), *_ = fact_context.followers(context)
    noun = fact_context.formatter.noun
    text = f"Guess first: which {noun} most often follows {named(fact_context, context)}?"
    said = f"The corpus has {named(fact_context, context, token)} {numbers.times(times)}."
    return Question(
        text,
        ExpectedText(token),
        solution=[said],
        revealed=[follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _grid(fact_context: FactContext, text: str) -> Question:
    context, *columns = fact_context.pattern(text).tokens
    counts = [fact_context.count(context, each) for each in columns]

    def row(cells: list[str]) -> Table:
        headings = ["first ↓ then →", *map(spell_token, columns)]
        return Table(
            "One row of the grid",
            [[strong(spell_token(context)), *cells]],
            "<" + ">" * len(cells),
            headings,
            0,
        )

    mistakes = [
        Mistake(
            Wholes([fact_context.count(each, context) for each in columns]),
            "Those come before it. The row's word is first, and the column's follows.",
        ),
        Mistake(
            Wholes([min(each, 1) for each in counts]),
            "That says whether each pair occurs. Say how often.",
        ),
    ]
    return Question(
        f"Fill in the row: how often does each of these {len(columns)} words come straight after "
        f"{named(fact_context, context)}?",
        Wholes(counts),
        mistakes,
        f"Look only at the one word after {named(fact_context, context)} in each line. "
        "A pair that is not there gets 0.",
        [
            f"The marked words are all that follow {named(fact_context, context)}. "
            "Each goes into its own column."
        ],
        [corpus_lines(fact_context, context), row([marked("symbol.box", "?")] * len(columns))],
        [corpus_lines(fact_context, context, 1, "result.strong"), row([*map(found, counts)])],
        Link("methods/grid", text),
    )


def _pick_grid(fact_context: FactContext, random: Random) -> str:
    context = example_finders.context(fact_context, random)
    seen = [
        token for token, _ in fact_context.followers(context) if example_finders.is_plain(token)
    ][:2]
    columns = [*seen, example_finders.unseen(fact_context, random, context)]
    return " ".join([context, *random.sample(columns, len(columns))])


def _chance(fact_context: FactContext, text: str) -> Question:
    context, word = pair(fact_context, text)
    level = fact_context.under(2, "mle").last_word(text).level(2)
    count, total, both = level.adjusted, level.total, named(fact_context, text)
    mistakes = [
        Mistake(
            Amount(count / max(fact_context.counts(context).right, 1)),
            "That divides by the different words. Divide by all the places.",
        ),
        Mistake(
            Amount(1 / max(fact_context.counts(context).right, 1)),
            "That treats all its followers alike. Count each as often as it comes.",
        ),
        Mistake(Amount(count), "That is the count. A probability is its share of all the places."),
    ]
    return Question(
        f"By counting, what is P({named(fact_context, word)} | {named(fact_context, context)})?",
        Amount(10**level.log10),
        mistakes,
        f"Count the lines with {both}, and divide by the number of all lines.",
        [
            f"{named(fact_context, context)} occurs {numbers.times(total)}, "
            f"and {both} {numbers.times(count)}.",
            f"P = {count} / {total} = {found(10**level.log10)}",
        ],
        [corpus_lines(fact_context, context)],
        [corpus_lines(fact_context, context, 1)],
        Link("methods", context),
    )


def pick_seen(fact_context: FactContext, random: Random) -> str:
    context = example_finders.context(fact_context, random)
    return f"{context} {example_finders.follower(fact_context, random, context)}"


def pick_either(fact_context: FactContext, random: Random) -> str:
    """Mostly a pair that occurs."""
    context = example_finders.context(fact_context, random)
    find_word = example_finders.follower if random.random() < 0.7 else example_finders.unseen
    return f"{context} {find_word(fact_context, random, context)}"


def _product(fact_context: FactContext, text: str) -> Question:
    sentence = fact_context.under(2, "mle").sentence(text)
    befores = [OPEN_MARKER, *sentence.tokens]
    fractions = [
        f"{fact_context.count(*each):,}/{fact_context.count(each[0]):,}"
        for each in zip(befores, sentence.tokens, strict=False)
    ]
    chances = [10**each for each in sentence.scores]
    mistakes = [
        Mistake(Amount(sum(chances)), "That is their sum. All the steps must happen, so multiply."),
        Mistake(Amount(math.prod(chances[1:])), "The first word has a probability too, after <s>."),
        Mistake(Amount(math.prod(chances[:-1])), "The last step, to </s>, counts too."),
    ]
    return Question(
        f"What is the probability of the whole sentence {named(fact_context, text)}?",
        Amount(10**sentence.log10, slack=0.03),
        mistakes,
        "Each row gives c(pair) / c(context). Multiply those fractions.",
        [f"{' × '.join(fractions)} = {found(10**sentence.log10)}"],
        [pair_counts(fact_context, text, shows_chances=False)],
        [pair_counts(fact_context, text)],
        Link("methods/grid", text),
        how="You may type the product, as in 1/2 * 3/4.",
    )


def _pick_sentence(fact_context: FactContext, random: Random) -> str:
    return " ".join(example_finders.sentence(fact_context, random, 3, 5))


def _add_one(fact_context: FactContext, text: str) -> Question:
    context, token = pair(fact_context, text)
    word = (under := fact_context.under(2, "add-k:1")).last_word(text)
    count, total, outcomes = (
        word.level(2).adjusted,
        word.level(2).total,
        fact_context.store.outcomes,
    )
    mistakes = [
        Mistake(
            Amount((count + 1) / total), "The total must grow too: by 1 for every possible word."
        ),
        Mistake(
            Amount((count + 1) / (total + 1)),
            "Every possible word got 1 more, so the total grows by V.",
        ),
        Mistake(
            Amount((count + 1) / (total + fact_context.counts(context).right)),
            "The unseen words got 1 more too, so the total grows by all of V.",
        ),
        Mistake(Amount(count / (total + outcomes)), "This word's own count gets 1 more too."),
        Mistake(Amount(count / total), "That is plain counting. Add 1 to every count first."),
    ]
    return Question(
        f"There are V = {outcomes:,} possible words. With add-one, "
        f"what is P({named(fact_context, token)} | {named(fact_context, context)})?",
        Amount(10**word.log10),
        mistakes,
        "Above the line: its count, plus 1. Below: the sum of all the counts, plus V.",
        [
            f"The counts after {named(fact_context, context)} sum to {total}.",
            f"P = {filled('({c} + 1) / ({t} + {σ})', word, 2, ',')} = {found(10**word.log10)}",
        ],
        [follower_counts(under, context, [token])],
        link=Link("methods", context),
    )


def _perplexity(fact_context: FactContext, text: str) -> Question:
    sentence = fact_context.under(2, "add-k:1").sentence(text)
    size, total, chances = len(sentence), sentence.log10, [10**each for each in sentence.scores]
    mistakes = [
        Mistake(
            Amount(10 ** (-total / max(size - 1, 1)), slack=_LOOSE),
            f"{CLOSE_MARKER} is a token too, so there are {size}.",
        ),
        Mistake(
            Amount(10 ** (-total / (size + 1)), slack=_LOOSE),
            f"{OPEN_MARKER} is given and not predicted, so there are {size} tokens.",
        ),
        Mistake(
            Amount(-total / size, slack=_LOOSE),
            "That is the mean, without its sign. Now raise 10 to that power.",
        ),
        Mistake(
            Amount(10 ** (total / size), slack=_LOOSE),
            "That is the typical probability. The perplexity is 1 over that.",
        ),
        Mistake(Amount(10**-total, slack=0.1), "Divide the sum by the number of tokens first."),
        Mistake(
            Amount(size / sum(chances)), "That averages the probabilities. Average their log10."
        ),
    ]
    return Question(
        "What is the perplexity of this sentence?",
        Amount(sentence.perplexity, slack=_LOOSE),
        mistakes,
        "Add up the log10 column, divide by the number of rows, drop the minus sign, "
        "and raise 10 to that.",
        [
            f"The log10 sum to {numbers.signed(total, 2)}, over {size} tokens.",
            f"10^({-total:.2f} / {size}) = {found(sentence.perplexity)}",
        ],
        [token_scores(sentence)],
        link=Link("score/flow", WordPlace(text)),
        how="You may type a power, as in 10^(3.2/2).",
    )


def _interpolate(fact_context: FactContext, text: str) -> Question:
    weight, _, both = text.partition(" ")
    context, token = pair(fact_context, both)
    under = fact_context.under(2, f"interpolated:{weight}")
    word, share = under.last_word(both), under.index_scorer.method.parameter
    own, below = word.level(2).adjusted / word.level(2).total, 10 ** word.log10_after(1)
    mistakes = [
        Mistake(
            Amount(share * own),
            "That is level 2's part alone. Add (1 − λ) times level 1's probability.",
        ),
        Mistake(
            Amount((1 - share) * own + share * below),
            "λ goes with the longer context, and 1 − λ with the shorter.",
        ),
        Mistake(Amount(own + below), "Weigh them first: one by λ, and the other by 1 − λ."),
        Mistake(Amount(share * (own + below)), "Level 1 gets the rest of the weight, 1 − λ."),
    ]
    return Question(
        f"Level 1 gives P₁ = {numbers.decimal(below)}. With λ = {share:g}, "
        f"what is P({named(fact_context, token)} | {named(fact_context, context)})?",
        Amount(10**word.log10),
        mistakes,
        "First divide its count by the sum of the counts. Take λ of that, "
        "and add 1 − λ of what level 1 gives.",
        [f"P = {filled(under.index_scorer.method.worked, word, 2)} = {found(10**word.log10)}"],
        [follower_counts(fact_context, context, [token])],
        link=Link("methods", context),
    )


def _best_lambda(fact_context: FactContext, text: str) -> Question:
    methods, tally = (
        [f"interpolated:{each}" for each in text.split()],
        experiments_on(fact_context.store).tally,
    )
    order = fact_context.index_scorer.order or 3

    def best(is_held_out: bool) -> float:
        method = min(methods, key=lambda each: tally(order, each, is_held_out).totals.perplexity)
        return float(method.partition(":")[2])

    reply = (
        "That is best on the text that was counted, which the model has learned by heart. "
        "Judge on the other half."
    )
    return Question(
        "The model has counted one half of the corpus. Which λ should it use on new text?",
        Amount(best(True)),
        [Mistake(Amount(best(False)), reply)],
        "Lower is better, and only one of the two columns is about new text.",
        [
            f"On the other half the perplexity is lowest at λ = {found(best(True))}. "
            f"{faint('The counted half always favours trusting the counts.')}"
        ],
        [held_out(fact_context.under(order, "mkn"), ",".join(methods), has_own=True)],
    )


KINDS = [
    ProblemKind(GUESS, "A guess", _guess, partial(example_finders.context, lead=1)),
    ProblemKind("grid", "A row of the grid", _grid, _pick_grid),
    ProblemKind("chance", "A probability, by counting", _chance, pick_seen),
    ProblemKind("product", "A sentence's probability", _product, _pick_sentence),
    ProblemKind("add-one", "Add-one", _add_one, pick_either),
    ProblemKind("perplexity", "A perplexity", _perplexity, _pick_sentence),
    ProblemKind(
        "interpolate",
        "Interpolation",
        _interpolate,
        lambda fact_context, random: f"{random.choice(_LAMBDAS)} {pick_seen(fact_context, random)}",
    ),
    ProblemKind(
        "best-lambda", "Choosing λ", _best_lambda, lambda _, random: random.choice(_TRIED_LAMBDAS)
    ),
]
