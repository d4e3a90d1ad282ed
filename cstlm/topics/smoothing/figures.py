"""What a lesson can show of counting and smoothing."""

from collections.abc import Sequence
from random import Random

from cstlm.draw.charts import Bar
from cstlm.draw.figures import Bars, Figure, Table
from cstlm.draw.lines import clip
from cstlm.draw.marks import faint, marked, plain, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.token_format import spell_token
from cstlm.index.occurrences import occurrence_at, positions_in_order
from cstlm.model.smoothing.settings import read_methods, read_orders
from cstlm.model.tasks.generate import generate
from cstlm.pages.example_finders import MOST_LINES
from cstlm.pages.fact_context import FactContext, Figures, parts
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

_REACH, _WIDEST_SIDE, _MOST_BARS = 2, 16, 6
_WRITTEN_WORDS, _SEEDS_TRIED = 9, 40


def corpus_lines(
    fact_context: FactContext, text: str, side: int = 0, idea: str = "symbol.strong"
) -> Table:
    """The neighbour on one `side` stands out: −1 is the one before, and 1 the one after."""
    contexts = fact_context.occurring(text)
    positions = zip(
        range(MOST_LINES), positions_in_order(fact_context.store, contexts.pattern), strict=False
    )
    rows = []
    for _, position in positions:
        found = occurrence_at(fact_context.store, contexts.pattern, position, _REACH)
        before = [*map(spell_token, [OPEN_MARKER, *found.before][-_REACH:])]
        after = [*map(spell_token, [*found.after, CLOSE_MARKER][:_REACH])]
        if side:
            near, place = (after, 0) if side > 0 else (before, -1)
            near[place] = marked(idea, plain(near[place]))
        gap = fact_context.formatter.gap
        before = before if len(plain(gap.join(before))) <= _WIDEST_SIDE else before[-1:]
        match = marked("interval.strong", fact_context.formatter.tokens(found.match))
        rows.append([gap.join(before), match, clip(gap.join(after), _WIDEST_SIDE)])
    some = (
        f"{MOST_LINES} of the {contexts.frequency:,}" if contexts.frequency > MOST_LINES else "All"
    )
    return Table(f"{some} places with {contexts.quoted}", rows, "><<")


def _lines(fact_context: FactContext, text: str) -> Table:
    pattern, side = parts(text, 2)
    return corpus_lines(fact_context, pattern, {"before": -1, "after": 1}.get(side, 0))


def follower_counts(fact_context: FactContext, context: str, others: Sequence[str] = ()) -> Bars:
    """`others` are listed too, though they may never follow."""
    found = dict(fact_context.followers(context)[:_MOST_BARS])
    found |= {each: fact_context.count(context, each) for each in others}
    bars = [Bar([spell_token(token), f"{count:,}"], count) for token, count in found.items()]
    return Bars(
        f"What follows {fact_context.quoted(context)}",
        bars,
        "<>",
        (fact_context.formatter.noun, "times"),
    )


def _followers(fact_context: FactContext, text: str) -> Bars:
    context, others = parts(text, 2)
    return follower_counts(fact_context, context, others.split())


def _chances(fact_context: FactContext, text: str) -> Bars:
    """Of the followers and some other words, under the page's model."""
    context, others = parts(text, 2)
    tokens = dict.fromkeys(
        [*(token for token, _ in fact_context.followers(context)[:4]), *others.split()]
    )
    chances = {token: fact_context.chance(context, token) for token in tokens}
    bars = [Bar([spell_token(token), numbers.chance(p)], p) for token, p in chances.items()]
    rest = fact_context.distribution(context).total() - sum(chances.values())
    if rest > 1e-9:
        bars.append(Bar([faint("all others"), numbers.chance(rest)], rest, "faint"))
    return Bars(f"The probabilities after {fact_context.quoted(context)}", bars, "<>")


def pair_grid(fact_context: FactContext, firsts: Sequence[str], seconds: Sequence[str]) -> Table:
    def cell(count: int) -> str:
        return f"{count:,}" if count else faint(0)

    rows = [
        [
            strong(spell_token(first)),
            *(cell(fact_context.count(first, second)) for second in seconds),
        ]
        for first in firsts
    ]
    headings = ["first ↓ then →", *map(spell_token, seconds)]
    return Table("How often each pair occurs", rows, "<" + ">" * len(seconds), headings, 0)


