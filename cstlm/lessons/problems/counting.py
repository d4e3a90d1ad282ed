"""Problems on n-gram counts, maximum likelihood, add-one, perplexity and interpolation.

They are posed on a corpus of words, and all but the choice of λ use bigrams. `kind.py` explains
how the functions that pose a problem and those that pick its arguments fit together.
"""

import math
import sys
from functools import partial
from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.sentence.method_wording import fill_template
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, ExpectedReal, ExpectedText
from cstlm.lessons.problems.kind import (
    ProblemKind,
    mark_conditional,
    mark_pattern,
    mark_result,
    parse_bigram,
)
from cstlm.lessons.questions import GUESS, Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.scoring.figures import token_scores
from cstlm.topics.smoothing.figures import (
    bigram_table,
    follower_counts,
    occurrence_table,
    perplexity_figure,
)

# A perplexity is worked out from logarithms that are shown to only two decimals.
_PERPLEXITY_TOLERANCE = 0.04
_SEEN_BIGRAM_PROBABILITY = 0.7
_FOLLOWING_WORD = 1  # the side of a match that `occurrence_table` highlights
_LAMBDAS = (0.6, 0.7, 0.8)
_LAMBDA_CANDIDATES = ("0.1 0.3 0.5 0.7 0.9", "0.2 0.4 0.6 0.8 0.99", "0.05 0.25 0.5 0.75 0.95")


