"""Problems of counting, and of the simple ways to smooth."""

import math
from functools import partial
from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.explain import numbers
from cstlm.explain.experiments import experiments_on
from cstlm.explain.sentence.method_wording import filled
from cstlm.explain.token_format import spell_token
from cstlm.explain.trace import Link
from cstlm.lessons.answers import Amount, Spelled, Wholes
from cstlm.lessons.problems.kind import Kind, found, named, pair
from cstlm.lessons.questions import GUESS, Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import Scene
from cstlm.pages.sentence_page import WordPlace
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.scoring.figures import token_scores
from cstlm.topics.smoothing.figures import corpus_lines, follower_counts, held_out, pair_counts

_LOOSE = 0.04  # for a perplexity, since the logarithms that it is made from have two decimals
_LAMBDAS = (0.6, 0.7, 0.8)
_TRIED_LAMBDAS = ("0.1 0.3 0.5 0.7 0.9", "0.2 0.4 0.6 0.8 0.99", "0.05 0.25 0.5 0.75 0.95")


def _guess(scene: Scene, context: str) -> Question:
    (token, times), *_ = scene.followers(context)
    text = f"Guess first: which {scene.speller.noun} most often follows {named(scene, context)}?"
    said = f"The corpus has {named(scene, context, token)} {numbers.times(times)}."
    return Question(
        text,
        Spelled(token),
        solution=[said],
        revealed=[follower_counts(scene, context)],
        link=Link("methods", context),
    )


def _grid(scene: Scene, text: str) -> Question:
    context, *columns = scene.pattern(text).tokens
    counts = [scene.count(context, each) for each in columns]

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
            Wholes([scene.count(each, context) for each in columns]),
            "Those come before it. The row's word is first, and the column's follows.",
        ),
        Mistake(
            Wholes([min(each, 1) for each in counts]),
            "That says whether each pair occurs. Say how often.",
        ),
    ]
    return Question(
        f"Fill in the row: how often does each of these {len(columns)} words come straight after "
        f"{named(scene, context)}?",
        Wholes(counts),
        mistakes,
        f"Look only at the one word after {named(scene, context)} in each line. "
        "A pair that is not there gets 0.",
        [
            f"The marked words are all that follow {named(scene, context)}. "
            "Each goes into its own column."
        ],
        [corpus_lines(scene, context), row([marked("symbol.box", "?")] * len(columns))],
        [corpus_lines(scene, context, 1, "result.strong"), row([*map(found, counts)])],
        Link("methods/grid", text),
    )


def _pick_grid(scene: Scene, random: Random) -> str:
    context = example_finders.context(scene, random)
    seen = [token for token, _ in scene.followers(context) if example_finders.is_plain(token)][:2]
    columns = [*seen, example_finders.unseen(scene, random, context)]
    return " ".join([context, *random.sample(columns, len(columns))])


def _chance(scene: Scene, text: str) -> Question:
    context, word = pair(scene, text)
    level = scene.under(2, "mle").last_word(text).level(2)
    count, total, both = level.adjusted, level.total, named(scene, text)
    mistakes = [
        Mistake(
            Amount(count / max(scene.counts(context).right, 1)),
            "That divides by the different words. Divide by all the places.",
        ),
        Mistake(
            Amount(1 / max(scene.counts(context).right, 1)),
            "That treats all its followers alike. Count each as often as it comes.",
        ),
        Mistake(Amount(count), "That is the count. A probability is its share of all the places."),
    ]
    return Question(
        f"By counting, what is P({named(scene, word)} | {named(scene, context)})?",
        Amount(10**level.log10),
        mistakes,
        f"Count the lines with {both}, and divide by the number of all lines.",
        [
            f"{named(scene, context)} occurs {numbers.times(total)}, "
            f"and {both} {numbers.times(count)}.",
            f"P = {count} / {total} = {found(10**level.log10)}",
        ],
        [corpus_lines(scene, context)],
        [corpus_lines(scene, context, 1)],
        Link("methods", context),
    )


def pick_seen(scene: Scene, random: Random) -> str:
    context = example_finders.context(scene, random)
    return f"{context} {example_finders.follower(scene, random, context)}"


def pick_either(scene: Scene, random: Random) -> str:
    """Mostly a pair that occurs."""
    context = example_finders.context(scene, random)
    return (
        f"{context} "
        f"{(example_finders.follower if random.random() < 0.7 else example_finders.unseen)(scene, random, context)}"
    )


