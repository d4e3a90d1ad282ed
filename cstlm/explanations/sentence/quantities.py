"""Describes the quantities that Algorithm 3 computes at one level, as in Table 1 of the paper.

The numbers come from an `IndexWord`. Each one gets its notation, its meaning in words, and a link
to the page that shows how the engine found it.
"""

from typing import NamedTuple

from cstlm.draw.marks import faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, discount_set_step
from cstlm.explanations.sentence import operands
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import fill_template, missing_note
from cstlm.explanations.trace import Link
from cstlm.index.counts import CountSource
from cstlm.index.discounts import DiscountSet
from cstlm.model.scores import log10_of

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
    working: str = ""  # the notation with its numbers filled in, if it is a formula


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


def _digits_for_probability(word: IndexWord, k: int) -> int:
    """Return how many extra digits the operands of level k need to reproduce its probability."""
    level = word.level(k)

    def recompute(extra: int) -> str:
        discount = operands.value_of(operands.amount(level.discount, extra))
        gamma = operands.value_of(operands.amount(level.gamma, extra))
        below = operands.value_of(operands.probability(word.log10_below(k), extra))
        value = (level.adjusted - discount + gamma * below) / level.denominator
        # A result that lies halfway between two roundings might be rounded either way.
        low, high = (numbers.probability(log10_of(max(value, 0)) + by) for by in (-1e-12, 1e-12))
        return low if low == high else ""

    return operands.digits_needed(numbers.probability(level.log10), recompute)


def probability_formula(word: IndexWord, k: int) -> str:
    """Return the formula for the word's probability after level k, with its numbers filled in."""
    result = marked("result.strong", numbers.probability(word.log10_after(k)))
    if not k:
        return f"p₀ = 1 / σ = 1 / {word.sentence.scorer.store.outcomes} = {result}"
    method = word.sentence.scorer.method
    if not word.uses(k):
        return faint(f"This smoothing method does not use level {k}.")
    template = method.worked_formula if word.level(k).adjusted else method.worked_formula_unseen
    worked = fill_template(template, word, k, extra_digits=_digits_for_probability(word, k))
    return f"p{numbers.subscript(k)} = {worked} = {result}"


def uniform_meaning(word: IndexWord) -> str:
    """Explain level 0, the uniform distribution."""
    store = word.sentence.scorer.store
    noun = word.sentence.formatter.noun
    outcomes = f"the {noun}s of the corpus, </s> and <unk>"
    effect = f"This is why an unknown {noun} does not get 0."
    if store.settings.text.tokenizer:
        outcomes = "the tokenizer's tokens, including </s>"
        effect = "This is why a token that is not in the corpus does not get 0."
    if word.sentence.scorer.method.gives_zeros:
        effect = "However, this smoothing method gives the uniform level no weight."
    return (
        f"The uniform level gives the same probability to all σ = {store.outcomes:,} outcomes: "
        f"{outcomes}. {effect}"
    )


