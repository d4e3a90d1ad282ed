"""Problems on n-gram counts, maximum likelihood, add-one, perplexity and interpolation.

They are posed on a corpus of words, and all but the choice of λ use bigrams. `kind.py` explains
how the functions that pose a problem and those that pick its arguments fit together.
"""

import math
import sys
from functools import partial
from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import marked, strong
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
from cstlm.topics.smoothing.figures import (
    bigram_table,
    follower_counts,
    occurrence_table,
    perplexity_figure,
)
from cstlm.topics.smoothing.worked_figures import log10_table
from cstlm.topics.smoothing.working import (
    add_one_working,
    mixture,
    product_of_fractions,
    word_in_context,
)

# A student may round the logarithms to two decimals before working out a perplexity.
_PERPLEXITY_TOLERANCE = 0.04
_SEEN_BIGRAM_PROBABILITY = 0.7
_FOLLOWING_WORD = 1  # the side of a match that `occurrence_table` highlights
_LAMBDAS = (0.6, 0.7, 0.8)
_LAMBDA_CANDIDATES = ("0.1 0.3 0.5 0.7 0.9", "0.2 0.4 0.6 0.8 0.99", "0.05 0.25 0.5 0.75 0.95")


def _pose_prediction(fact_context: FactContext, context: str) -> Question:
    """Ask the student to predict the most frequent follower of `context`."""
    (token, times), *_ = fact_context.followers(context)
    noun = fact_context.formatter.noun
    text = f"Which {noun} do you think most often follows {mark_pattern(fact_context, context)}?"
    solution = (
        f"In this corpus, {mark_pattern(fact_context, context, token)} "
        f"occurs {numbers.times(times)}."
    )
    return Question(
        text=text,
        expected=ExpectedText(token),
        hint=f"Think of a sentence that contains {mark_pattern(fact_context, context)}, "
        f"and type the next {noun}. This question is not marked.",
        solution=[solution],
        revealed_figures=[follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _pose_grid(fact_context: FactContext, text: str) -> Question:
    """Ask for one row of a table of bigram counts. `text` is the context, then the columns."""
    context, *columns = fact_context.pattern(text).tokens
    counts = [fact_context.count(context, word) for word in columns]

    def grid_row(cells: list[str]) -> Table:
        headings = ["context ↓ next →", *map(format_token, columns)]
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
            "You counted the words that precede the context. Count the words that follow it.",
        ),
        Mistake(
            ExpectedIntegers([min(count, 1) for count in counts]),
            "You marked whether each bigram occurs. Give the number of times that it occurs.",
        ),
    ]
    name = mark_pattern(fact_context, context)
    return Question(
        text=f"Fill in the row: how many times does each of these {len(columns)} words "
        f"directly follow {name}?",
        expected=ExpectedIntegers(counts),
        mistakes=mistakes,
        hint=f"In each line, look only at the first word after {name}. "
        "A bigram that never occurs has a count of 0.",
        solution=[
            f"The words that follow {name} are highlighted. "
            "Each occurrence adds 1 to the column of its word."
        ],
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
    level = word_in_context(fact_context.with_model(2, "mle"), text).level(2)
    count, total = level.adjusted, level.total
    bigram = mark_pattern(fact_context, text)
    distinct_followers = max(fact_context.counts(context).right, 1)
    mistakes = [
        Mistake(
            ExpectedReal(count / distinct_followers),
            "You divided by the number of distinct words that follow the context. "
            "Divide by the number of times that the context occurs.",
        ),
        Mistake(
            ExpectedReal(1 / distinct_followers),
            "That would make every following word equally likely. "
            "Use the number of times that this word follows the context.",
        ),
        Mistake(
            ExpectedReal(count),
            "That is the count of the bigram. Now divide it by the count of the context.",
        ),
    ]
    return Question(
        text=f"Using these counts, what is {mark_conditional(fact_context, word, context)}?",
        expected=ExpectedReal(10**level.log10),
        mistakes=mistakes,
        hint=f"Count the lines that contain {bigram}, and divide by the total number of lines.",
        solution=[
            _bigram_count_sentence(fact_context, context, word),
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
    probabilities = [10**score for score in sentence.scores]
    mistakes = [
        Mistake(
            ExpectedReal(sum(probabilities)),
            "You added the probabilities. Every token must occur in turn, so multiply them.",
        ),
        Mistake(
            ExpectedReal(math.prod(probabilities[1:])),
            "You left out the probability of the first word, given <s>.",
        ),
        Mistake(
            ExpectedReal(math.prod(probabilities[:-1])),
            "You left out the probability of </s>, which ends the sentence.",
        ),
    ]
    return Question(
        text=f"What is the probability of the sentence {fact_context.quoted(text)}?",
        expected=ExpectedReal(10**sentence.log10, tolerance=0.03),
        mistakes=mistakes,
        hint="Each row gives one fraction, c(bigram) / c(context). Multiply all the fractions.",
        solution=[
            f"P = {product_of_fractions(fact_context, text)} = {mark_result(10**sentence.log10)}"
        ],
        figures=[bigram_table(fact_context, text, shows_probabilities=False)],
        revealed_figures=[bigram_table(fact_context, text)],
        link=Link("methods/grid", text),
        input_help="You may type the product, as in 1/2 * 3/4.",
    )


def _pick_sentence(fact_context: FactContext, random: Random) -> str:
    return " ".join(example_finders.find_sentence(fact_context, random, 3, 5))


def _bigram_count_sentence(fact_context: FactContext, context: str, token: str) -> str:
    """Say how often a context occurs, and how often `token` follows it."""
    return (
        f"{mark_pattern(fact_context, context)} occurs "
        f"{numbers.times(fact_context.count(context))}, and "
        f"{mark_pattern(fact_context, context, token)} occurs "
        f"{numbers.times(fact_context.count(context, token))}."
    )


def _pose_add_one(fact_context: FactContext, text: str) -> Question:
    """Ask for the add-one probability of a bigram's second word."""
    context, token = parse_bigram(fact_context, text)
    add_one = fact_context.with_model(2, "add-k:1")
    word = word_in_context(add_one, text)
    count, total = word.level(2).adjusted, word.level(2).total
    outcomes = fact_context.store.outcomes
    formula = fill_template("({c} + 1) / ({t} + {σ})", word, 2, ",")
    mistakes = [
        Mistake(
            ExpectedReal((count + 1) / total),
            "You added 1 to the count only. The total also grows, by 1 for each of the σ tokens.",
        ),
        Mistake(
            ExpectedReal((count + 1) / (total + 1)),
            "Add-one adds 1 to the count of every possible token, so the total grows by σ.",
        ),
        Mistake(
            ExpectedReal((count + 1) / (total + fact_context.counts(context).right)),
            "The tokens that never follow the context also gain 1, so the total grows by σ.",
        ),
        Mistake(
            ExpectedReal(count / (total + outcomes)),
            "The total is right, but you must also add 1 to the count of the bigram.",
        ),
        Mistake(
            ExpectedReal(count / total),
            "That is the relative frequency, with no smoothing. Add 1 to every count first.",
        ),
    ]
    return Question(
        text=f"The vocabulary size is σ = {outcomes:,}. With add-one smoothing, "
        f"what is {mark_conditional(fact_context, token, context)}?",
        expected=ExpectedReal(10**word.log10),
        mistakes=mistakes,
        hint="The numerator is the count of the word, plus 1. "
        "The denominator is the sum of all the counts, plus σ.",
        solution=[
            _bigram_count_sentence(fact_context, context, token),
            f"P = {formula} = {mark_result(10**word.log10)}",
        ],
        figures=[follower_counts(add_one, context, [token])],
        link=Link("methods", context),
    )


def _pose_perplexity(fact_context: FactContext, text: str) -> Question:
    """Ask for the perplexity of a sentence, given the log10 probability of each token."""
    working = add_one_working(fact_context, text)
    sentence = working.sentence
    size, total = len(sentence), sentence.log10
    probabilities = [10**score for score in sentence.scores]
    mistakes = [
        Mistake(
            ExpectedReal(10 ** (-total / max(size - 1, 1)), tolerance=_PERPLEXITY_TOLERANCE),
            f"{CLOSE_MARKER} is also predicted, so there are {size} tokens.",
        ),
        Mistake(
            ExpectedReal(10 ** (-total / (size + 1)), tolerance=_PERPLEXITY_TOLERANCE),
            f"{OPEN_MARKER} is only a context and is never predicted, so there are {size} tokens.",
        ),
        Mistake(
            ExpectedReal(-total / size, tolerance=_PERPLEXITY_TOLERANCE),
            "That is the exponent, −sum / N. Now raise 10 to that power.",
        ),
        Mistake(
            ExpectedReal(10 ** (total / size), tolerance=_PERPLEXITY_TOLERANCE),
            "You kept the minus sign, which gives 1 / perplexity. The exponent is positive.",
        ),
        Mistake(
            # For a long sentence this power would overflow.
            ExpectedReal(10 ** min(-total, sys.float_info.max_10_exp), tolerance=0.1),
            "Divide the sum by the number of tokens before you raise 10 to that power.",
        ),
        Mistake(
            ExpectedReal(size / sum(probabilities)),
            "You averaged the probabilities. Average their logarithms instead.",
        ),
    ]
    return Question(
        text="What is the perplexity of this sentence?",
        expected=ExpectedReal(sentence.perplexity, tolerance=_PERPLEXITY_TOLERANCE),
        mistakes=mistakes,
        hint="Add up the log10 column, divide by the number of tokens, and drop the minus sign. "
        "Then raise 10 to that power.",
        solution=[
            f"There are {size} tokens, and their log10 probabilities sum to {working.total}.",
            f"perplexity = {working.power} = {mark_result(sentence.perplexity)}",
        ],
        figures=[log10_table(working, shows_sum=False)],
        revealed_figures=[log10_table(working)],
        link=Link("score/flow", WordReference(text)),
        input_help="You may type a power, as in 10^(3.2/2).",
    )


def _pose_interpolation(fact_context: FactContext, text: str) -> Question:
    """Ask for an interpolated probability. `text` is λ, followed by a bigram."""
    weight_text, _, bigram = text.partition(" ")
    context, token = parse_bigram(fact_context, bigram)
    interpolated = fact_context.with_model(2, f"interpolated:{weight_text}")
    mixed = mixture(interpolated, bigram)
    word = word_in_context(interpolated, bigram)
    weight = mixed.weight
    p_bigram = word.level(2).adjusted / word.level(2).total
    p_unigram = 10 ** word.log10_after(1)
    mistakes = [
        Mistake(
            ExpectedReal(weight * p_bigram),
            "That is only the bigram term. Add the unigram term, (1 − λ) × P₁.",
        ),
        Mistake(
            ExpectedReal((1 - weight) * p_bigram + weight * p_unigram),
            "You swapped the weights. The bigram level gets λ, and the unigram level 1 − λ.",
        ),
        Mistake(
            ExpectedReal(p_bigram + p_unigram),
            "Before you add the two estimates, multiply one by λ and the other by 1 − λ.",
        ),
        Mistake(
            ExpectedReal(weight * (p_bigram + p_unigram)),
            "The weights must sum to 1, so multiply P₁ by 1 − λ instead of λ.",
        ),
    ]
    return Question(
        text=f"The unigram level gives P₁({mark_pattern(fact_context, token)}) = {mixed.lower}. "
        f"With λ = {weight:g}, "
        f"what is {mark_conditional(fact_context, token, context)}?",
        expected=ExpectedReal(10**word.log10),
        mistakes=mistakes,
        hint="Divide the count of the word by the sum of all the counts, and multiply by λ. "
        "Then add (1 − λ) × P₁.",
        solution=[
            _bigram_count_sentence(fact_context, context, token),
            f"P = {mixed.formula} = {mark_result(mixed.probability)}",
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
        "That value is best on the training half, which the model has already seen. "
        "Compare the held-out perplexities instead."
    )
    return Question(
        text="The model was trained on half of the corpus. Which λ should it use for new text?",
        expected=ExpectedReal(best_on_held_out),
        mistakes=[Mistake(ExpectedReal(best_on_training), reply)],
        hint="A lower perplexity is better. Which column measures text that is new to the model?",
        solution=[
            "The held-out half is new to the model, and its perplexity is lowest at "
            f"λ = {mark_result(best_on_held_out)}."
        ],
        figures=[figure],
    )


def _pick_lambdas(_: FactContext, random: Random) -> str:
    return random.choice(_LAMBDA_CANDIDATES)


KINDS = [
    ProblemKind(
        GUESS, "A prediction", _pose_prediction, partial(example_finders.find_context, lead=1)
    ),
    ProblemKind("grid", "A row of the grid", _pose_grid, _pick_grid),
    ProblemKind("chance", "A relative frequency", _pose_probability, _pick_seen_bigram),
    ProblemKind("product", "A sentence's probability", _pose_sentence_probability, _pick_sentence),
    ProblemKind("add-one", "Add-one", _pose_add_one, pick_bigram),
    ProblemKind("perplexity", "A perplexity", _pose_perplexity, _pick_sentence),
    ProblemKind("interpolate", "Interpolation", _pose_interpolation, _pick_interpolation),
    ProblemKind("best-lambda", "Choosing λ", _pose_best_lambda, _pick_lambdas),
]
