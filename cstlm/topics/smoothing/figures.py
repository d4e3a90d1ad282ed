"""The tables and charts with which a lesson shows counting and smoothing.

`FIGURES` holds the functions that take a lesson's argument as text. The public functions here also
serve the practice problems.
"""

from collections.abc import Sequence
from itertools import islice
from random import Random

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Figure, Table
from cstlm.draw.lines import clip
from cstlm.draw.marks import faint, marked, plain, strong
from cstlm.errors import require_at_most
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.token_format import format_token
from cstlm.index.occurrences import occurrence_at, positions_in_order
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.settings import parse_methods, parse_orders
from cstlm.model.tasks.generate import generate
from cstlm.pages.example_finders import MAX_LINES_TO_COUNT
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.smoothing import worked_figures
from cstlm.topics.smoothing.working import add_one_working, bigram_counts

_NEIGHBOURS = 2  # the tokens shown on each side of an occurrence
_MAX_NEIGHBOURS_WIDTH = 16
_MAX_COUNT_BARS = 6
_MAX_PROBABILITY_BARS = 4  # for followers; the lesson can add other words
_MIN_VISIBLE_MASS = 1e-9  # Anything smaller is rounding error.
_MIN_FINITE_LOG10 = -999  # A lower score can only be that of probability 0.
_MAX_GRID_WORDS = 50  # The number of cells is its square.
_MAX_MODELS = 50  # in one figure; each has to score a text or generate some
_MAX_GENERATED_TOKENS = 9
_SEEDS_TO_TRY = 40


def occurrence_table(
    fact_context: FactContext, text: str, side: int = 0, style_name: str = "symbol.strong"
) -> Table:
    """Tabulate the first occurrences of a pattern, each between its neighbouring tokens.

    A `side` of −1 highlights the preceding token in `style_name`, and 1 the following token.
    """
    contexts = fact_context.require_occurrence(text)
    gap = fact_context.formatter.gap
    rows = []
    for position in islice(
        positions_in_order(fact_context.store, contexts.pattern, MAX_LINES_TO_COUNT),
        MAX_LINES_TO_COUNT,
    ):
        occurrence = occurrence_at(fact_context.store, contexts.pattern, position, _NEIGHBOURS)
        before = [format_token(token) for token in [OPEN_MARKER, *occurrence.before][-_NEIGHBOURS:]]
        after = [format_token(token) for token in [*occurrence.after, CLOSE_MARKER][:_NEIGHBOURS]]
        if side < 0:
            before[-1] = marked(style_name, plain(before[-1]))
        elif side > 0:
            after[0] = marked(style_name, plain(after[0]))
        if len(plain(gap.join(before))) > _MAX_NEIGHBOURS_WIDTH:
            before = before[-1:]
        match = marked("interval.strong", fact_context.formatter.tokens(occurrence.match))
        rows.append([gap.join(before), match, clip(gap.join(after), _MAX_NEIGHBOURS_WIDTH)])
    title = f"Every occurrence of {contexts.quoted}"
    if contexts.frequency > MAX_LINES_TO_COUNT:
        title = (
            f"{MAX_LINES_TO_COUNT} of the {contexts.frequency:,} occurrences of {contexts.quoted}"
        )
    return Table(title, rows, "><<")


def _occurrences_figure(fact_context: FactContext, argument: str) -> Table:
    """Show the occurrences of "PATTERN", "PATTERN | before" or "PATTERN | after"."""
    pattern, side = split_arguments(argument, 2)
    return occurrence_table(fact_context, pattern, {"before": -1, "after": 1}.get(side, 0))


def follower_counts(
    fact_context: FactContext, context: str, others: Sequence[str] = ()
) -> BarChart:
    """Chart the counts of a context's commonest followers, and of `others` even if theirs are 0."""
    counts = dict(fact_context.followers(context)[:_MAX_COUNT_BARS])
    counts |= {token: fact_context.count(context, token) for token in others}
    bars = [Bar([format_token(token), f"{count:,}"], count) for token, count in counts.items()]
    headings = (fact_context.formatter.noun, "count")
    return BarChart(f"What follows {fact_context.quoted(context)}", bars, "<>", headings)


