"""Reads an n-best list: the candidate texts that `rerank.py` orders, each with an id and a total.

A line is in the Moses format, `id ||| text ||| features ||| total`, or has columns between tabs: an
id, the text, and perhaps a total before or after the text. The columns' meaning is decided for the
whole list at once, since one candidate's text may well be a number. If it cannot be decided, the
list is refused.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cstlm.errors import FileError
from cstlm.plurals import counted
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import read_lines

_MOSES_FIELDS = 4
_FORMAT_HINT = (
    "write each line as an id, a tab and the text, with an optional tab and score after it, or as "
    "`id ||| text ||| features ||| total`"
)
# This also matches numbers that cannot be read, such as -1,5, so that they are reported.
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*|\.\d+)(?:e[-+]?\d+)?|-inf(?:inity)?|nan", re.IGNORECASE)
_FAIRSEQ_HYPOTHESIS = re.compile(rf"H-\d+\t(?:{_NUMBER.pattern})(?:\t|$)")
_HEADINGS = {"id", "text", "hypothesis", "sentence", "score", "total"}


class NbestEntry(NamedTuple):
    """One candidate of an n-best list. Candidates with the same `id` compete."""

    id: str
    text: str
    total: float  # the score from the program that wrote the list, or 0 if there is none


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def is_moses(self) -> bool:
        return "|||" in self.text.partition("\t")[0]

    @property
    def columns(self) -> list[str]:
        """The line's columns, without any empty ones at the end."""
        return [column.strip() for column in self.text.rstrip().split("\t")]


def _parse_total(text: str) -> float:
    try:
        total = float(text)
    except ValueError:
        total = math.nan
    if math.isnan(total):
        raise ValueError(f"its score, ‘{text:.20}’, is not a number" if text else "it has no score")
    return total


def _parse_moses(line: _Line) -> NbestEntry:
    fields = [field.strip() for field in line.text.split("|||")]
    if len(fields) < _MOSES_FIELDS:
        raise ValueError(f"it has only {counted(len(fields), 'field')}")
    if not fields[0]:
        raise ValueError("it has no id")
    return NbestEntry(fields[0], fields[1], _parse_total(fields[3]))


def _parse_columns(line: _Line, score_column: int | None) -> NbestEntry:
    name, *columns = line.columns
    if not name or "\t" not in line.text:
        raise ValueError("it does not have both an id and a text")
    if score_column is None:
        return NbestEntry(name, " ".join(columns), 0.0)
    if len(columns) > 2:
        raise ValueError(
            f"it has {len(columns) + 1} columns, so it is unclear which are the text and the score"
        )
    columns += [""] * (2 - len(columns))
    total = _parse_total(columns.pop(score_column - 1))
    return NbestEntry(name, columns[0], total)


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _holds_ranks(rows: Sequence[Sequence[str]], column: int) -> bool:
    """Return whether a column only numbers each id's candidates, from 0 or from 1."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[0]].append(row[column] if column < len(row) else "")
    return len(groups) < len(rows) and any(
        all(
            values == [str(rank) for rank in range(first, first + len(values))]
            for values in groups.values()
        )
        for first in (0, 1)
    )


def _require_ids_and_texts(rows: Sequence[Sequence[str]]) -> None:
    """Raise ValueError if a column of scores takes the place of the ids or of the texts."""
    ids = [row[0] for row in rows]
    if all(map(_is_number, ids)) and any(name.startswith("-") for name in ids):
        raise ValueError(
            "the first column contains scores, so there are no ids to group the candidates"
        )
    if all(len(row) == 2 and _is_number(row[1]) for row in rows):
        # A recogniser of digits may give candidates that are all whole numbers.
        are_digits = len(set(ids)) < len(ids) and all(row[1].isdigit() for row in rows)
        if not are_digits:
            raise ValueError(
                "there are two columns and the second contains scores, so either the ids or the "
                "texts are missing"
            )


def _find_score_column(rows: Sequence[Sequence[str]]) -> int | None:
    """Return the column with the scores, counting from 0, or None if there are no scores.

    Raise ValueError if the columns could mean several things.
    """
    wide_rows = [row for row in rows if len(row) > 2]
    second = sum(_is_number(row[1]) for row in wide_rows)
    later = sum(any(map(_is_number, row[2:])) for row in wide_rows)
    if second == later == 0:
        return None
    if second == later:
        raise ValueError(
            "more than one column contains numbers, so it is unclear which is the score"
        )
    column = 1 if second > later else 2
    if _holds_ranks(rows, column):
        raise ValueError(
            f"column {column + 1} seems to contain ranks rather than scores, so remove it"
        )
    return column


def _candidate_lines(name: str, lines: list[_Line]) -> list[_Line]:
    """Return the lines without a row of headings, or the rest of fairseq's output."""
    if hypotheses := [line for line in lines if _FAIRSEQ_HYPOTHESIS.match(line.text)]:
        if len(hypotheses) < len(lines):
            emit_note(f"{name} is the output of fairseq, so only its H- lines are read")
        return hypotheses
    has_headings = (
        lines and len(lines[0].columns) > 1 and {*map(str.lower, lines[0].columns)} <= _HEADINGS
    )
    return lines[1:] if has_headings else lines


def _parse_lines(name: str, lines: list[_Line], is_fairseq: bool) -> Iterator[NbestEntry]:
    rows = [line.columns for line in lines if not line.is_moses and "\t" in line.text]
    score_column = 1 if is_fairseq else None
    if rows and not is_fairseq:
        try:
            _require_ids_and_texts(rows)
            score_column = _find_score_column(rows)
        except ValueError as error:
            raise FileError(f"{name}: {error}; {_FORMAT_HINT}") from None
    if score_column is None and any(len(row) > 2 for row in rows):
        emit_note(
            f"{name} has no column of scores, so everything after the id is read as the "
            "candidate's text"
        )
    for line in lines:
        try:
            yield _parse_moses(line) if line.is_moses else _parse_columns(line, score_column)
        except ValueError as error:
            raise FileError(f"{name}, line {line.number}: {error}; {_FORMAT_HINT}") from None


def read_nbest_list(source: TextSource, encoding: str | None) -> list[NbestEntry]:
    """Return the candidates of an n-best list, in the order of its lines."""
    name = source.name
    numbered = enumerate(read_lines(source, encoding), 1)
    lines = [_Line(number, text.rstrip("\n")) for number, text in numbered if text.strip()]
    lines = _candidate_lines(name, lines)
    if not lines:
        raise FileError(f"{name} contains no candidates; {_FORMAT_HINT}")
    is_fairseq = bool(_FAIRSEQ_HYPOTHESIS.match(lines[0].text))
    entries = list(_parse_lines(name, lines, is_fairseq))
    if 1 < len(entries) == len({entry.id for entry in entries}):
        emit_note(
            f"every line of {name} has a different id, so there is nothing to rerank; give "
            "competing candidates the same id"
        )
    return entries
