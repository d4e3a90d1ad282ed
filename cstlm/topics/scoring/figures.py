"""The tables and charts with which a lesson shows a scored sentence, or its last word's levels.

They are simpler than those of `picture.py`. Practice problems and notebooks use some of them too.
"""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Table
from cstlm.draw.lines import clickable
from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.token_format import format_token
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.pages.panes.sentence_strip import surprise_mark
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.scoring.level_figures import LEVEL_FIGURES

_MAX_LEVELS = 7
_MAX_SURPRISE = 99  # This keeps the bar of a token with probability 0 finite.


def token_scores(sentence: IndexSentence) -> Table:
    """Tabulate each token's probability. The user can click a token to choose it as an answer."""
    rows = [
        [
            clickable("pick", number, format_token(token)),
            numbers.decimal(10**log10),
            numbers.signed(log10, 2),
        ]
        for number, (token, log10) in enumerate(zip(sentence.tokens, sentence.scores, strict=True))
    ]
    return Table("Each token's probability", rows, "<>>", ("token", "P", "log10"), elastic=0)


def surprise_bars(sentence: ScoredSentence) -> BarChart:
    """Chart each token's surprise, which is its negated log10 probability."""
    columns = zip(sentence.tokens, sentence.scores, sentence.unknown, strict=True)
    bars = [
        Bar(
            [
                format_token(token),
                numbers.signed(log10, 1),
                marked("sentinel", sentence.formatter.unknown_mark if is_unknown else ""),
            ],
            min(-log10, _MAX_SURPRISE),
            surprise_mark(log10),
        )
        for token, log10, is_unknown in columns
    ]
    return BarChart("Each token's log10 probability", bars, "<><")


def _context_cell(word: IndexWord, k: int) -> str:
    return word.sentence.formatter.tokens(word.context_tokens(k)) if k > 1 else faint("none")


def _level_summary(fact_context: FactContext, text: str) -> Table:
    """Tabulate the count, total and running probability at the last word's highest levels."""
    word = fact_context.last_word(text)

    def probability_after(k: int) -> str:
        probability = numbers.decimal(10 ** word.log10_after(k))
        return marked("result.strong", probability) if k == word.top else probability

    shown = range(word.top, max(word.top - _MAX_LEVELS, 0), -1)
    rows = [
        [
            faint(k),
            _context_cell(word, k),
            f"{word.level(k).adjusted:,}",
            f"{word.level(k).total:,}",
            probability_after(k),
        ]
        for k in shown
    ]
    if shown[-1] == 1:
        rows.append([faint(0), faint("uniform"), "", "", probability_after(0)])
    title = f"The levels of {fact_context.formatter.quoted([word.token])}"
    return Table(
        title, rows, "><>>>", ("level", "context", "count", "total", "P so far"), elastic=1
    )


def context_count_table(word: IndexWord) -> Table:
    """Tabulate how often each of a word's contexts occurs, and how often the word follows it."""
    format_tokens = word.sentence.formatter.tokens

    def frequency(pattern: Pattern) -> str:
        start, stop = word.sentence.scorer.store.fm.search(pattern.symbols)
        return f"{stop - start:,}" if stop - start else faint(0)

    rows = [
        [
            format_tokens(word.context_tokens(k)),
            frequency(word.context(k)),
            frequency(word.ngram(k)),
        ]
        for k in range(2, max(word.number + 1, word.top) + 1)
    ]
    headings = ("context", "count", f"followed by {format_tokens([word.token])}")
    return Table("How often each context occurs", rows, ">>>", headings, elastic=0)


def _reuse_table(fact_context: FactContext, text: str) -> Table:
    """Show how the previous word's n-grams become the last word's contexts."""
    word = fact_context.last_word(text)
    previous = word.sentence.word(max(word.number - 1, 0))
    format_tokens = fact_context.formatter.tokens
    rows = []
    for k in range(word.top, 0, -1):
        ngram = strong(format_tokens(word.ngram_tokens(k)))
        if k == 1:
            rows.append(["", "", faint("none"), ngram])
        else:
            previous_ngram = marked("reused", format_tokens(previous.ngram_tokens(k - 1)))
            rows.append(
                [previous_ngram, faint("→"), marked("reused", _context_cell(word, k)), ngram]
            )
    headings = (
        f"found for {format_tokens([previous.token])}",
        "",
        "context",
        f"found for {format_tokens([word.token])}",
    )
    noun = fact_context.formatter.noun
    return Table(f"One {noun}'s n-grams are the next {noun}'s contexts", rows, "><>>", headings)


def _rank_queries(fact_context: FactContext, text: str) -> BarChart:
    """Chart the number of RANK queries that each token takes."""
    sentence = fact_context.sentence(text)
    bars = []
    for number, token in enumerate(sentence.tokens):
        ranks = sentence.work_before(number + 1).ranks - sentence.work_before(number).ranks
        bars.append(Bar([format_token(token), f"{ranks:,}"], ranks, "fly"))
    title = f"RANK queries, {'with' if fact_context.index_scorer.cache else 'without'} the cache"
    return BarChart(title, bars, "<>")


def _interval_table(fact_context: FactContext, text: str) -> Table:
    """Tabulate the two intervals that each level of the last word needs."""
    word = fact_context.last_word(text)
    rows = [
        [
            faint(k),
            _context_cell(word, k),
            numbers.rows(word.level(k).context) if k > 1 else faint("the root"),
            strong(fact_context.formatter.tokens(word.ngram_tokens(k))),
            numbers.rows(word.level(k).ngram_rows),
        ]
        for k in range(min(word.top, _MAX_LEVELS), 0, -1)
    ]
    headings = ("level", "context", "interval", "n-gram", "interval")
    title = f"The nodes that {fact_context.formatter.quoted([word.token])} needs"
    return Table(title, rows, ">><><", headings, elastic=3)


def _backward_steps(fact_context: FactContext, text: str) -> Table:
    """Tabulate each token's backward steps, without node reuse and with it."""
    sentence = fact_context.sentence(text)
    without, with_reuse = sentence.steps_with_reuse(False), sentence.steps_with_reuse(True)
    rows = [
        [format_token(token), marked("fly", searched), marked("reused", reused)]
        for token, searched, reused in zip(sentence.tokens, without, with_reuse, strict=True)
    ]
    rows.append([faint("total"), strong(sum(without)), strong(sum(with_reuse))])
    return Table("Backward steps", rows, "<>>", ("token", "without reuse", "with reuse"), elastic=0)


FIGURES: Figures = {
    **LEVEL_FIGURES,
    "level-nodes": _interval_table,
    "reuse-savings": _backward_steps,
    "scores": lambda fact_context, text: token_scores(fact_context.sentence(text)),
    "surprise": lambda fact_context, text: surprise_bars(fact_context.sentence(text)),
    "levels": _level_summary,
    "contexts": lambda fact_context, text: context_count_table(fact_context.last_word(text)),
    "reuse": _reuse_table,
    "work": _rank_queries,
}
