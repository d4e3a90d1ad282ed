"""The tables with which a lesson works out a Kneser-Ney probability from its counts."""

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.counts.working import fixed_discount, last_token, worked_levels

_MAX_SHORT_CORPUS = 50  # the most symbols in a corpus that is shown whole
_MAX_FOLLOWERS = 6  # The other followers share one row.


def _short_corpus(fact_context: FactContext) -> list[list[str]]:
    """Return the tokens of each sentence, or raise an error if there are too many to show."""
    store = fact_context.store
    if len(store.fm) > _MAX_SHORT_CORPUS:
        raise UsageError("the corpus is too long to show whole; give the page a shorter 'text:'")
    return [
        [OPEN_MARKER, *map(store.words.word, store.sentence(number, len(store.fm))), CLOSE_MARKER]
        for number in range(store.sentences)
    ]


def sentences_table(fact_context: FactContext, pattern: str = "") -> Table:
    """Show every sentence of a short corpus between its markers, with a pattern highlighted."""
    wanted = list(fact_context.pattern(pattern).tokens) if pattern else []
    rows = []
    for tokens in _short_corpus(fact_context):
        starts = [i for i in range(len(tokens)) if tokens[i : i + len(wanted)] == wanted]
        matched = {start + offset for start in starts for offset in range(len(wanted))}
        shown = [
            marked("interval.strong", token) if i in matched else token
            for i, token in enumerate(map(format_token, tokens))
        ]
        rows.append([fact_context.formatter.gap.join(shown)])
    return Table("The whole corpus", rows, "<")


def _predecessors_table(fact_context: FactContext, context: str) -> Table:
    """List what precedes each word of a short corpus, or each n-gram that extends `context`."""
    formatter = fact_context.formatter
    if context:
        ngrams = [(context, token) for token, _ in fact_context.followers(context)]
        patterns = [fact_context.pattern(*ngram).tokens for ngram in ngrams]
    else:
        words = {token: None for tokens in _short_corpus(fact_context) for token in tokens[1:-1]}
        patterns = [(token,) for token in [*words, CLOSE_MARKER]]
    rows, total = [], 0
    for tokens in patterns:
        text = formatter.gap.join(tokens)
        count = fact_context.counts(text).left
        before = ", ".join(map(format_token, fact_context.predecessors(text)))
        rows.append([formatter.tokens(tokens), before, f"{count:,}"])
        total += count
    rows.append([strong("total"), "", strong(f"{total:,}")])
    headings = ("n-gram" if context else formatter.noun, "preceded by", "count")
    return Table("Continuation counts", rows, "<<>", headings, elastic=1)


def _discounted_table(fact_context: FactContext, context: str) -> Table:
    """Tabulate the count of each of a context's followers, what it gives up, and what it keeps."""
    discount = fixed_discount(fact_context)

    def row(label: str, count: int, followers: int) -> list[str]:
        lost = discount * followers
        return [label, f"{count:,}", numbers.trimmed(lost), numbers.trimmed(count - lost)]

    counts, shown = fact_context.counts(context), fact_context.followers(context)[:_MAX_FOLLOWERS]
    rows = [row(format_token(token), count, 1) for token, count in shown]
    if counts.right > len(shown):
        other_count = counts.frequency - sum(count for _, count in shown)
        rows.append(row(faint("all others"), other_count, counts.right - len(shown)))
    rows.append([strong(cell) for cell in row("total", counts.frequency, counts.right)])
    headings = (fact_context.formatter.noun, "count", "gives up", "keeps")
    return Table(f"What follows {fact_context.quoted(context)}", rows, "<>>>", headings)


def unigram_counts_table(fact_context: FactContext, word: str) -> Table:
    """Tabulate the counts from which Kneser-Ney's level 1 is computed for a word."""
    level = last_token(fact_context.with_model(2, "kn"), word).level(1)
    name = fact_context.quoted(word)
    rows = [
        [f"frequency of {name}", f"{fact_context.count(word):,}"],
        ["its continuation count", f"{level.adjusted:,}"],
        ["distinct bigrams", f"{level.total:,}"],
        ["distinct tokens, with </s>", f"{sum(level.n123):,}"],
        ["vocabulary size, σ", f"{fact_context.store.outcomes:,}"],
    ]
    return Table("In the whole corpus", rows, "<>", elastic=0)


def _working_table(fact_context: FactContext, argument: str) -> Table:
    """Tabulate each level's numbers. The argument is "N-GRAM" or "N-GRAM | HIGHEST LEVEL"."""
    ngram, highest = split_arguments(argument, 2)
    levels = worked_levels(fact_context, ngram)
    if highest:
        levels = levels[: parse_whole_number(highest, "level", 1, len(levels))]
    rows = [[faint(0), "", "", "", f"1/{fact_context.store.outcomes:,}"]]
    for level, gamma, _, result in levels:
        rows.append([faint(level.k), f"{level.adjusted:,}", f"{level.total:,}", gamma, result])
    rows[-1][-1] = marked("result.strong", rows[-1][-1])
    name = fact_context.formatter.quoted(last_token(fact_context, ngram).ngram(len(levels)).tokens)
    return Table(f"The levels of {name}", rows, ">>>>>", ("level", "count", "total", "γ", "P"))


FIGURES: Figures = {
    "corpus-sentences": sentences_table,
    "predecessors": _predecessors_table,
    "discounted": _discounted_table,
    "unigram-counts": unigram_counts_table,
    "kneser-ney-levels": _working_table,
}
