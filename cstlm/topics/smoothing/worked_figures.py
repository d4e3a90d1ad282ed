"""The figures that show where a probability comes from: counts, fractions and weighted terms.

`working.py` does their arithmetic, and `figures.py` lists them under the names that lessons use.
"""

from itertools import pairwise

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import NoExampleError
from cstlm.explanations.token_format import format_token
from cstlm.pages.example_finders import is_plain_word
from cstlm.pages.fact_context import FactContext
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.topics.smoothing.working import (
    PerplexityWorking,
    add_one_working,
    bigram_counts,
    fraction,
    mixture,
    word_in_context,
)

_MAX_FOLLOWERS = 6
_UNSEEN_CANDIDATES = 300  # the number of most frequent words among which unseen ones are sought
_UNSEEN_RANKS = (0, 3, 15, 63, 255)  # These range from a very common word to a rare one.


def relative_frequencies(fact_context: FactContext, text: str) -> BarChart:
    """Chart c(context word) / c(context) for as much of `text` as the model's order can use."""
    tokens = fact_context.pattern(text).tokens
    if order := fact_context.index_scorer.order:
        tokens = tokens[-max(order - 1, 1) :]
    context = fact_context.formatter.joined(tokens)
    shown = fact_context.followers(context)[:_MAX_FOLLOWERS]
    total = fact_context.count(context)

    def bar(label: str, count: int) -> Bar:
        return Bar([label, fraction(count, total), numbers.decimal(count / total)], count)

    bars = [bar(format_token(token), count) for token, count in shown]
    if rest := total - sum(count for _, count in shown):
        bars.append(bar(faint("others"), rest)._replace(style_name="faint"))
    headings = (fact_context.formatter.noun, "", "P")
    return BarChart(f"Probabilities after {fact_context.quoted(context)}", bars, "<><", headings)


def unseen_followers(fact_context: FactContext, context: str) -> BarChart:
    """Chart the probabilities of some words, from common to rare, that never follow `context`.

    Capitalised words are left out, since most of them can only begin a sentence.
    """
    fact_context.require_occurrence(context)
    words, noun = fact_context.store.words, fact_context.formatter.noun
    symbols = fact_context.formatter.most_frequent(
        range(FIRST_WORD, len(words)), _UNSEEN_CANDIDATES
    )
    unseen = [
        token
        for token in map(words.word, symbols)
        if is_plain_word(token) and not token.istitle() and not fact_context.count(context, token)
    ]
    if not unseen:
        raise NoExampleError(f"{noun} that never follows ‘{context}’")
    bars = []
    for token in (unseen[rank] for rank in _UNSEEN_RANKS if rank < len(unseen)):
        probability = fact_context.probability(context, token)
        count = f"{fact_context.count(token):,}"
        bars.append(Bar([format_token(token), count, numbers.decimal(probability)], probability))
    title = f"{noun.capitalize()}s that never follow {fact_context.quoted(context)}"
    return BarChart(title, bars, "<><", (noun, f"c({noun})", "P"))


def add_one_fractions(fact_context: FactContext, text: str) -> Table:
    """Tabulate the add-one formula for each bigram of a sentence, with its counts filled in."""
    working, sigma = add_one_working(fact_context, text), fact_context.store.outcomes
    tokens = [OPEN_MARKER, *working.sentence.tokens]
    counts = bigram_counts(fact_context, working.sentence)
    rows = [
        [*map(format_token, bigram), f"({count:,} + 1) / ({total:,} + {sigma:,})", probability]
        for bigram, (count, total), probability in zip(
            pairwise(tokens), counts, working.fractions, strict=True
        )
    ]
    headings = ("context", "token", "add-one formula", "P")
    return Table("Add-one probabilities", rows, "<<>>", headings, elastic=0)


def log10_table(working: PerplexityWorking, shows_sum: bool = True) -> Table:
    """Tabulate each token's probability and its log10. A problem can leave out their sum."""
    columns = zip(working.sentence.tokens, working.fractions, working.logs, strict=True)
    rows = [[format_token(token), probability, log10] for token, probability, log10 in columns]
    if shows_sum:
        rows.append([faint("sum"), "", marked("result.strong", working.total)])
    return Table("Add-one probabilities", rows, "<>>", ("token", "P", "log10"), elastic=0)


def level_estimates(fact_context: FactContext, text: str) -> Table:
    """Tabulate what each level would estimate by itself for "WORD" or "CONTEXT WORD"."""
    word = word_in_context(fact_context.with_model(2, "interpolated"), text)
    rows = []
    for k in range(word.top, 0, -1):
        context = fact_context.formatter.tokens(word.context_tokens(k)) if k > 1 else faint("none")
        rows.append([faint(k), context, fraction(word.level(k).adjusted, word.level(k).total)])
    rows.append([faint(0), faint("none"), fraction(1, fact_context.store.outcomes)])
    title = f"Estimates for {fact_context.formatter.quoted([word.token])}"
    return Table(title, rows, "><>", ("level", "context", "estimate"), elastic=1)


def mixture_terms(fact_context: FactContext, text: str) -> BarChart:
    """Chart the two terms of an interpolated probability, and their sum."""
    mixed = mixture(fact_context, text)
    own_term, lower_term = mixed.terms
    lower_part = max(mixed.probability - mixed.own_part, 0)
    bars = [
        Bar([faint(f"level {mixed.level}"), own_term], mixed.own_part),
        Bar([faint(f"level {mixed.level - 1}"), lower_term], lower_part),
        Bar([faint("sum"), strong(numbers.decimal(mixed.probability))], mixed.probability),
    ]
    *context, token = map(format_token, fact_context.pattern(text).tokens)
    notation = f"P({token} | {context[0]})" if context else f"P₁({token})"
    return BarChart(f"The two terms of {notation}", bars, "<<")
