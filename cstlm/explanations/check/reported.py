"""The numbers that another program reported, and how exact each of them is.

They come from pasted text or from a caller's lists. `scores_file.py` reads them from a file.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from cstlm.errors import UsageError
from cstlm.plurals import counted
from cstlm.text.visible import visible

# The relative error allowed for 32-bit arithmetic. KenLM's is up to 2e-7 for a word, 4e-7 for a
# sentence, and 2e-6 for a sentence of over a thousand words.
_SINGLE_PRECISION_ERROR = 4e-6
_SINGLE_PRECISION_DIGITS = 9  # enough to identify any 32-bit float
# A 32-bit float has 24 significant bits, and a sum of them in 64 bits has a few more. A 64-bit
# result has about 53, unless it is a simple fraction such as 3/1024.
_SINGLE_PRECISION_BITS = range(13, 37)

_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,6})?|inf(?:inity)?)", re.I | re.A)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "∞": "inf"})
_TYPED_VALUE = re.compile(r"(?:(?:np|numpy)\.float(?:32|64)|tensor)\(([^(),\[\]]*)\)")
_ARRAY = re.compile(r"(?:(?:np\.)?array|tensor)\((\[.*\])(?:,\s*dtype=[\w.]+)?\)", re.S)
# A comma between digits may be inside a number, and so may a no-break or thin space.
_SEPARATOR = re.compile(r",?[ \t\r\n]\s*|,(?=[-−])|,$|,?\s+(?!\d{3})")


class ReportedNumber(NamedTuple):
    """One number, which stands for any true value within `margin` of `value`."""

    text: str  # as the user gave it, for messages
    value: float  # never NaN, but it may be infinite
    # Half a unit of the last digit, or more if the program is known to be less exact. It is 0 for
    # an infinity, and for "0" or "0.0", which is how programs print an exact zero.
    margin: float


class ReportedSentence(NamedTuple):
    """A sentence with one number for all of it, or with one number for each scored token."""

    line: int  # the line of the file, or the position in the caller's list, counted from 1
    text: str
    numbers: tuple[ReportedNumber, ...]  # never empty


class ReportedScores(NamedTuple):
    """Everything that another program reported."""

    sentences: list[ReportedSentence]  # never empty
    program: str = ""  # "KenLM" or "SRILM" if the format shows it; their numbers are log10


def quoted(text: str) -> str:
    """Return the start of a user's text in quotation marks, for a message."""
    return f"‘{visible(text[:30])}{'…' if len(text) > 30 else ''}’"


def significant_digits(number: ReportedNumber) -> int:
    """Return how many digits were given, apart from leading zeros."""
    return len(re.sub(r"\D", "", number.text.lower().partition("e")[0]).lstrip("0"))


def with_single_precision(number: ReportedNumber) -> ReportedNumber:
    """Return the number with a margin that allows for 32-bit arithmetic."""
    if math.isinf(number.value) or number.value == 0:
        return number
    # A negative number is a logarithm. Near 0, it inherits the error of a probability near 1.
    size = max(-number.value, 1) if number.value < 0 else number.value
    return number._replace(margin=max(number.margin, size * _SINGLE_PRECISION_ERROR))


def _is_single_precision(number: ReportedNumber) -> bool:
    """Return whether a number is evidently a 32-bit result that was printed as a 64-bit one."""
    if significant_digits(number) <= _SINGLE_PRECISION_DIGITS or number.value.is_integer():
        return False
    return number.value.as_integer_ratio()[0].bit_length() in _SINGLE_PRECISION_BITS


def _are_single_precision(numbers: Sequence[ReportedNumber]) -> bool:
    """Return whether most numbers are evidently 32-bit. A few such results happen to be short."""
    return 2 * sum(map(_is_single_precision, numbers)) > len(numbers)


def _allow_for_perplexity(sentence: ReportedSentence) -> ReportedSentence:
    """Widen the margin of a perplexity that was computed from a 32-bit sum of log10 values.

    The `kenlm` module does that. Undoing its last step gives the 32-bit sum back, which happens by
    accident to fewer than one number in a million.
    """
    number, *others = sentence.numbers
    if others or number.value <= 1 or significant_digits(number) <= _SINGLE_PRECISION_DIGITS:
        return sentence
    total = math.log10(number.value) * (len(sentence.text.split()) + 1)
    if not math.isclose(total, float(np.float32(total)), rel_tol=1e-14):
        return sentence
    margin = number.value * max(math.log(number.value), 1) * _SINGLE_PRECISION_ERROR
    return sentence._replace(numbers=(number._replace(margin=margin),))


def allow_for_single_precision(sentences: list[ReportedSentence]) -> list[ReportedSentence]:
    """Widen the margins if the numbers, taken together, show that they were computed in 32 bits."""
    if not _are_single_precision([number for each in sentences for number in each.numbers]):
        return list(map(_allow_for_perplexity, sentences))
    return [
        sentence._replace(numbers=tuple(map(with_single_precision, sentence.numbers)))
        for sentence in sentences
    ]


def _why_not_a_number(text: str) -> str:
    if text.lower().lstrip("+-") == "nan":
        return (
            f"{quoted(text)} means that the program's result was not a number; look there for "
            "0/0 or the logarithm of a negative number"
        )
    if re.search(r"\d[,\s'’]\d", text):
        return (
            f"{quoted(text)} could be read in more than one way; write numbers like 1204.5, with "
            "a decimal point and no thousands separator, and put spaces between them"
        )
    return f"{quoted(text)} is not a number; write only numbers, such as 314.24, -2.5 or 1.2e-07"


