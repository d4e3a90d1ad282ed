"""Reads the file of another program's scores that `cstlm check` is given.

The file is a table with a sentence, a tab and its numbers on each line, or the output of KenLM's
`query`, or that of SRILM's `ngram -debug 2`. A line that is not understood is an error and is never
skipped, since a sentence that was left out would seem to agree.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.explanations.check.reported import (
    ReportedNumber,
    ReportedScores,
    ReportedSentence,
    allow_for_single_precision,
    parse_number,
    parse_numbers,
    quoted,
    significant_digits,
    with_single_precision,
)
from cstlm.plurals import counted
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import read_lines

_START, _END = "<s>", "</s>"
_FEWEST_PRINTED_DIGITS = 6  # the default of C++, which older versions of both toolkits use
# A score is a sum of a probability and some back-off weights. Each was rounded in the ARPA file.
_ROUNDED_TERMS = 6

_TABLE_REMEDY = "write a sentence, a tab, and then one number, or one number for each token"
_SENTENCE_HEADING = re.compile(r"#? ?(?:sentences?|sents?|texts?|inputs?|lines?)", re.I)
_SCORE_HEADING = re.compile(r"(?!-?(?:inf|infinity|nan|none)\b|.*\([-\[\d])-?[a-z]", re.I)
_SUMMARY_LABEL = re.compile(r"(?:total|sum|mean|average|overall):?", re.I)
_QUOTED_CELL = re.compile(r'"(?:[^"]|"")*"')

# Spaces may take the place of tabs in both toolkits' output, as when it is copied from a terminal.
_KENLM_TOKEN = re.compile(r"\s*(\S+)=\d+ \d+ (\S+)", re.A)
_KENLM_TOTAL = re.compile(r"Total: (\S+) OOV: \d+")
_KENLM_SIGNATURE = re.compile(
    r"Total: \S+ OOV: \d+\s*$|</s>=\d+ \d+ -|=\d+ \d+ \S+\t\S+=\d|^Perplexity including OOVs:"
)
_KENLM_MESSAGE = re.compile(
    r"(?:Perplexity (?:in|ex)cluding OOVs|OOVs|Tokens):\s|Name:\S+\s+Vm|RSSMax:|Reading \S"
    r"|Loading the LM |This binary file contains |The ARPA file is missing |----5---10|\*+$"
)
_KENLM_REMEDY = "pass the whole output of `query MODEL < SENTENCES`, with no other options"

_SRILM_TOKEN = re.compile(
    r"\s*p\( (?P<word>\S+) \| \S* (?P<continues>\.\.\.)?\)\s+= ?(?P<tags>(?:\[[^\]]*\])*) +\S+ "
    r"\[ (?P<log10>\S+) \](?: / \S+)?\s*",
    re.A,
)
_SRILM_TOTALS = re.compile(r"\s*\S+ zeroprobs, logprob= ")
_SRILM_COUNTS = re.compile(r"\s*(?:file .*: )?\S+ sentences, \S+ words, \S+ OOVs")
_SRILM_MESSAGE = re.compile(
    r"\s*(?:reading \d+ \d+-grams|(?:.*: line \d+: )?warning: |\S+ words(?:\+sents)?, rank1)"
)
_SRILM_REMEDY = "pass the whole output of `ngram -lm MODEL -ppl SENTENCES -debug 2`"


class _Line(NamedTuple):
    """A line that is not blank, without its line break."""

    file: str
    number: int
    text: str

    def error(self, message: str) -> UsageError:
        return UsageError(f"{self.file}, line {self.number}: {message}")

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise self.error(str(error)) from None


def _words(text: str) -> list[str]:
    """Split at ASCII white space only, as both toolkits do."""
    return re.findall(r"\S+", text, re.A)


def _cells(line: _Line) -> list[str]:
    """Return a line's cells, without the empty ones that a spreadsheet adds at the end."""
    sentence, *scores = line.text.rstrip().split("\t")
    return [sentence, *map(str.strip, scores)]


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED_CELL.fullmatch(cell) else cell


