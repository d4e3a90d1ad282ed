"""Works out a word's probability, or a sentence's number, step by step under given conventions.

The results are marked lines that a reader can repeat on a calculator. `diagnosis.py` places them
under its explanations.
"""

import math

import numpy as np

from cstlm.draw.marks import faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.check.conventions import Conventions
from cstlm.explanations.check.level_counts import LevelCounts
from cstlm.explanations.check.rescoring import Rescorer, TextToken
from cstlm.explanations.check.scales import Scale
from cstlm.explanations.token_format import BasicTokenFormatter, format_token
from cstlm.model.smoothing._given_counts import score_given_counts, split_given_counts
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

_DIGITS = 6  # significant digits
_MAX_STEPS = 5  # The middle of a longer working is left out.
_MAX_LISTED_TOKENS = 30
_LABEL_WIDTH = 10


def decimal(value: float, digits: int = _DIGITS) -> str:
    return f"{value:.{digits}g}".replace("-", numbers.MINUS).replace("inf", "∞")


def _probability(log10: float) -> str:
    value = 10**log10
    return decimal(value) if value else numbers.probability(log10)


def _formatter(rescorer: Rescorer) -> BasicTokenFormatter:
    return BasicTokenFormatter(rescorer.corpus.scorer.words, rescorer.corpus.scorer.text)


def describe_token(rescorer: Rescorer, token: TextToken) -> str:
    """Name a token by its spelling and the tokens just before it, as in "‘tea’ after ‘sell’"."""
    spellings = rescorer.corpus.encoded(rescorer.sentences[token.sentence].text).tokens
    formatter = _formatter(rescorer)
    shown = 8 if formatter.by_character else 2
    before = [OPEN_MARKER, *spellings[: token.number], *[CLOSE_MARKER] * token.repeat][-shown:]
    return f"{formatter.quoted([token.spelling])} after {formatter.quoted(before)}"


def _level_steps(
    rescorer: Rescorer, conventions: Conventions, levels: list[LevelCounts], missing: int
) -> list[str]:
    """Return the formula of each level that the smoothing method uses, with its result."""
    method, size = conventions.method, rescorer.vocabulary_size(conventions)
    assert method
    corpus = rescorer.corpus_for(conventions)
    smoother = corpus.smoother(conventions.order, method, conventions.padding)
    # Scoring the first k levels as though they were a token gives the probability after level k.
    prefixes = [*((0, k, 0) for k in range(len(levels) + 1)), (0, len(levels), missing)]
    (log10,) = score_given_counts(
        smoother,
        np.array(levels, np.uint64),
        np.array(prefixes, np.uint64),
        np.array([size], float),
        not conventions.no_uniform_level,
    )
    after = [_probability(each) for each in log10]

    def step(k: int, level: LevelCounts) -> str:
        discount, mass = split_given_counts(smoother, k, level)
        template = method.worked_formula if level.count else method.worked_formula_unseen
        if k == 1 and conventions.no_uniform_level:
            template = "{c} / {t}"
        formula = template.format(
            c=level.count,
            t=level.total,
            u=level.distinct,
            σ=f"{size:.0f}",
            p=after[k - 1],
            parameter=decimal(method.parameter),
            discounted_count=f"{level.count} − {decimal(discount)}" if level.count else "0",
            discounted_mass=decimal(mass),
        )
        return f"p{numbers.subscript(k)} = {formula} = {after[k]}"

    steps = [step(k, level) for k, level in enumerate(levels, 1)]
    if missing and method.uses_one_level and method.missing_weight is not None:
        result = f"1 / {size:.0f} = {after[-1]}" if method.missing_weight else "0"
        return [f"The context does not occur, so p = {result}"]
    if method.uses_one_level:
        return steps[-1:]
    if not conventions.no_uniform_level:
        steps.insert(0, f"p₀ = 1 / {size:.0f} = {after[0]}")
    if missing and method.missing_weight:
        weights = f"{decimal(method.missing_weight)}{f'^{missing}' if missing > 1 else ''}"
        steps.append(f"The longer contexts do not occur: {weights} × {after[-2]} = {after[-1]}")
    return steps


def token_working(
    label: str, rescorer: Rescorer, conventions: Conventions, token: TextToken
) -> list[str]:
    """Return the steps by which a program with these conventions scores a token."""
    tokens = [each for each in rescorer.tokens(conventions) if each.sentence == token.sentence]
    index = next((i for i, each in enumerate(tokens) if each.place == token.place), None)
    text = rescorer.sentences[token.sentence].text
    if index is None or not tokens[index].is_scored(conventions):
        steps = ["not scored"]
    elif conventions.method:
        levels, missing = rescorer.corpus_for(conventions).levels(text, conventions)[index]
        steps = _level_steps(rescorer, conventions, levels, missing)
    else:
        steps = [f"p = {_probability(rescorer.corpus.scores(text).log10[index])}"]
    if len(steps) > _MAX_STEPS:
        steps = [*steps[:2], "…", *steps[-2:]]
    formula, equals, result = steps[-1].rpartition(" = ")
    steps[-1] = formula + equals + marked("result.strong", result)
    labels = [strong(label.ljust(_LABEL_WIDTH)), *[" " * _LABEL_WIDTH] * (len(steps) - 1)]
    return [name + step for name, step in zip(labels, steps, strict=True)]


def conversion(scale: Scale, log10: float, tokens: int) -> str:
    """Return the formula that turns a total log10 probability into a number on this scale."""
    result, operand = decimal(scale.from_log10(log10, tokens)), decimal(scale.sign * log10, 8)
    if scale.is_per_token:
        formula = f"10^({operand} / {tokens})" if tokens > 1 else f"10^{operand}"
    elif not scale.base:
        formula = f"10^({operand})"
    else:
        formula = f"{operand} / {decimal(math.log10(scale.base), 8)}"
    steps = [scale.singular.removeprefix("a "), *([] if scale.base == 10 else [formula])]
    return " = ".join([*steps, marked("result.strong", result)])


def sentence_working(rescorer: Rescorer, index: int, scale: Scale) -> list[str]:
    """Return our score for each token of a sentence, their sum, and that sum on this scale."""
    text = rescorer.sentences[index].text
    spellings, scores = rescorer.corpus.encoded(text).tokens, rescorer.corpus.scores(text)
    lines = [
        f"{numbers.signed(log10, 6):>11}  {format_token(spelling)}"
        + (faint("  unknown") if is_unknown else "")
        for spelling, log10, is_unknown in zip(spellings, scores.log10, scores.oov, strict=True)
    ]
    if len(lines) > _MAX_LISTED_TOKENS:
        lines[_MAX_LISTED_TOKENS - 2 : -1] = [f"{'…':>11}"]
    total = float(scores.log10.sum())
    lines = [faint(f"{'log10 p':>11}"), *lines, f"{numbers.signed(total, 6):>11}  {faint('sum')}"]
    if (scale.base, scale.sign) == (10, 1):
        return lines
    return [*lines, conversion(scale, total, len(spellings))]