def parse_number(text: str) -> ReportedNumber:
    """Parse one number, whose margin is half a unit of its last digit."""
    plain = text.translate(_TYPOGRAPHY)
    if not _NUMBER.fullmatch(plain):
        raise UsageError(_why_not_a_number(text))
    exact, value = Decimal(plain), float(plain)
    if exact.is_infinite():
        return ReportedNumber(text, value, 0.0)
    if math.isinf(value) or (exact and not value):
        raise UsageError(
            f"{quoted(text)} is outside the range of a 64-bit float; give its logarithm instead"
        )
    last_place = int(exact.as_tuple().exponent)
    # Scientific notation never rounds a small number to zero.
    is_exact_zero = not exact and (last_place >= -1 or "e" in plain.lower())
    number = ReportedNumber(text, value, 0.0 if is_exact_zero else float(f"5e{last_place - 1}"))
    return with_single_precision(number) if _is_single_precision(number) else number


def _without_list_syntax(text: str) -> str:
    """Return the items of a printed list, tuple or array, without the names of their types."""
    if array := _ARRAY.fullmatch(text):
        text = array[1]
    text = _TYPED_VALUE.sub(r"\1", text)
    # Without a comma, parentheses are not a tuple, and may be a spreadsheet's minus sign.
    if text[:1] + text[-1:] == "[]" or (text[:1] + text[-1:] == "()" and "," in text):
        return text[1:-1].strip()
    return text


def _split_at_commas(item: str) -> list[str]:
    """Split "0.1,0.25", in which the decimal points show that the comma separates numbers."""
    parts = item.split(",")
    return parts if all(part.count(".") == 1 for part in parts) else [item]


def parse_numbers(text: str) -> tuple[ReportedNumber, ...]:
    """Parse numbers that are separated by white space, or printed as a Python list."""
    items = filter(None, _SEPARATOR.split(_without_list_syntax(text.strip())))
    numbers = tuple(parse_number(part) for item in items for part in _split_at_commas(item))
    if not numbers:
        raise UsageError("there is no number; give one for the sentence, or one for each token")
    if "float32" in text or _are_single_precision(numbers):
        return tuple(map(with_single_precision, numbers))
    return numbers


def _items_of(value: object) -> list[object] | None:
    """Return the items of an ordered collection, or None if `value` is anything else."""
    dimensions = getattr(value, "ndim", 1)
    is_table = hasattr(value, "columns")  # Iterating over a DataFrame gives its headings.
    if isinstance(value, str | bytes | Mapping | Set) or is_table or dimensions == 0:
        return None
    if dimensions == 1 and hasattr(value, "to_numpy"):  # Iterating would hide the 32-bit type.
        value = value.to_numpy()
    return list(value) if isinstance(value, Iterable) else None


def _text_of(text: object) -> str:
    if isinstance(text, str):
        return str(text)
    if not isinstance(text, bytes):
        raise UsageError(
            f"expected text, not {type(text).__name__}; pass a string or a list of words"
        )
    try:
        return text.decode()
    except UnicodeDecodeError:
        raise UsageError("these bytes are not UTF-8; decode them, and pass a string") from None


def _sentence_text(sentence: object) -> str:
    words = _items_of(sentence)
    return _text_of(sentence).rstrip("\r\n") if words is None else " ".join(map(_text_of, words))


def _numbers_of_value(value: object) -> tuple[ReportedNumber, ...]:
    if isinstance(value, str | bytes):
        return parse_numbers(_text_of(value))
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # a NumPy or PyTorch scalar
        if isinstance(value, np.float32):
            return (with_single_precision(parse_number(str(value))),)
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise UsageError(
            f"expected a number, not {type(value).__name__}; pass one number for the sentence, "
            "or a list with one number for each token"
        )
    return (parse_number(str(value if isinstance(value, int | Decimal) else float(value))),)


def _numbers_of_score(score: object) -> tuple[ReportedNumber, ...]:
    values = _items_of(score)
    if values is None:
        return _numbers_of_value(score)
    if not values:
        raise UsageError("its list of scores is empty; pass one number for each token")
    return tuple(number for value in values for number in _numbers_of_value(value))


def _paired(sentences: object, scores: object) -> Sequence[tuple[object, object]]:
    """Return each sentence with its score, which may be a collection of numbers."""
    texts = [sentences] if isinstance(sentences, str | bytes) else _items_of(sentences)
    if texts is None:
        raise UsageError(
            f"expected a list of sentences, not {type(sentences).__name__}; pass a list of strings"
        )
    if not texts:
        raise UsageError("there are no sentences to check; pass at least one, with its score")
    values = _items_of(scores)
    if values is None:
        if len(texts) > 1 and not isinstance(scores, Real):
            raise UsageError(
                f"expected a list of scores, not {type(scores).__name__}; pass a list with one "
                "score for each sentence, in the same order"
            )
        values = [scores]
    if len(texts) == 1 and len(values) > 1 and not any(map(_items_of, values)):
        return [(texts[0], values)]
    if len(texts) != len(values):
        raise UsageError(
            f"got {counted(len(texts), 'sentence')} but {counted(len(values), 'score')}; pass one "
            "number, or one list of numbers, for each sentence"
        )
    return list(zip(texts, values, strict=True))


def reported_from_lists(sentences: object, scores: object) -> ReportedScores:
    """Pair a caller's sentences with their scores. One sentence need not be in a list.

    A sentence is a string, bytes or a list of words. A score is a number, a string of numbers, or a
    sequence of these. A float has the digits that Python prints for it.
    """
    reported = []
    for position, (sentence, score) in enumerate(_paired(sentences, scores), 1):
        try:
            text, numbers = _sentence_text(sentence), _numbers_of_score(score)
        except UsageError as error:
            raise UsageError(f"sentence {position}: {error}") from None
        reported.append(ReportedSentence(position, text, numbers))
    return ReportedScores(allow_for_single_precision(reported))
