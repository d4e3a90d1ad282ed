"""The numbers of one level (the paper's Table 1), each with the place that explains it."""

from typing import NamedTuple

from cstlm.draw.marks import faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, set_number
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import filled
from cstlm.explanations.trace import Link
from cstlm.index.counts import CountSource
from cstlm.index.discounts import DiscountSet

# The rows of the Counts page, as `count_rows` lists them.
INTERVAL, FREQUENCY, LEFT, RIGHT, SURROUNDING, N123, N123_PRIME = range(7)
REUSED = marked("reused", "↺ reused")
SOURCE_NAMES = {
    CountSource.SIZE: "",
    CountSource.CACHE: marked("cached", "◆ cached"),
    CountSource.ON_THE_FLY: marked("fly", "◇ on the fly"),
    CountSource.TOTALS: marked("cached", "Σ stored"),
}


class Quantity(NamedTuple):
    name: str
    notation: str
    value: str
    source: str
    meaning: str
    link: Link | None = None


class LevelQuantities(NamedTuple):
    """In the order in which Algorithm 3 gets them."""

    context: Quantity
    ngram: Quantity
    adjusted: Quantity
    total: Quantity
    followers: Quantity
    discount: Quantity
    gamma: Quantity
    probability: Quantity


def probability_formula(word: IndexWord, k: int) -> str:
    result = marked("result.strong", numbers.probability(word.log10_after(k)))
    if not k:
        return f"p₀ = 1 / σ = 1 / {word.sentence.index_scorer.store.outcomes} = {result}"
    method = word.sentence.index_scorer.method
    if not word.uses(k):
        return faint(f"{method.name} does not use level {k}.")
    worked = filled(method.worked if word.level(k).adjusted else method.worked_unseen, word, k)
    return f"p{numbers.subscript(k)} = {worked} = {result}"


def uniform_meaning(word: IndexWord) -> str:
    store, noun = word.sentence.index_scorer.store, word.sentence.formatter.noun
    effect = f"That keeps an unknown {noun} above 0."
    if (method := word.sentence.index_scorer.method).gives_zeros:
        effect = f"But {method.name} passes nothing down to it."
    which = f"corpus's {noun}s, </s> and <unk>"
    if store.settings.text.tokenizer:
        which = "tokenizer's pieces, of which </s> is one"
    return (
        f"The recursion starts from an even share for all {store.outcomes:,} outcomes: "
        f"the {which}. {effect}"
    )