def _is_heading(cells: Sequence[str]) -> bool:
    names = [_unquoted(cell).strip() for cell in cells[:2]]
    return len(names) == 2 and bool(
        _SENTENCE_HEADING.fullmatch(names[0]) and _SCORE_HEADING.match(names[1])
    )


def _table_rows(lines: list[_Line]) -> list[tuple[_Line, list[str]]]:
    """Return each line with its cells, without a row of headings or a spreadsheet's quoting."""
    rows = [(line, _cells(line)) for line in lines]
    has_heading = _is_heading(rows[0][1])
    if has_heading and len(rows[0][1]) > 2:
        raise lines[0].error(
            f"there are {len(rows[0][1])} columns, so it is unclear which to check; keep only "
            "the sentences and one column of scores"
        )
    # A sentence may itself be a quotation, so quotation marks around it prove nothing.
    is_quoted = any(
        _QUOTED_CELL.fullmatch(cell) and (column or '""' in cell or (has_heading and row == 0))
        for row, (_, cells) in enumerate(rows)
        for column, cell in enumerate(cells)
    )
    rows = rows[has_heading:]
    if is_quoted:
        return [(line, list(map(_unquoted, cells))) for line, cells in rows]
    if line := next((line for line, cells in rows if _QUOTED_CELL.fullmatch(cells[0])), None):
        emit_note(
            f"the quotation marks around line {line.number} of {line.file} are read as part of "
            "the sentence; remove them if a spreadsheet added them"
        )
    return rows


def _table_sentence(line: _Line, cells: Sequence[str]) -> ReportedSentence:
    if len(cells) < 2:
        cause = "the sentence has no score" if "\t" in line.text else "there is no tab"
        raise line.error(f"{cause}; {_TABLE_REMEDY}")
    if not all(cells[1:]):
        raise line.error(f"there is an empty column; {_TABLE_REMEDY}")
    for cell in cells[1:]:
        if not re.search(r"\d|∞|\b(?:inf|infinity|nan)\b", cell, re.I):
            raise line.error(f"{quoted(cell)} follows a tab but is not a number; {_TABLE_REMEDY}")
    with line.named_in_errors():
        numbers = tuple(number for cell in cells[1:] for number in parse_numbers(cell))
    return ReportedSentence(line.number, cells[0], numbers)


def _has_a_number_per_word(sentences: Sequence[ReportedSentence]) -> bool:
    """Return whether the sentences differ in length, and their numbers differ in step."""
    lengths = {(len(sentence.text.split()), len(sentence.numbers)) for sentence in sentences}
    return len(lengths) > 1 and len({numbers - words for words, numbers in lengths}) == 1


def _read_table(lines: list[_Line]) -> ReportedScores:
    rows = _table_rows(lines)
    sentences = [_table_sentence(line, cells) for line, cells in rows]
    if len(rows) > 1 and _SUMMARY_LABEL.fullmatch(label := sentences[-1].text.strip()):
        raise rows[-1][0].error(
            f"{quoted(label)} seems to sum up the lines above it; remove this line, or move it up "
            "if it is a sentence"
        )
    if rows and not any(sentence.text.strip() for sentence in sentences):
        raise rows[0][0].error(f"there is no sentence before the tab; {_TABLE_REMEDY}")
    # Further columns could hold different quantities, such as a logarithm and a perplexity.
    wide_line = next((line for line, cells in rows if len(cells) > 2), None)
    if wide_line and not _has_a_number_per_word(sentences):
        raise wide_line.error(
            "there are several columns of numbers, so it is unclear which to check; keep one "
            "column, or separate the tokens' numbers with spaces"
        )
    return ReportedScores(allow_for_single_precision(sentences))


