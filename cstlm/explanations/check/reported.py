"""The numbers that another program reported, and how exact each of them is."""

from typing import NamedTuple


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