def _pose_guess(fact_context: FactContext, context: str) -> Question:
    """Ask the student to guess the most frequent follower of `context`."""
    (token, times), *_ = fact_context.followers(context)
    noun = fact_context.formatter.noun
    text = f"Guess first: which {noun} most often follows {mark_pattern(fact_context, context)}?"
    solution = (
        f"The corpus has {mark_pattern(fact_context, context, token)} {numbers.times(times)}."
    )
    return Question(
        text=text,
        expected=ExpectedText(token),
        solution=[solution],
        revealed_figures=[follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _pose_grid(fact_context: FactContext, text: str) -> Question:
    """Ask for one row of a table of bigram counts. `text` is the context, then the columns."""
    context, *columns = fact_context.pattern(text).tokens
    counts = [fact_context.count(context, word) for word in columns]

    def grid_row(cells: list[str]) -> Table:
        headings = ["first ↓ then →", *map(format_token, columns)]
        return Table(
            "One row of the grid",
            [[strong(format_token(context)), *cells]],
            "<" + ">" * len(cells),
            headings,
            elastic=0,
        )

    mistakes = [
        Mistake(
            ExpectedIntegers([fact_context.count(word, context) for word in columns]),
            "Those come before it. The row's word is first, and the column's follows.",
        ),
        Mistake(
            ExpectedIntegers([min(count, 1) for count in counts]),
            "That says whether each pair occurs. Say how often.",
        ),
    ]
    name = mark_pattern(fact_context, context)
    return Question(
        text=f"Fill in the row: how often does each of these {len(columns)} words "
        f"come straight after {name}?",
        expected=ExpectedIntegers(counts),
        mistakes=mistakes,
        hint=f"Look only at the one word after {name} in each line. "
        "A pair that is not there gets 0.",
        solution=[f"The marked words are all that follow {name}. Each goes into its own column."],
        figures=[
            occurrence_table(fact_context, context),
            grid_row([marked("symbol.box", "?")] * len(columns)),
        ],
        revealed_figures=[
            occurrence_table(fact_context, context, _FOLLOWING_WORD, "result.strong"),
            grid_row([*map(mark_result, counts)]),
        ],
        link=Link("methods/grid", text),
    )


def _pick_grid(fact_context: FactContext, random: Random) -> str:
    """Pick a context, up to two words that follow it, and one word that does not."""
    context = example_finders.find_context(fact_context, random)
    seen = [
        token
        for token, _ in fact_context.followers(context)
        if example_finders.is_plain_word(token)
    ][:2]
    columns = [*seen, example_finders.find_unseen_follower(fact_context, random, context)]
    return " ".join([context, *random.sample(columns, len(columns))])


def _pose_probability(fact_context: FactContext, text: str) -> Question:
    """Ask for the maximum-likelihood probability of a bigram's second word."""
    context, word = parse_bigram(fact_context, text)
    level = fact_context.with_model(2, "mle").last_word(text).level(2)
    count, total = level.adjusted, level.total
    bigram = mark_pattern(fact_context, text)
    distinct_followers = max(fact_context.counts(context).right, 1)
    mistakes = [
        Mistake(
            ExpectedReal(count / distinct_followers),
            "That divides by the different words. Divide by all the places.",
        ),
        Mistake(
            ExpectedReal(1 / distinct_followers),
            "That treats all its followers alike. Count each as often as it comes.",
        ),
        Mistake(
            ExpectedReal(count), "That is the count. A probability is its share of all the places."
        ),
    ]
    return Question(
        text=f"By counting, what is {mark_conditional(fact_context, word, context)}?",
        expected=ExpectedReal(10**level.log10),
        mistakes=mistakes,
        hint=f"Count the lines with {bigram}, and divide by the number of all lines.",
        solution=[
            f"{mark_pattern(fact_context, context)} occurs {numbers.times(total)}, "
            f"and {bigram} {numbers.times(count)}.",
            f"P = {count} / {total} = {mark_result(10**level.log10)}",
        ],
        figures=[occurrence_table(fact_context, context)],
        revealed_figures=[occurrence_table(fact_context, context, _FOLLOWING_WORD)],
        link=Link("methods", context),
    )


def _pick_seen_bigram(fact_context: FactContext, random: Random) -> str:
    context = example_finders.find_context(fact_context, random)
    return f"{context} {example_finders.find_follower(fact_context, random, context)}"


def pick_bigram(fact_context: FactContext, random: Random) -> str:
    """Pick a context and a word that usually, but not always, follows it in the corpus."""
    context = example_finders.find_context(fact_context, random)
    is_seen = random.random() < _SEEN_BIGRAM_PROBABILITY
    find_word = example_finders.find_follower if is_seen else example_finders.find_unseen_follower
    return f"{context} {find_word(fact_context, random, context)}"


def _pose_sentence_probability(fact_context: FactContext, text: str) -> Question:
    """Ask for the probability of a sentence, as a product of bigram probabilities."""
    sentence = fact_context.with_model(2, "mle").sentence(text)
    contexts = [OPEN_MARKER, *sentence.tokens]
    fractions = [
        f"{fact_context.count(context, token):,}/{fact_context.count(context):,}"
        for context, token in zip(contexts, sentence.tokens, strict=False)
    ]
    probabilities = [10**score for score in sentence.scores]
    mistakes = [
        Mistake(
            ExpectedReal(sum(probabilities)),
            "That is their sum. All the steps must happen, so multiply.",
        ),
        Mistake(
            ExpectedReal(math.prod(probabilities[1:])),
            "The first word has a probability too, after <s>.",
        ),
        Mistake(ExpectedReal(math.prod(probabilities[:-1])), "The last step, to </s>, counts too."),
    ]
    return Question(
        text=f"What is the probability of the whole sentence {mark_pattern(fact_context, text)}?",
        expected=ExpectedReal(10**sentence.log10, tolerance=0.03),
        mistakes=mistakes,
        hint="Each row gives c(pair) / c(context). Multiply those fractions.",
        solution=[f"{' × '.join(fractions)} = {mark_result(10**sentence.log10)}"],
        figures=[bigram_table(fact_context, text, shows_probabilities=False)],
        revealed_figures=[bigram_table(fact_context, text)],
        link=Link("methods/grid", text),
        input_help="You may type the product, as in 1/2 * 3/4.",
    )


def _pick_sentence(fact_context: FactContext, random: Random) -> str:
    return " ".join(example_finders.find_sentence(fact_context, random, 3, 5))


def _pose_add_one(fact_context: FactContext, text: str) -> Question:
    """Ask for the add-one probability of a bigram's second word."""
    context, token = parse_bigram(fact_context, text)
    add_one = fact_context.with_model(2, "add-k:1")
    word = add_one.last_word(text)
    count, total = word.level(2).adjusted, word.level(2).total
    outcomes = fact_context.store.outcomes
    formula = fill_template("({c} + 1) / ({t} + {σ})", word, 2, ",")
    mistakes = [
        Mistake(
            ExpectedReal((count + 1) / total),
            "The total must grow too: by 1 for every possible word.",
        ),
        Mistake(
            ExpectedReal((count + 1) / (total + 1)),
            "Every possible word got 1 more, so the total grows by V.",
        ),
        Mistake(
            ExpectedReal((count + 1) / (total + fact_context.counts(context).right)),
            "The unseen words got 1 more too, so the total grows by all of V.",
        ),
        Mistake(ExpectedReal(count / (total + outcomes)), "This word's own count gets 1 more too."),
        Mistake(ExpectedReal(count / total), "That is plain counting. Add 1 to every count first."),
    ]
    return Question(
        text=f"There are V = {outcomes:,} possible words. With add-one, "
        f"what is {mark_conditional(fact_context, token, context)}?",
        expected=ExpectedReal(10**word.log10),
        mistakes=mistakes,
        hint="Above the line: its count, plus 1. Below: the sum of all the counts, plus V.",
        solution=[
            f"The counts after {mark_pattern(fact_context, context)} sum to {total}.",
            f"P = {formula} = {mark_result(10**word.log10)}",
        ],
        figures=[follower_counts(add_one, context, [token])],
        link=Link("methods", context),
    )


def _pose_perplexity(fact_context: FactContext, text: str) -> Question:
    """Ask for the perplexity of a sentence, given the log10 probability of each token."""
    sentence = fact_context.with_model(2, "add-k:1").sentence(text)
    size, total = len(sentence), sentence.log10
    probabilities = [10**score for score in sentence.scores]
    mistakes = [
        Mistake(
            ExpectedReal(10 ** (-total / max(size - 1, 1)), tolerance=_PERPLEXITY_TOLERANCE),
            f"{CLOSE_MARKER} is a token too, so there are {size}.",
        ),
        Mistake(
            ExpectedReal(10 ** (-total / (size + 1)), tolerance=_PERPLEXITY_TOLERANCE),
            f"{OPEN_MARKER} is given and not predicted, so there are {size} tokens.",
        ),
        Mistake(
            ExpectedReal(-total / size, tolerance=_PERPLEXITY_TOLERANCE),
            "That is the mean, without its sign. Now raise 10 to that power.",
        ),
        Mistake(
            ExpectedReal(10 ** (total / size), tolerance=_PERPLEXITY_TOLERANCE),
            "That is the typical probability. The perplexity is 1 over that.",
        ),
        Mistake(
            # For a long sentence this power would overflow.
            ExpectedReal(10 ** min(-total, sys.float_info.max_10_exp), tolerance=0.1),
            "Divide the sum by the number of tokens first.",
        ),
        Mistake(
            ExpectedReal(size / sum(probabilities)),
            "That averages the probabilities. Average their log10.",
        ),
    ]
    return Question(
        text="What is the perplexity of this sentence?",
        expected=ExpectedReal(sentence.perplexity, tolerance=_PERPLEXITY_TOLERANCE),
        mistakes=mistakes,
        hint="Add up the log10 column, divide by the number of rows, drop the minus sign, "
        "and raise 10 to that.",
        solution=[
            f"The log10 sum to {numbers.signed(total, 2)}, over {size} tokens.",
            f"10^({-total:.2f} / {size}) = {mark_result(sentence.perplexity)}",
        ],
        figures=[token_scores(sentence)],
        link=Link("score/flow", WordReference(text)),
        input_help="You may type a power, as in 10^(3.2/2).",
    )


def _pose_interpolation(fact_context: FactContext, text: str) -> Question:
    """Ask for an interpolated probability. `text` is λ, followed by a bigram."""
    weight_text, _, bigram = text.partition(" ")
    context, token = parse_bigram(fact_context, bigram)
    interpolated = fact_context.with_model(2, f"interpolated:{weight_text}")
    method = interpolated.index_scorer.method
    word = interpolated.last_word(bigram)
    weight = method.parameter
    p_bigram = word.level(2).adjusted / word.level(2).total
    p_unigram = 10 ** word.log10_after(1)
    mistakes = [
        Mistake(
            ExpectedReal(weight * p_bigram),
            "That is level 2's part alone. Add (1 − λ) times level 1's probability.",
        ),
        Mistake(
            ExpectedReal((1 - weight) * p_bigram + weight * p_unigram),
            "λ goes with the longer context, and 1 − λ with the shorter.",
        ),
        Mistake(
            ExpectedReal(p_bigram + p_unigram),
            "Weigh them first: one by λ, and the other by 1 − λ.",
        ),
        Mistake(
            ExpectedReal(weight * (p_bigram + p_unigram)),
            "Level 1 gets the rest of the weight, 1 − λ.",
        ),
    ]
    return Question(
        text=f"Level 1 gives P₁ = {numbers.decimal(p_unigram)}. With λ = {weight:g}, "
        f"what is {mark_conditional(fact_context, token, context)}?",
        expected=ExpectedReal(10**word.log10),
        mistakes=mistakes,
        hint="First divide its count by the sum of the counts. Take λ of that, "
        "and add 1 − λ of what level 1 gives.",
        solution=[
            f"P = {fill_template(method.worked_formula, word, 2)} = {mark_result(10**word.log10)}"
        ],
        figures=[follower_counts(fact_context, context, [token])],
        link=Link("methods", context),
    )


def _pick_interpolation(fact_context: FactContext, random: Random) -> str:
    return f"{random.choice(_LAMBDAS)} {_pick_seen_bigram(fact_context, random)}"


def _pose_best_lambda(fact_context: FactContext, text: str) -> Question:
    """Ask which of the values of λ in `text` gives the lowest held-out perplexity."""
    methods = [f"interpolated:{weight}" for weight in text.split()]
    tally = experiments_on(fact_context.store).tally
    order = fact_context.index_scorer.order or 3
    # The figure comes first, because it refuses too many values before any is tried.
    figure = perplexity_figure(
        fact_context.with_model(order, "mkn"), ",".join(methods), shows_training_half=True
    )

    def best_lambda(is_held_out: bool) -> float:
        method = min(methods, key=lambda name: tally(order, name, is_held_out).totals.perplexity)
        return float(method.partition(":")[2])

    best_on_held_out = best_lambda(is_held_out=True)
    best_on_training = best_lambda(is_held_out=False)
    reply = (
        "That is best on the text that was counted, which the model has learned by heart. "
        "Judge on the other half."
    )
    return Question(
        text="The model has counted one half of the corpus. Which λ should it use on new text?",
        expected=ExpectedReal(best_on_held_out),
        mistakes=[Mistake(ExpectedReal(best_on_training), reply)],
        hint="Lower is better, and only one of the two columns is about new text.",
        solution=[
            f"On the other half the perplexity is lowest at λ = {mark_result(best_on_held_out)}. "
            f"{faint('The counted half always favours trusting the counts.')}"
        ],
        figures=[figure],
    )


def _pick_lambdas(_: FactContext, random: Random) -> str:
    return random.choice(_LAMBDA_CANDIDATES)


KINDS = [
    ProblemKind(GUESS, "A guess", _pose_guess, partial(example_finders.find_context, lead=1)),
    ProblemKind("grid", "A row of the grid", _pose_grid, _pick_grid),
    ProblemKind("chance", "A probability, by counting", _pose_probability, _pick_seen_bigram),
    ProblemKind("product", "A sentence's probability", _pose_sentence_probability, _pick_sentence),
    ProblemKind("add-one", "Add-one", _pose_add_one, pick_bigram),
    ProblemKind("perplexity", "A perplexity", _pose_perplexity, _pick_sentence),
    ProblemKind("interpolate", "Interpolation", _pose_interpolation, _pick_interpolation),
    ProblemKind("best-lambda", "Choosing λ", _pose_best_lambda, _pick_lambdas),
]