def _grid(fact_context: FactContext, text: str) -> Table:
    tokens = [*dict.fromkeys(fact_context.formatter.read_pattern(text).tokens)]
    return pair_grid(fact_context, [OPEN_MARKER, *tokens], [*tokens, CLOSE_MARKER])


def pair_counts(fact_context: FactContext, text: str, shows_chances: bool = True) -> Table:
    sentence, rows = fact_context.under(2, "mle").sentence(text), []
    for before, token, log10 in zip(
        [OPEN_MARKER, *sentence.tokens], sentence.tokens, sentence.scores, strict=False
    ):
        counts = f"{fact_context.count(before, token):,}", f"{fact_context.count(before):,}"
        chance = marked("result" if log10 > -999 else "problem.strong", numbers.decimal(10**log10))
        rows.append(
            [
                spell_token(before),
                strong(spell_token(token)),
                *counts,
                *([chance] if shows_chances else []),
            ]
        )
    headings = ("context", "word", "c(pair)", "c(context)", "P")[: len(rows[0])]
    return Table("Each word after the one before", rows, "<<>>>", headings)


def _written(fact_context: FactContext, text: str) -> Table:
    """With the first seed whose sentences have a good length."""
    index_scorers = [fact_context.index_scorer.varied(order=order) for order in read_orders(text)]

    def written(seed: int) -> list[list[str]]:
        return [generate(each, "", Random(seed), _WRITTEN_WORDS)[1] for each in index_scorers]

    texts = max(map(written, range(_SEEDS_TRIED)), key=lambda each: min(map(len, each)))
    rows = [
        [
            faint(numbers.order_name(index_scorer.order)),
            fact_context.formatter.gap.join(map(spell_token, tokens)),
        ]
        for index_scorer, tokens in zip(index_scorers, texts, strict=True)
    ]
    return Table("Words drawn by their probabilities", rows, "><", ("order", "text"))


def _sparsity(fact_context: FactContext, text: str) -> Bars:
    tallies = [
        experiments_on(fact_context.store).tally(order, "mle") for order in read_orders(text)
    ]
    shares = [each.zeros / each.totals.tokens for each in tallies]
    bars = [
        Bar(
            [faint(numbers.order_name(tally.scorer.order)), numbers.percent(share)],
            share,
            "problem",
        )
        for tally, share in zip(tallies, shares, strict=True)
    ]
    return Bars("Words of the other half that get 0", bars, ">>", ("order", "share"))


def held_out(
    fact_context: FactContext, methods: str, orders: str = "", has_own: bool = False
) -> Figure:
    """Perplexities of the other half. With `has_own`, of both halves, and no bar favours one."""
    tally, found = experiments_on(fact_context.store).tally, []
    kinds = read_methods(methods)
    for method in kinds:
        for order in read_orders(orders) if orders else [fact_context.index_scorer.order]:
            name = f"{method.title}{f' {method.parameter:g}' if method.symbol else ''}"
            name = f"{method.parameter:g}" if len({each.name for each in kinds}) == 1 else name
            name = numbers.order_name(order) if orders else name
            halves = (False, True) if has_own else (True,)
            values = [tally(order, str(method), each).totals.perplexity for each in halves]
            cells = [faint(name), *(f"{each:,.1f}" if each < 1e9 else "∞" for each in values)]
            found.append(Bar(cells, values[-1] if values[-1] < 1e9 else 0))
    kind = (
        "order"
        if orders
        else kinds[0].symbol
        if len({each.name for each in kinds}) == 1
        else "method"
    )
    if has_own:
        headings = (kind, "counted half", "other half")
        return Table("Perplexity", [each.cells for each in found], "<>>", headings)
    return Bars("Perplexity", found, "<>", (kind, "other half"))


def _held_out(fact_context: FactContext, text: str) -> Figure:
    methods, orders = parts(text, 2)
    return held_out(fact_context, methods, orders)


def _continuation(fact_context: FactContext, text: str) -> Table:
    rows = [
        [
            spell_token(word),
            f"{fact_context.counts(word).frequency:,}",
            f"{fact_context.counts(word).left:,}",
        ]
        for word in text.split()
    ]
    return Table("Two ways to count", rows, "<>>", ("word", "occurs", "continuation"))


FIGURES: Figures = {
    "lines": _lines,
    "followers": _followers,
    "chances": _chances,
    "grid": _grid,
    "pairs": pair_counts,
    "written": _written,
    "zeros": _sparsity,
    "held-out": _held_out,
    "continuation": _continuation,
}
