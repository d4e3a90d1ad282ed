"""Explains the tiers from `steps.py` in words and formulas."""

from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import filled, missing_note
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.flow.steps import Tier


def word_name(word: IndexWord) -> str:
    return "the end" if word.token == CLOSE_MARKER else word.sentence.formatter.quoted([word.token])


def context_name(word: IndexWord, k: int) -> str:
    tokens = word.context_tokens(k)
    is_start = len(tokens) == 1 and tokens[0] == OPEN_MARKER
    return "the start of a sentence" if is_start else word.sentence.formatter.quoted(tokens)


def _passing(word: IndexWord, tier: Tier) -> str:
    if not word.sentence.index_scorer.method.passing:
        return "Nothing is spared for the unseen."
    amount = marked("interval.strong", numbers.chance(tier.passed))
    passing = filled(word.sentence.index_scorer.method.passing, word, tier.levels[-1])
    return f"{passing}, {amount} of the whole, goes down."


def _own_part(word: IndexWord, k: int, is_worked_out: bool) -> str:
    level = word.level(k)
    total = numbers.short(level.denominator, ",")
    if is_worked_out or not level.discount:
        return f"{numbers.short(level.adjusted - level.discount)} / {total}"
    return f"({level.adjusted:,} − {numbers.short(level.discount)}) / {total}"


def _after_context(word: IndexWord, tier: Tier, token: str) -> str:
    k = tier.levels[0]
    level, context = word.level(k), context_name(word, k)
    occurs = f"{context[0].upper()}{context[1:]} occurs {numbers.times(word.context_frequency(k))}"
    if not level.adjusted:
        return (
            f"{occurs}, never before {token}, so {token} gets nothing here. {_passing(word, tier)}"
        )
    seen = f"{occurs}, {numbers.times(level.frequency)} before {token}."
    if level.adjusted != level.frequency:
        different = numbers.counted(level.adjusted, f"different {word.sentence.formatter.noun}")
        seen += f" Those come after {different}, and that is what counts here."
    method = word.sentence.index_scorer.method
    if method.backs_off and k < word.sentence.matched[word.number]:
        return f"{seen} But a longer context has seen {token} already, so it gets no more."
    giving, part = filled(method.giving, word, k, ","), strong(_own_part(word, k, True))
    return f"{seen} {giving}, so {token} gets {part}. {_passing(word, tier)}"


def narration(word: IndexWord, tier: Tier) -> str:
    if word.missing and not word.uses(word.top):
        return f"{missing_note(word)}."
    return _at_tier(word, tier) + (f" {missing_note(word)}." if word.missing else "")


def _at_tier(word: IndexWord, tier: Tier) -> str:
    formatter, (first, last) = word.sentence.formatter, (tier.levels[0], tier.levels[-1])
    token, noun = word_name(word), formatter.noun
    if first < last:
        gives = (
            f"give {token} {numbers.chance(tier.own)}" if tier.own else f"never come before {token}"
        )
        if not tier.own and first <= word.sentence.matched[word.number] and not word.is_unknown:
            gives = f"add nothing to {token}"
        lengths = (
            f"Contexts of {first - 1} to {last - 1} {noun}s"
            if first > 1
            else f"Contexts of up to {numbers.counted(last - 1, noun)}"
        )
        return (
            f"{lengths} are taken together. They {gives}. {_passing(word, tier) if first else ''}"
        )
    if not first and word.sentence.index_scorer.method.gives_zeros:
        return f"Nothing comes down this far, so a {noun} that was not seen above gets 0."
    if not first:
        outcomes = word.sentence.index_scorer.store.outcomes
        unknown = f"{token} is not in the corpus, so it gets only this.{word.spelling_hint}"
        return f"What is left is shared evenly among all {outcomes:,} possible {noun}s. " + (
            unknown if word.is_unknown else f"So even an unknown {noun} gets some."
        )
    if first > 1:
        return _after_context(word, tier, token)
    level = word.level(1)
    found = f"follows {numbers.counted(level.adjusted, f'different {noun}')}"
    why = f"That is its count, not how often it occurs, and all {noun}s count {level.total:,}."
    if level.by_frequency or not level.adjusted:
        found, why = (
            f"occurs {numbers.times(level.adjusted)}" if level.adjusted else "never occurs",
            "",
        )
    return f"Anywhere in the corpus, {token} {found}. {why} {_passing(word, tier)}".replace(
        "  ", " "
    )


def working(word: IndexWord, tier: Tier) -> str:
    level = word.level(k) if (k := tier.levels[0]) else None
    if tier.levels[1:] or not tier.own:
        return ""
    part = f"1 / {word.sentence.index_scorer.store.outcomes:,}"
    if level:
        part = _own_part(word, k, "{taken}" not in word.sentence.index_scorer.method.giving)
    own = marked("result.strong", numbers.chance(tier.own))
    return (
        f"the {numbers.chance(tier.reaching)} that came down × {part} = {own}"
        if k < word.top + word.missing
        else f"{part} = {own}"
    )


def handing_on(word: IndexWord) -> str:
    """Before anything is poured."""
    sentence, formatter = word.sentence, word.sentence.formatter
    token, handed = word_name(word), word.top - 1
    if not handed:
        return f"{token} has no context that the corpus knows, so only the lowest levels take part."
    if word.context_tokens(2)[0] == OPEN_MARKER:
        return f"Nothing is known yet but that a sentence starts. Press → to see what {token} gets."
    if not sentence.index_scorer.reuse:
        return f"Reuse is off, so each context of {token} is searched for again."
    previous = formatter.quoted([sentence.tokens[word.number - 1]])
    these = "This context ends" if handed == 1 else f"These {handed:,} contexts end"
    return (
        f"{these} with {previous}, and scoring {previous} has just found "
        f"{'it' if handed == 1 else 'them'} in the index. That is handed on to {token}, with "
        "no new search."
    )
