"""Describes the quantities that Algorithm 3 computes at one level, as in Table 1 of the paper.

The numbers come from an `IndexWord`. Each one gets its notation, its meaning in words, and a link
to the page that shows how the engine found it.
"""

from typing import NamedTuple

from cstlm.draw.marks import faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, discount_set_step
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import fill_template
from cstlm.explanations.trace import Link
from cstlm.index.counts import CountSource
from cstlm.index.discounts import DiscountSet

# The rows of the Counts page, in the order in which `count_rows` lists them.
INTERVAL, FREQUENCY, LEFT, RIGHT, SURROUNDING, N123, N123_PRIME = range(7)
REUSED = marked("reused", "↺ reused")
SOURCE_NAMES = {
    CountSource.SIZE: "",
    CountSource.CACHE: marked("cached", "◆ cached"),
    CountSource.ON_THE_FLY: marked("fly", "◇ on the fly"),
    CountSource.TOTALS: marked("cached", "Σ stored"),
}
_LAST_BACKWARD_STEP = -2  # In the trace of a search, only the conclusion comes later.


class Quantity(NamedTuple):
    """One row in the table of a level's quantities."""

    name: str
    notation: str
    value: str
    source: str  # where the engine got the value, such as the cache
    meaning: str
    link: Link | None = None


class LevelQuantities(NamedTuple):
    """The quantities of one level, in the order in which Algorithm 3 computes them."""

    context: Quantity
    ngram: Quantity
    adjusted: Quantity
    total: Quantity
    followers: Quantity
    discount: Quantity
    gamma: Quantity
    probability: Quantity


def probability_formula(word: IndexWord, k: int) -> str:
    """Return the formula for the word's probability after level k, with its numbers filled in."""
    result = marked("result.strong", numbers.probability(word.log10_after(k)))
    if not k:
        return f"p₀ = 1 / σ = 1 / {word.sentence.scorer.store.outcomes} = {result}"
    method = word.sentence.scorer.method
    if not word.uses(k):
        return faint(f"{method.name} does not use level {k}.")
    worked = fill_template(
        method.worked_formula if word.level(k).adjusted else method.worked_formula_unseen, word, k
    )
    return f"p{numbers.subscript(k)} = {worked} = {result}"


def uniform_meaning(word: IndexWord) -> str:
    """Explain level 0, the uniform distribution."""
    store = word.sentence.scorer.store
    method = word.sentence.scorer.method
    noun = word.sentence.formatter.noun
    effect = f"That keeps an unknown {noun} above 0."
    if method.gives_zeros:
        effect = f"But {method.name} passes nothing down to it."
    outcomes = f"corpus's {noun}s, </s> and <unk>"
    if store.settings.text.tokenizer:
        outcomes = "tokenizer's pieces, of which </s> is one"
    return (
        f"The recursion starts from an even share for all {store.outcomes:,} outcomes: "
        f"the {outcomes}. {effect}"
    )


