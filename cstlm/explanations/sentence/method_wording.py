"""A method's own words, with the numbers of one level filled in."""

from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord


def filled(template: str, word: IndexWord, k: int, separator: str = "") -> str:
    """`_methods.pyx` names the fields. The `separator` is for thousands."""
    index_scorer, level = word.sentence.index_scorer, word.level(k)
    counts = {"c": level.adjusted, "t": level.total, "u": sum(level.followers[1:])}
    fields = {
        name: f"{count:{separator}}"
        for name, count in (counts | {"σ": index_scorer.outcomes}).items()
    }
    taken = numbers.short(level.discount)
    return template.format(
        **fields,
        x=f"{index_scorer.method.parameter:g}",
        taken=taken,
        kept=f"{fields['c']} − {taken}" if level.adjusted else "0",
        freed=numbers.short(level.gamma),
        total=numbers.short(level.denominator, separator),
        p=numbers.probability(word.log10_after(0 if index_scorer.method.uses_one_level else k - 1)),
    )


def missing_note(word: IndexWord) -> str:
    """What the method makes of longer contexts that never occur, if it minds them."""
    if not word.missing:
        return ""
    formatter, method = word.sentence.formatter, word.sentence.index_scorer.method
    if method.uses_one_level:
        context = formatter.quoted(word.context_tokens(word.top + word.missing))
        result = "an even share" if method.missing_weight else "0"
        return f"The full context {context} never occurs, so every {formatter.noun} gets {result}"
    context = formatter.quoted(word.context_tokens(word.top + 1))
    longer = f", nor do {word.missing - 1:,} longer contexts" if word.missing > 2 else ""
    longer = ", nor does a longer context" if word.missing == 2 else longer
    return (
        f"{context} never occurs{longer}, so all is multiplied by {method.missing_weight:g} "
        f"{numbers.times(word.missing)}"
    )