def _with_toolkit_margins(sentences: list[ReportedSentence]) -> list[ReportedSentence]:
    """Set the margins for a toolkit, which computes in 32 bits and drops trailing zeros."""
    printed = (significant_digits(number) for each in sentences for number in each.numbers)
    digits = max([_FEWEST_PRINTED_DIGITS, *printed])

    def with_margin(number: ReportedNumber) -> ReportedNumber:
        if math.isinf(number.value):
            return number
        first_place = math.floor(math.log10(max(abs(number.value), 0.1)))
        rounding = _ROUNDED_TERMS * 10.0 ** (first_place + 1 - digits) / 2
        return with_single_precision(number._replace(margin=rounding))

    return [each._replace(numbers=tuple(map(with_margin, each.numbers))) for each in sentences]


_Token = tuple[str, ReportedNumber]


def _kenlm_tokens(line: _Line) -> tuple[list[_Token], str]:
    """Return the scored tokens at the start of a line, and the rest of the line."""
    tokens, position = [], 0
    while match := _KENLM_TOKEN.match(line.text, position):
        with line.named_in_errors():
            tokens.append((match[1], parse_number(match[2])))
        position = match.end()
    return tokens, line.text[position:].strip()


def _kenlm_sentence(line: _Line, tokens: list[_Token]) -> ReportedSentence:
    if len(tokens) > 1 and tokens[0][0] == _START:  # `query -n` lets the input supply its own.
        tokens = tokens[1:]
    words, numbers = zip(*tokens, strict=True)
    text = " ".join(words[:-1] if words[-1] == _END else words)
    return ReportedSentence(line.number, text, numbers)


def _require_kenlm_total(line: _Line, tokens: list[_Token], total_text: str) -> None:
    """Raise UsageError unless the line has all the tokens that its total was computed from."""
    if not tokens:
        raise line.error(f"there is a total but no words, as with `-v sentence`; {_KENLM_REMEDY}")
    with line.named_in_errors():
        total = parse_number(total_text)
    if not math.isclose(sum(n.value for _, n in tokens), total.value, rel_tol=1e-4, abs_tol=1e-4):
        raise line.error(
            f"the scores do not sum to the total of {total.text}, so part of the line is missing "
            f"or changed; {_KENLM_REMEDY}"
        )


def _kenlm_sentences_without_totals(
    line: _Line, tokens: list[_Token]
) -> Iterator[ReportedSentence]:
    """Yield the sentences of `query -v word`, which prints them all on one line."""
    start = 0
    for end, (word, _) in enumerate(tokens, 1):
        if word == _END:
            yield _kenlm_sentence(line, tokens[start:end])
            start = end


def _read_kenlm(lines: list[_Line]) -> ReportedScores:
    sentences: list[ReportedSentence] = []
    lacks_markers = False
    has_totals = any(_KENLM_TOTAL.search(line.text) for line in lines)
    for line in lines:
        tokens, rest = _kenlm_tokens(line)
        is_message = bool(_KENLM_MESSAGE.match(rest))
        ends_after_token = not rest and line.text[-1].isspace()  # A tab follows each score.
        if total := _KENLM_TOTAL.fullmatch(rest):
            _require_kenlm_total(line, tokens, total[1])
            sentences.append(_kenlm_sentence(line, tokens))
            lacks_markers |= tokens[-1][0] != _END
        elif not tokens:
            if not is_message:
                raise line.error(f"{quoted(rest)} is not KenLM's output; {_KENLM_REMEDY}")
        elif not has_totals and tokens[-1][0] == _END and (is_message or ends_after_token):
            sentences += _kenlm_sentences_without_totals(line, tokens)
        elif is_message:
            raise line.error(
                "KenLM did not finish this sentence, because its input did not end with a line "
                "break; add one, and run `query` again"
            )
        else:
            raise line.error(f"the line is cut short or changed; {_KENLM_REMEDY}")
    if not sentences:
        raise lines[0].error(f"KenLM's output has no words, as with `-v summary`; {_KENLM_REMEDY}")
    if lacks_markers:
        emit_note(
            f"{lines[0].file} has no scores for </s>, as with `query -n`, which also leaves out "
            "<s>; run `query` without -n to compare whole sentences"
        )
    return ReportedScores(_with_toolkit_margins(sentences), "KenLM")


