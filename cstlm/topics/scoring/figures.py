"""What a lesson can show of a sentence, and of the levels of a phrase's last word."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import Bars, Table
from cstlm.draw.lines import target
from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.token_format import spell_token
from cstlm.pages.fact_context import FactContext, Figures

_MOST_LEVELS = 7


def token_scores(sentence: IndexSentence) -> Table:
    rows = [
        [
            target("pick", number, spell_token(token)),
            numbers.decimal(10**log10),
            numbers.signed(log10, 2),
        ]
        for number, (token, log10) in enumerate(zip(sentence.tokens, sentence.scores, strict=True))
    ]
    return Table("Each token's probability", rows, "<>>", ("token", "P", "log10"), 0)


def surprise_bars(sentence: ScoredSentence) -> Bars:
    columns = zip(sentence.tokens, sentence.scores, sentence.unknown, strict=True)
    bars = [
        Bar(
            [
                spell_token(token),
                numbers.signed(log10, 1),
                marked("problem", "unk" if is_unknown else ""),
            ],
            min(-log10, 99),
            "fly",
        )
        for token, log10, is_unknown in columns
    ]
    return Bars("Each token's log10", bars, "<><")


def _context(word: IndexWord, k: int) -> str:
    return word.sentence.formatter.tokens(word.context_tokens(k)) if k > 1 else faint("none")


def _levels(fact_context: FactContext, text: str) -> Table:
    word = fact_context.last_word(text)
    shown = range(word.top, max(word.top - _MOST_LEVELS, 0), -1)
    rows = [
        [
            faint(k),
            _context(word, k),
            f"{word.level(k).adjusted:,}",
            f"{word.level(k).total:,}",
            numbers.decimal(10 ** word.log10_after(k)),
        ]
        for k in shown
    ]
    rows[0][-1] = marked("result.strong", rows[0][-1])
    even = [faint(0), faint("even share"), "", "", numbers.decimal(10 ** word.log10_after(0))]
    title = f"The levels of {fact_context.formatter.quoted([word.token])}"
    rows += [even] if shown[-1] == 1 else []
    return Table(title, rows, "><>>>", ("level", "context", "count", "of", "P so far"), 1)


def ngram_counts(word: IndexWord) -> Table:
    """Of each end of a phrase, with and without its last word."""
    fm, spell, rows = word.sentence.index_scorer.store.fm, word.sentence.formatter.tokens, []
    for k in range(2, max(word.number + 1, word.top) + 1):
        sizes = (
            stop - start
            for start, stop in map(fm.search, (word.context(k).symbols, word.ngram(k).symbols))
        )
        rows.append(
            [spell(word.context_tokens(k)), *(f"{size:,}" if size else faint(0) for size in sizes)]
        )
    return Table(
        "The contexts", rows, ">>>", ("context", "occurs", f"before {spell([word.token])}"), 0
    )


def _reuse(fact_context: FactContext, text: str) -> Table:
    word = fact_context.last_word(text)
    before, spell = word.sentence.word(max(word.number - 1, 0)), fact_context.formatter.tokens
    rows = [
        [
            marked("reused", spell(before.ngram_tokens(k - 1))) if k > 1 else "",
            faint("→") if k > 1 else "",
            marked("reused", _context(word, k)) if k > 1 else faint("none"),
            strong(spell(word.ngram_tokens(k))),
        ]
        for k in range(word.top, 0, -1)
    ]
    headings = (
        f"found for {spell([before.token])}",
        "",
        "context",
        f"found for {spell([word.token])}",
    )
    return Table("One word's n-grams are the next word's contexts", rows, "><>>", headings)


def _work(fact_context: FactContext, text: str) -> Bars:
    sentence = fact_context.sentence(text)
    ranks = [sentence.work_before(each).ranks for each in range(len(sentence) + 1)]
    bars = [
        Bar([spell_token(token), f"{after - before:,}"], after - before, "fly")
        for token, before, after in zip(sentence.tokens, ranks, ranks[1:], strict=False)
    ]
    return Bars(
        f"Counts of bits, with {'a' if fact_context.index_scorer.cache else 'no'} cache", bars, "<>"
    )


FIGURES: Figures = {
    "scores": lambda fact_context, text: token_scores(fact_context.sentence(text)),
    "surprise": lambda fact_context, text: surprise_bars(fact_context.sentence(text)),
    "levels": _levels,
    "contexts": lambda fact_context, text: ngram_counts(fact_context.last_word(text)),
    "reuse": _reuse,
    "work": _work,
}