def _product(scene: Scene, text: str) -> Question:
    sentence = scene.under(2, "mle").sentence(text)
    befores = [OPEN_MARKER, *sentence.tokens]
    fractions = [
        f"{scene.count(*each):,}/{scene.count(each[0]):,}"
        for each in zip(befores, sentence.tokens, strict=False)
    ]
    chances = [10**each for each in sentence.scores]
    mistakes = [
        Mistake(Amount(sum(chances)), "That is their sum. All the steps must happen, so multiply."),
        Mistake(Amount(math.prod(chances[1:])), "The first word has a probability too, after <s>."),
        Mistake(Amount(math.prod(chances[:-1])), "The last step, to </s>, counts too."),
    ]
    return Question(
        f"What is the probability of the whole sentence {named(scene, text)}?",
        Amount(10**sentence.log10, slack=0.03),
        mistakes,
        "Each row gives c(pair) / c(context). Multiply those fractions.",
        [f"{' × '.join(fractions)} = {found(10**sentence.log10)}"],
        [pair_counts(scene, text, shows_chances=False)],
        [pair_counts(scene, text)],
        Link("methods/grid", text),
        how="You may type the product, as in 1/2 * 3/4.",
    )


def _pick_sentence(scene: Scene, random: Random) -> str:
    return " ".join(example_finders.sentence(scene, random, 3, 5))


def _add_one(scene: Scene, text: str) -> Question:
    context, token = pair(scene, text)
    word = (under := scene.under(2, "add-k:1")).last_word(text)
    count, total, outcomes = word.level(2).adjusted, word.level(2).total, scene.store.outcomes
    mistakes = [
        Mistake(
            Amount((count + 1) / total), "The total must grow too: by 1 for every possible word."
        ),
        Mistake(
            Amount((count + 1) / (total + 1)),
            "Every possible word got 1 more, so the total grows by V.",
        ),
        Mistake(
            Amount((count + 1) / (total + scene.counts(context).right)),
            "The unseen words got 1 more too, so the total grows by all of V.",
        ),
        Mistake(Amount(count / (total + outcomes)), "This word's own count gets 1 more too."),
        Mistake(Amount(count / total), "That is plain counting. Add 1 to every count first."),
    ]
    return Question(
        f"There are V = {outcomes:,} possible words. With add-one, "
        f"what is P({named(scene, token)} | {named(scene, context)})?",
        Amount(10**word.log10),
        mistakes,
        "Above the line: its count, plus 1. Below: the sum of all the counts, plus V.",
        [
            f"The counts after {named(scene, context)} sum to {total}.",
            f"P = {filled('({c} + 1) / ({t} + {σ})', word, 2, ',')} = {found(10**word.log10)}",
        ],
        [follower_counts(under, context, [token])],
        link=Link("methods", context),
    )


def _perplexity(scene: Scene, text: str) -> Question:
    sentence = scene.under(2, "add-k:1").sentence(text)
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


def _interpolate(scene: Scene, text: str) -> Question:
    weight, _, both = text.partition(" ")
    context, token = pair(scene, both)
    under = scene.under(2, f"interpolated:{weight}")
    word, share = under.last_word(both), under.engine.method.parameter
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
        f"what is P({named(scene, token)} | {named(scene, context)})?",
        Amount(10**word.log10),
        mistakes,
        "First divide its count by the sum of the counts. Take λ of that, "
        "and add 1 − λ of what level 1 gives.",
        [f"P = {filled(under.engine.method.worked, word, 2)} = {found(10**word.log10)}"],
        [follower_counts(scene, context, [token])],
        link=Link("methods", context),
    )


def _best_lambda(scene: Scene, text: str) -> Question:
    methods, tally = (
        [f"interpolated:{each}" for each in text.split()],
        experiments_on(scene.store).tally,
    )
    order = scene.engine.order or 3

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
        [held_out(scene.under(order, "mkn"), ",".join(methods), has_own=True)],
    )


KINDS = [
    Kind(GUESS, "A guess", _guess, partial(example_finders.context, lead=1)),
    Kind("grid", "A row of the grid", _grid, _pick_grid),
    Kind("chance", "A probability, by counting", _chance, pick_seen),
    Kind("product", "A sentence's probability", _product, _pick_sentence),
    Kind("add-one", "Add-one", _add_one, pick_either),
    Kind("perplexity", "A perplexity", _perplexity, _pick_sentence),
    Kind(
        "interpolate",
        "Interpolation",
        _interpolate,
        lambda scene, random: f"{random.choice(_LAMBDAS)} {pick_seen(scene, random)}",
    ),
    Kind(
        "best-lambda", "Choosing λ", _best_lambda, lambda _, random: random.choice(_TRIED_LAMBDAS)
    ),
]