def _nodes(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter, level = word.sentence.formatter, word.level(k)
    ngram, context = word.ngram(k), word.context(k)
    quoted = formatter.quoted(ngram.tokens)
    if k == 1:
        context_node = Quantity("context", "ε", "root", "", "Level 1 has no context: the root.")
        found = f"The rows of {quoted} come straight from C."
    else:
        how = "The last word's search ended on this node, so it costs nothing."
        if not word.sentence.index_scorer.reuse:
            how = "With reuse off, finding it takes a backward step of its own."
        context_node = Quantity(
            "context",
            formatter.tokens(context.tokens),
            numbers.rows(level.context),
            REUSED if word.sentence.index_scorer.reuse else marked("fly", "searched"),
            f"{formatter.quoted(context.tokens)} occurs "
            f"{numbers.times(word.context_frequency(k))}. {how}",
            Link("search", context, "its search", step=-2),
        )
        found = f"One backward step from the level below finds {quoted}."
    if not level.frequency:
        found = f"{quoted} does not occur. Its context does, so this level still takes part."
    link = Link("search", ngram, "its search", step=-2)
    rows = numbers.rows(level.full)
    return context_node, Quantity("k-gram", formatter.tokens(ngram.tokens), rows, "", found, link)


def _count(word: IndexWord, k: int) -> Quantity:
    formatter, level, ngram = word.sentence.formatter, word.level(k), word.ngram(k)
    spelled = formatter.tokens(ngram.tokens)
    if level.by_frequency:
        why = (
            "Nothing can precede <s>"
            if k != word.sentence.index_scorer.order
            else "This is the top"
        )
        if not (method := word.sentence.index_scorer.method).counts_left_contexts:
            why = f"The smoothing is {method.name}"
        notation = f"c({spelled})"
        meaning = f"{why}, so the count is the plain frequency of ‘{spelled}’."
    else:
        notation = f"N1+(•{formatter.gap}{spelled})"
        meaning = (
            f"‘{spelled}’ follows {numbers.counted(level.adjusted, 'different symbol')}. A lower "
            "level counts contexts, not occurrences, so a rarer word can come out ahead."
        )
    link = Link("counts", ngram, "this count", row=FREQUENCY if level.by_frequency else LEFT)
    source = SOURCE_NAMES[level.count_source]
    return Quantity("c", notation, str(level.adjusted), source, meaning, link)


def _followers(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter, level, context = word.sentence.formatter, word.level(k), word.context(k)
    spelled, gap = formatter.tokens(context.tokens), formatter.gap if k > 1 else ""
    source, classes = SOURCE_NAMES[level.followers_source], level.followers[1:]
    if level.by_frequency:
        total, prime, rows = f"c({spelled or 'ε'})", "", (FREQUENCY, N123)
    else:
        total, prime, rows = f"N1+(•{gap}{spelled}{gap}•)", "′", (SURROUNDING, N123_PRIME)
    links = [Link("counts", context, "this count", row=row) for row in rows]
    if k == 1:  # Algorithm 4 counts these
        links = [Link("discounts", None, "the tallies", set_number(1, level.by_frequency))] * 2
    after = f"follow ‘{spelled}’" if k > 1 else "are in the corpus"
    return (
        Quantity(
            "d",
            total,
            str(level.total),
            source,
            f"The denominator adds up that same count over all the symbols that {after}.",
            links[0],
        ),
        Quantity(
            "N",
            f"N{prime}{{1,2,3+}}({spelled or 'ε'}{gap}•)",
            numbers.triple(classes),
            source,
            f"Of the symbols that {after}, {classes[0]:,} have a count of 1, {classes[1]:,} of 2, "
            f"and {classes[2]:,} of 3 or more.",
            links[1],
        ),
    )


def _estimated(word: IndexWord, k: int, discounts: DiscountSet) -> tuple[Quantity, Quantity]:
    level = word.level(k)
    name, taken = "D(0)", "A count of 0 has nothing to give, and stays 0."
    if level.adjusted:
        name = DISCOUNT_NAMES[min(level.adjusted, 3) - 1]
        taken = f"A count of {level.adjusted:,} gives up {name}"
        taken += ", as does every count from 3 up." if level.adjusted > 2 else "."
    if discounts.fallback_reason:
        taken += f" This level uses the fallback discounts: {discounts.fallback_reason}."
    link = Link("discounts", None, "this set", set_number(discounts.level, discounts.is_top))
    terms = zip(discounts.values, level.followers[1:], strict=True)
    fallback = faint("! fallback") if discounts.fallback_reason else ""
    return (
        Quantity("D", name, numbers.short(level.discount), fallback, taken, link),
        Quantity(
            "γ",
            " + ".join(f"{numbers.short(value)} × {count}" for value, count in terms),
            numbers.short(level.gamma),
            "",
            f"γ is all that the discounts take from this context's followers: "
            f"{numbers.percent(level.gamma / level.total)} of d. The level below shares it out.",
            link,
        ),
    )


def _by_formula(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    level, method = word.level(k), word.sentence.index_scorer.method
    share = numbers.percent(level.gamma / level.denominator)
    freed = f"γ is what this context leaves to the level below, which thus has a weight of {share}."
    return (
        Quantity("D", "taken off c", numbers.short(level.discount), "", method.idea),
        Quantity("γ", "left for below", numbers.short(level.gamma), "", freed),
    )


def _result(word: IndexWord, k: int) -> Quantity:
    method = word.sentence.index_scorer.method
    if not word.uses(k):
        return Quantity("p", method.formula, "unused", "", f"{method.title} uses one level alone.")
    does = "applies the formula to its count"
    if method.counts_left_contexts:
        does = "mixes its own discounted count with the level below"
    return Quantity(
        "p",
        method.formula,
        numbers.probability(word.level(k).log10),
        "",
        f"Level {k} {does}. That count gives "
        f"{numbers.percent(word.shares[k])} of the word's final probability.",
    )


def quantities(word: IndexWord, k: int) -> LevelQuantities:
    discounts = word.discounts(k)
    return LevelQuantities(
        *_nodes(word, k),
        _count(word, k),
        *_followers(word, k),
        *(_estimated(word, k, discounts) if discounts else _by_formula(word, k)),
        _result(word, k),
    )