def _followers_figure(fact_context: FactContext, argument: str) -> BarChart:
    """Show `follower_counts`. The argument is "CONTEXT | OTHER WORDS"."""
    context, others = split_arguments(argument, 2)
    return follower_counts(fact_context, context, others.split())


def _probabilities_figure(fact_context: FactContext, argument: str) -> BarChart:
    """Chart the probabilities of the commonest followers, of some other words, and of the rest.

    The argument is "CONTEXT | OTHER WORDS".
    """
    context, others = split_arguments(argument, 2)
    followers = [token for token, _ in fact_context.followers(context)[:_MAX_PROBABILITY_BARS]]
    probabilities = {
        token: fact_context.probability(context, token) for token in [*followers, *others.split()]
    }
    bars = [
        Bar([format_token(token), numbers.fine_percent(p)], p) for token, p in probabilities.items()
    ]
    rest = fact_context.distribution(context).total() - sum(probabilities.values())
    if rest > _MIN_VISIBLE_MASS:
        bars.append(Bar([faint("all others"), numbers.fine_percent(rest)], rest, "faint"))
    return BarChart(f"Probabilities after {fact_context.quoted(context)}", bars, "<>")


def _bigram_grid(fact_context: FactContext, text: str) -> Table:
    """Tabulate the frequency of every bigram that can be made from the words of `text`."""
    tokens = list(dict.fromkeys(fact_context.formatter.read_pattern(text).tokens))
    require_at_most(
        _MAX_GRID_WORDS, len(tokens), "a grid", f"distinct {fact_context.formatter.noun}s"
    )
    next_tokens = [*tokens, CLOSE_MARKER]
    rows = []
    for context in [OPEN_MARKER, *tokens]:
        counts = [fact_context.count(context, token) for token in next_tokens]
        cells = [f"{count:,}" if count else faint(0) for count in counts]
        rows.append([strong(format_token(context)), *cells])
    headings = ["context ↓ next →", *map(format_token, next_tokens)]
    aligns = "<" + ">" * len(next_tokens)
    return Table("Bigram counts", rows, aligns, headings, elastic=0)


def bigram_table(fact_context: FactContext, text: str, shows_probabilities: bool = True) -> Table:
    """Tabulate each bigram of a sentence: its count, its context's count, and their ratio.

    A practice problem can leave out the ratio, which is the unsmoothed probability.
    """
    sentence = fact_context.with_model(2, "mle").sentence(text)
    contexts = [OPEN_MARKER, *sentence.tokens[:-1]]
    rows = []
    counts = bigram_counts(fact_context, sentence)
    columns = zip(contexts, sentence.tokens, counts, sentence.scores, strict=True)
    for context, token, (count, total), log10 in columns:
        row = [format_token(context), strong(format_token(token)), f"{count:,}", f"{total:,}"]
        if shows_probabilities:
            style_name = "result" if log10 > _MIN_FINITE_LOG10 else "problem.strong"
            row.append(marked(style_name, numbers.decimal(10**log10)))
        rows.append(row)
    noun = fact_context.formatter.noun
    headings = ("context", noun, "c(bigram)", "c(context)", "P")[: len(rows[0])]
    return Table("The bigrams of the sentence", rows, "<<>>>", headings)


def _require_few_models(count: int) -> None:
    require_at_most(_MAX_MODELS, count, "a picture", "models")


def _orders_to_compare(text: str) -> list[int | None]:
    orders = parse_orders(text)
    _require_few_models(len(orders))
    return orders


def _generated_sentences(fact_context: FactContext, orders: str) -> Table:
    """Tabulate a sampled sentence for each order, from the seed whose shortest one is longest."""
    scorers = [
        fact_context.index_scorer.with_settings(order=order) for order in _orders_to_compare(orders)
    ]

    def sample_with(seed: int) -> list[list[str]]:
        """Return the tokens that each scorer generates."""
        return [generate(scorer, "", Random(seed), _MAX_GENERATED_TOKENS)[1] for scorer in scorers]

    samples = map(sample_with, range(_SEEDS_TO_TRY))
    best = max(samples, key=lambda sentences: min(map(len, sentences)))
    rows = [
        [
            faint(numbers.order_name(scorer.order)),
            fact_context.formatter.gap.join(map(format_token, tokens)),
        ]
        for scorer, tokens in zip(scorers, best, strict=True)
    ]
    return Table("Text generated at each order", rows, "><", ("order", "text"))