def _context_and_ngram(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter = word.sentence.formatter
    level = word.level(k)
    ngram, context = word.ngram(k), word.context(k)
    quoted = formatter.quoted(ngram.tokens)
    if k == 1:
        context_node = Quantity("context", "ε", "root", "", "Level 1 has no context: the root.")
        ngram_meaning = f"The rows of {quoted} come straight from C."
    else:
        cost = "The last word's search ended on this node, so it costs nothing."
        if not word.sentence.scorer.reuse:
            cost = "With reuse off, finding it takes a backward step of its own."
        context_node = Quantity(
            "context",
            formatter.tokens(context.tokens),
            numbers.rows(level.context),
            REUSED if word.sentence.scorer.reuse else marked("fly", "searched"),
            f"{formatter.quoted(context.tokens)} occurs "
            f"{numbers.times(word.context_frequency(k))}. {cost}",
            Link("search", context, "its search", step=_LAST_BACKWARD_STEP),
        )
        ngram_meaning = f"One backward step from the level below finds {quoted}."
    if not level.frequency:
        ngram_meaning = (
            f"{quoted} does not occur. Its context does, so this level still takes part."
        )
    link = Link("search", ngram, "its search", step=_LAST_BACKWARD_STEP)
    rows = numbers.rows(level.ngram_rows)
    ngram_node = Quantity("k-gram", formatter.tokens(ngram.tokens), rows, "", ngram_meaning, link)
    return context_node, ngram_node


def _count(word: IndexWord, k: int) -> Quantity:
    formatter = word.sentence.formatter
    scorer = word.sentence.scorer
    level = word.level(k)
    ngram = word.ngram(k)
    text = formatter.tokens(ngram.tokens)
    if level.by_frequency:
        if not scorer.method.uses_continuation_counts:
            why = f"The smoothing is {scorer.method.name}"
        elif k == scorer.order:
            why = "This is the top"
        else:
            why = "Nothing can precede <s>"
        notation = f"c({text})"
        meaning = f"{why}, so the count is the plain frequency of ‘{text}’."
    else:
        notation = f"N1+(•{formatter.gap}{text})"
        meaning = (
            f"‘{text}’ follows {numbers.counted(level.adjusted, 'different symbol')}. A lower "
            "level counts contexts, not occurrences, so a rarer word can come out ahead."
        )
    link = Link("counts", ngram, "this count", row=FREQUENCY if level.by_frequency else LEFT)
    source = SOURCE_NAMES[level.count_source]
    return Quantity("c", notation, str(level.adjusted), source, meaning, link)


def _total_and_followers(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter = word.sentence.formatter
    level = word.level(k)
    context = word.context(k)
    text = formatter.tokens(context.tokens)
    gap = formatter.gap if k > 1 else ""
    source = SOURCE_NAMES[level.followers_source]
    n123 = level.n123
    if level.by_frequency:
        total_notation = f"c({text or 'ε'})"
        rows = (FREQUENCY, N123)
    else:
        total_notation = f"N1+(•{gap}{text}{gap}•)"
        rows = (SURROUNDING, N123_PRIME)
    prime = "" if level.by_frequency else "′"
    links = [Link("counts", context, "this count", row=row) for row in rows]
    if k == 1:  # The counts of the empty context come from the tallies of Algorithm 4.
        links = [
            Link("discounts", None, "the tallies", discount_set_step(1, level.by_frequency))
        ] * 2
    after = f"follow ‘{text}’" if k > 1 else "are in the corpus"
    return (
        Quantity(
            "d",
            total_notation,
            str(level.total),
            source,
            f"The denominator adds up that same count over all the symbols that {after}.",
            links[0],
        ),
        Quantity(
            "N",
            f"N{prime}{{1,2,3+}}({text or 'ε'}{gap}•)",
            numbers.comma_list(n123),
            source,
            f"Of the symbols that {after}, {n123[0]:,} have a count of 1, {n123[1]:,} of 2, "
            f"and {n123[2]:,} of 3 or more.",
            links[1],
        ),
    )


def _estimated_discount_and_gamma(
    word: IndexWord, k: int, discounts: DiscountSet
) -> tuple[Quantity, Quantity]:
    """Describe D and γ for a level whose discounts are estimated from the corpus."""
    level = word.level(k)
    name = "D(0)"
    meaning = "A count of 0 has nothing to give, and stays 0."
    if level.adjusted:
        name = DISCOUNT_NAMES[min(level.adjusted, 3) - 1]
        meaning = f"A count of {level.adjusted:,} gives up {name}"
        meaning += ", as does every count from 3 up." if level.adjusted > 2 else "."
    if discounts.fallback_reason:
        meaning += f" This level uses the fallback discounts: {discounts.fallback_reason}."
    link = Link("discounts", None, "this set", discount_set_step(discounts.level, discounts.is_top))
    terms = zip(discounts.values, level.n123, strict=True)
    fallback = faint("! fallback") if discounts.fallback_reason else ""
    return (
        Quantity("D", name, numbers.trimmed(level.discount), fallback, meaning, link),
        Quantity(
            "γ",
            " + ".join(f"{numbers.trimmed(value)} × {count}" for value, count in terms),
            numbers.trimmed(level.gamma),
            "",
            f"γ is all that the discounts take from this context's followers: "
            f"{numbers.percent(level.gamma / level.total)} of d. The level below shares it out.",
            link,
        ),
    )


def _method_discount_and_gamma(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    """Describe D and γ for a smoothing method that estimates no discounts."""
    level = word.level(k)
    method = word.sentence.scorer.method
    share = numbers.percent(level.gamma / level.denominator)
    freed = f"γ is what this context leaves to the level below, which thus has a weight of {share}."
    return (
        Quantity("D", "taken off c", numbers.trimmed(level.discount), "", method.idea),
        Quantity("γ", "left for below", numbers.trimmed(level.gamma), "", freed),
    )


def _probability(word: IndexWord, k: int) -> Quantity:
    method = word.sentence.scorer.method
    if not word.uses(k):
        return Quantity("p", method.formula, "unused", "", f"{method.title} uses one level alone.")
    action = "applies the formula to its count"
    if method.uses_continuation_counts:
        action = "mixes its own discounted count with the level below"
    return Quantity(
        "p",
        method.formula,
        numbers.probability(word.level(k).log10),
        "",
        f"Level {k} {action}. That count gives "
        f"{numbers.percent(word.shares[k])} of the word's final probability.",
    )


def level_quantities(word: IndexWord, k: int) -> LevelQuantities:
    """Describe each quantity of a word's level k, which must be at least 1."""
    discounts = word.discounts(k)
    if discounts:
        discount, gamma = _estimated_discount_and_gamma(word, k, discounts)
    else:
        discount, gamma = _method_discount_and_gamma(word, k)
    return LevelQuantities(
        *_context_and_ngram(word, k),
        _count(word, k),
        *_total_and_followers(word, k),
        discount,
        gamma,
        _probability(word, k),
    )