def _srilm_sentence(echo: _Line, scored: list[tuple[_Line, re.Match[str]]]) -> ReportedSentence:
    """Return the sentence on the line `echo`, with the scores of its tokens that SRILM knows."""
    words = _words(echo.text)
    words = words[words[:1] == [_START] : -1 if words[-1:] == [_END] else None]
    scored_words = len(scored) - (scored[-1][1]["word"] == _END)
    if scored_words != len(words):
        raise echo.error(
            f"the sentence has {counted(len(words), 'word')}, but it is followed by "
            f"{counted(scored_words, 'scored word')}; {_SRILM_REMEDY}"
        )
    numbers = []
    for line, token in scored:
        with line.named_in_errors():
            number = parse_number(token["log10"].replace("1.#INF", "inf"))  # as on Windows
        is_unknown = "[OOV]" in token["tags"] or token["word"] == "<unk>"
        if not (is_unknown and math.isinf(number.value)):
            numbers.append(number)
    if not numbers:
        raise echo.error("SRILM knows none of these words, so there is no score; remove them")
    return ReportedSentence(echo.number, " ".join(words), tuple(numbers))


def _read_srilm(lines: list[_Line]) -> ReportedScores:
    tokens = [_SRILM_TOKEN.fullmatch(line.text) for line in lines]
    if not any(tokens):
        raise lines[0].error(f"SRILM's output has no scores of words; {_SRILM_REMEDY}")
    sentences = []
    echo: _Line | None = None  # the sentence whose tokens are being read
    scored: list[tuple[_Line, re.Match[str]]] = []
    for line, token, following in zip(lines, tokens, [*tokens[1:], None], strict=True):
        # A sentence may look like any of SRILM's messages, so it is known by what follows it.
        opens_sentence = following and not following["continues"] and following["word"] != _END
        if token:
            if not echo and (token["continues"] or token["word"] != _END):
                raise line.error(f"the start of this sentence is missing; {_SRILM_REMEDY}")
            echo = echo or line._replace(text="")  # An empty sentence has only </s>.
            scored.append((line, token))
        elif opens_sentence and not echo:
            echo = line
        elif _SRILM_COUNTS.match(line.text):
            if echo:
                sentences.append(_srilm_sentence(echo, scored))
            echo, scored = None, []
        elif not (_SRILM_TOTALS.match(line.text) or _SRILM_MESSAGE.match(line.text)):
            raise line.error(
                f"{quoted(line.text.strip())} is cut short or out of place; {_SRILM_REMEDY}"
            )
    if echo:
        if scored[-1][1]["word"] != _END:
            raise scored[-1][0].error(f"the output stops inside a sentence; {_SRILM_REMEDY}")
        sentences.append(_srilm_sentence(echo, scored))
    return ReportedScores(_with_toolkit_margins(sentences), "SRILM")


def read_scores(path: str) -> ReportedScores:
    """Read a file of scores in any of the three formats. The path "-" means standard input."""
    source = TextSource.from_path(path)
    lines = [
        _Line(source.name, number, text.rstrip("\r\n"))
        for number, text in enumerate(read_lines(source, encoding=None), 1)
        if text.strip()
    ]
    if any(_SRILM_TOKEN.match(line.text) or _SRILM_TOTALS.match(line.text) for line in lines):
        return _read_srilm(lines)
    if any(_KENLM_SIGNATURE.search(line.text) for line in lines):
        return _read_kenlm(lines)
    if lines and (table := _read_table(lines)).sentences:
        return table
    raise UsageError(f"{source.name} contains no scores; on each line, {_TABLE_REMEDY}")