def _zero_shares(fact_context: FactContext, orders: str) -> BarChart:
    """Chart, for each order, the share of held-out tokens that get 0 without smoothing."""
    bars = []
    for order in _orders_to_compare(orders):
        tally = experiments_on(fact_context.store).tally(order, "mle")
        share = tally.zeros / tally.totals.tokens
        cells = [faint(numbers.order_name(tally.scorer.order)), numbers.percent(share)]
        bars.append(Bar(cells, share, "problem"))
    title = "Held-out tokens with probability 0"
    return BarChart(title, bars, ">>", ("order", "share"))


def _models_to_compare(
    fact_context: FactContext, methods_text: str, orders_text: str
) -> tuple[str, list[tuple[str, Method, int | None]]]:
    """Return a heading for what varies among the models, and each one's label, method and order."""
    methods = parse_methods(methods_text)
    if orders_text:
        orders = parse_orders(orders_text)
        return "order", [
            (numbers.order_name(order), method, order) for method in methods for order in orders
        ]
    order = fact_context.index_scorer.order
    if len({method.name for method in methods}) == 1:  # Only the parameter varies.
        return methods[0].symbol, [(f"{method.parameter:g}", method, order) for method in methods]
    return "method", [
        (f"{method.title} {method.parameter:g}" if method.symbol else method.title, method, order)
        for method in methods
    ]


def perplexity_figure(
    fact_context: FactContext, methods: str, orders: str = "", shows_training_half: bool = False
) -> Figure:
    """Chart the perplexity on half of the corpus of models that are trained on the other half.

    `methods` and `orders` are comma-separated. With `shows_training_half`, the perplexity on the
    training half is shown as well, in a table, because bars would favour one of the two columns.
    """
    experiments = experiments_on(fact_context.store)
    heading, models = _models_to_compare(fact_context, methods, orders)
    _require_few_models(len(models))

    def perplexity(method: Method, order: int | None, is_held_out: bool) -> float:
        return experiments.tally(order, str(method), is_held_out).totals.perplexity

    def cell(value: float) -> str:
        return numbers.perplexity(value, decimals=1)

    if shows_training_half:
        rows = [
            [
                faint(label),
                cell(perplexity(method, order, is_held_out=False)),
                cell(perplexity(method, order, is_held_out=True)),
            ]
            for label, method, order in models
        ]
        return Table("Perplexity", rows, "<>>", (heading, "training half", "held-out half"))
    bars = []
    for label, method, order in models:
        value = perplexity(method, order, is_held_out=True)
        length = value if value < numbers.HUGE_PERPLEXITY else 0  # It would dwarf the other bars.
        bars.append(Bar([faint(label), cell(value)], length))
    return BarChart("Perplexity", bars, "<>", (heading, "held-out half"))


def _held_out_figure(fact_context: FactContext, argument: str) -> Figure:
    """Show `perplexity_figure`. The argument is "METHODS" or "METHODS | ORDERS"."""
    methods, orders = split_arguments(argument, 2)
    return perplexity_figure(fact_context, methods, orders)


def _continuation_counts(fact_context: FactContext, words: str) -> Table:
    """Tabulate each word's frequency beside its continuation count."""
    rows = []
    for word in words.split():
        counts = fact_context.counts(word)
        rows.append([format_token(word), f"{counts.frequency:,}", f"{counts.left:,}"])
    headings = (fact_context.formatter.noun, "count", "continuation count")
    return Table("Two ways to count", rows, "<>>", headings)


FIGURES: Figures = {
    "lines": _occurrences_figure,
    "followers": _followers_figure,
    "chances": _probabilities_figure,
    "grid": _bigram_grid,
    "pairs": bigram_table,
    "written": _generated_sentences,
    "zeros": _zero_shares,
    "held-out": _held_out_figure,
    "continuation": _continuation_counts,
    "relative-frequencies": worked_figures.relative_frequencies,
    "unseen-followers": worked_figures.unseen_followers,
    "add-one-fractions": worked_figures.add_one_fractions,
    "add-one-scores": lambda fact_context, text: worked_figures.log10_table(
        add_one_working(fact_context, text)
    ),
    "estimates": worked_figures.level_estimates,
    "mixture": worked_figures.mixture_terms,
}