def _context_and_ngram(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter = word.sentence.formatter
    level = word.level(k)
    ngram, context = word.ngram(k), word.context(k)
    quoted = formatter.quoted(ngram.tokens)
    if k == 1:
        meaning = "The unigram level has an empty context, which is the root of the suffix tree."
        context_node = Quantity("context", "ε", "root", "", meaning)
        ngram_meaning = f"The interval of {quoted} is read directly from the array C."
    else:
        if not word.sentence.scorer.reuse:
            cost = "Reuse is off, so finding its interval takes a backward step."
        elif word.number:
            cost = f"Its interval was found for the previous {formatter.noun}, and is reused."
        else:
            cost = "Its interval is known from the start of the sentence."
        context_node = Quantity(
            "context",
            formatter.tokens(context.tokens),
            numbers.rows(level.context),
            REUSED if word.sentence.scorer.reuse else marked("fly", "searched"),
            f"The context {formatter.quoted(context.tokens)} occurs "
            f"{numbers.times(word.context_frequency(k))}. {cost}",
            Link("search", context, "the backward search", step=_LAST_BACKWARD_STEP),
        )
        ngram_meaning = f"One backward step from level {k - 1} finds the interval of {quoted}."
    if not level.frequency:
        ngram_meaning = f"{quoted} does not occur in the corpus, so its count is 0."
        if k > 1:
            ngram_meaning += " Its context does occur, so this level is still computed."
    link = Link("search", ngram, "the backward search", step=_LAST_BACKWARD_STEP)
    rows = numbers.rows(level.ngram_rows)
    ngram_node = Quantity("n-gram", formatter.tokens(ngram.tokens), rows, "", ngram_meaning, link)
    return context_node, ngram_node


def _count(word: IndexWord, k: int) -> Quantity:
    formatter = word.sentence.formatter
    scorer = word.sentence.scorer
    level = word.level(k)
    ngram = word.ngram(k)
    text, noun = formatter.tokens(ngram.tokens), formatter.noun
    if level.by_frequency:
        if not scorer.method.uses_continuation_counts:
            why = "This smoothing method uses no continuation counts"
        elif k == scorer.order:
            why = "This is the model's top level"
        else:
            why = "Nothing can precede <s>"
        notation = f"c({text})"
        meaning = f"{why}, so the count is the frequency of ‘{text}’."
    else:
        notation = f"N1+(•{formatter.gap}{text})"
        finding = "does not occur, so its count is 0"
        if level.adjusted:
            finding = (
                f"is preceded by {numbers.counted(level.adjusted, f'distinct {noun}')}. A rare "
                f"{noun} with many contexts can outscore a frequent {noun} with few"
            )
        meaning = f"This level uses the continuation count, and ‘{text}’ {finding}."
    link = Link("counts", ngram, "this count", row=FREQUENCY if level.by_frequency else LEFT)
    source = SOURCE_NAMES[level.count_source]
    return Quantity("count c", notation, str(level.adjusted), source, meaning, link)


def _total_meaning(word: IndexWord, k: int, followers: str) -> str:
    """Explain a level's total, and why it is not the context's frequency if the two differ."""
    level = word.level(k)
    kind = "frequencies" if level.by_frequency else "continuation counts"
    meaning = f"The total is the sum of the {kind} of all the {followers}."
    if k > 1 and level.total != word.context_frequency(k):
        meaning += (
            f" The context occurs {numbers.times(word.context_frequency(k))}, but each distinct "
            f"pair of a preceding and a following {word.sentence.formatter.noun} counts only once."
        )
    if level.denominator != level.total:
        denominator = numbers.trimmed(level.denominator, ",")
        meaning += f" This smoothing method adds γ to the total, and so divides by {denominator}."
    return meaning


def _total_and_followers(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    formatter = word.sentence.formatter
    level = word.level(k)
    context = word.context(k)
    text = formatter.tokens(context.tokens)
    gap = formatter.gap if k > 1 else ""
    source = SOURCE_NAMES[level.followers_source]
    if level.by_frequency:
        total_notation = f"c({text or 'ε'})"
        rows = (FREQUENCY, N123)
    else:
        total_notation = f"N1+(•{gap}{text}{gap}•)"
        rows = (SURROUNDING, N123_PRIME)
    prime = "" if level.by_frequency else "′"
    links = [Link("counts", context, "this count", row=row) for row in rows]
    if k == 1:  # The counts of the empty context come from the tallies of Algorithm 4.
        step = discount_set_step(1, level.by_frequency)
        links = [Link("discounts", None, "the unigram level's counts", step)] * 2
    followers = f"{formatter.noun}s " + (f"that follow ‘{text}’" if k > 1 else "in the corpus")
    kind = "count" if level.by_frequency else "continuation count"
    n1, n2, n3 = ({0: "none has", 1: "1 has"}.get(n, f"{n:,} have") for n in level.n123)
    return (
        Quantity(
            "total",
            total_notation,
            str(level.total),
            source,
            _total_meaning(word, k, followers),
            links[0],
        ),
        Quantity(
            "N1, N2, N3+",
            f"N{prime}{{1,2,3+}}({text or 'ε'}{gap}•)",
            numbers.comma_list(level.n123),
            source,
            f"Of the {followers}, {n1} a {kind} of 1, {n2} a {kind} of 2, and {n3} a {kind} of 3 "
            "or more.",
            links[1],
        ),
    )


def _gamma_meaning(word: IndexWord, k: int) -> str:
    """Explain the back-off weight that results from a level's discounted mass."""
    level = word.level(k)
    weight = numbers.fine_percent(level.gamma / level.denominator)
    divisor = "total" if level.denominator == level.total else "(total + γ)"
    return f"The lower level gets the back-off weight γ / {divisor}, which is {weight}."


def _gamma_working(word: IndexWord, k: int, discounts: DiscountSet) -> str:
    """Return the sum for γ, with enough digits in the discounts to reproduce it."""
    level = word.level(k)

    def terms(extra: int) -> list[tuple[str, int]]:
        values = (operands.amount(value, extra) for value in discounts.values)
        return list(zip(values, level.n123, strict=True))

    def recompute(extra: int) -> str:
        return numbers.trimmed(sum(operands.value_of(value) * n for value, n in terms(extra)))

    extra = operands.digits_needed(numbers.trimmed(level.gamma), recompute)
    return " + ".join(f"{value} × {n}" for value, n in terms(extra))


def _estimated_discount_and_gamma(
    word: IndexWord, k: int, discounts: DiscountSet
) -> tuple[Quantity, Quantity]:
    """Describe D and γ for a level whose discounts are estimated from the corpus."""
    level = word.level(k)
    name = "D(0)"
    meaning = "A count of 0 is not discounted."
    if level.adjusted:
        name = DISCOUNT_NAMES[min(level.adjusted, 3) - 1]
        meaning = f"The count is {level.adjusted:,}, so the discount is {name}"
        if word.sentence.scorer.method.discounts_per_level == 1:
            meaning += ". This smoothing method uses the same discount for every count."
        else:
            meaning += ", which applies to every count of 3 or more." if level.adjusted > 2 else "."
    if discounts.fallback_reason:
        meaning += f" This level uses the fallback discounts: {discounts.fallback_reason}."
    step = discount_set_step(discounts.level, discounts.is_top)
    link = Link("discounts", None, "these discounts", step)
    fallback = faint("* fallback") if discounts.fallback_reason else ""
    return (
        Quantity("discount D", name, numbers.trimmed(level.discount), fallback, meaning, link),
        Quantity(
            "discounted mass γ",
            "D1·N1 + D2·N2 + D3+·N3+",
            numbers.trimmed(level.gamma),
            "",
            f"γ is the sum of all the discounts in this context. {_gamma_meaning(word, k)}",
            link,
            _gamma_working(word, k, discounts),
        ),
    )


def _method_discount_and_gamma(word: IndexWord, k: int) -> tuple[Quantity, Quantity]:
    """Describe D and γ for a smoothing method that estimates no discounts."""
    level = word.level(k)
    method = word.sentence.scorer.method
    idea = method.idea
    freed = f"γ is the mass that this level sets aside. {_gamma_meaning(word, k)}"
    name, notation = "discounted mass γ", "set aside"
    if method.backs_off:
        name, notation = "back-off mass γ", f"{method.symbol} × total, if c is 0"
        freed = (
            "This smoothing method takes nothing from the counts. If the count is 0, it multiplies "
            f"the lower level's score by {method.symbol} = {method.parameter:g}."
        )
    return (
        Quantity("discount D", "subtracted from c", numbers.trimmed(level.discount), "", idea),
        Quantity(name, notation, numbers.trimmed(level.gamma), "", freed),
    )


def _probability(word: IndexWord, k: int) -> Quantity:
    method = word.sentence.scorer.method
    quantity = "probability" if word.sentence.scorer.is_normalised else "score"
    name = f"{quantity} p"
    if not word.uses(k):
        meaning = "This smoothing method uses only one context, and ignores the shorter ones."
        return Quantity(name, method.formula, "unused", "", meaning)
    action = "applies the smoothing method's formula to its count"
    if method.uses_continuation_counts:
        action = f"interpolates its discounted count with the probability from level {k - 1}"
    penalty = f" {missing_note(word)}." if word.missing_levels and k == word.top else ""
    return Quantity(
        name,
        method.formula,
        numbers.probability(word.level(k).log10),
        "",
        f"Level {k} {action}. This level's count contributes {numbers.percent(word.shares[k])} of "
        f"the final {quantity} of {word.quoted}.{penalty}",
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
