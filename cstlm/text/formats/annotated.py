"""Formats in which the text stands among ids, times or annotations, and how it is taken out."""

import html
import re
from collections.abc import Callable, Iterator
from itertools import count, groupby, islice
from typing import NamedTuple, TypeAlias

from cstlm.errors import FileError

_SEQUENCE = r"(?:[A-Z*.-]+|[ACGTUNRYKMSWBDHVacgtun*.-]+)"
_FASTA = re.compile(
    rf"\s*(?:;.*\n)*>.*\n\s*(?={_SEQUENCE})(?>(?:(?:[>;].*|{_SEQUENCE}?[ \t]*)(?:\n|\Z))*)"
)
_FASTQ = re.compile(rf"\s*@.*\n{_SEQUENCE}\n\+.*\n")
_CONLL_LINE = r"(?:\t[^\t\n]*){8}"
_CONLL_WORD = re.compile(rf"^\d+(?:-\d+)?\t([^\t\n]*){_CONLL_LINE}", re.MULTILINE)
_CONLL_OTHER = re.compile(rf"^(?!#|\d+(?:[-.]\d+)?\t[^\t\n]*{_CONLL_LINE}).+", re.MULTILINE)
_CONLL_FUSED = re.compile(r"^(\d+)-(\d+)\t.*\n", re.MULTILINE)
_TIMES = r"[\d:]+[,.]\d+ *--> *[\d:]+[,.]\d+.*"
_CUE_START = re.compile(rf"(?:\A(?!{_TIMES}).*\n|^ *\d+ *\n)?^ *{_TIMES}\n", re.MULTILINE)
_NO_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)\s")
_CUE_TAG = re.compile(r"</?(?:[biuvc]|font|lang|ruby|rt)\b[^<>]*>|<[\d:.]+>|\{\\[^{}]*\}", re.I)
_UTTERANCE = re.compile(r"[ \t]*([^\s|]+)(?:\||[ \t]*)")


Pieces: TypeAlias = Iterator[tuple[int, str]]  # each with the line where its record starts


class Layout(NamedTuple):
    title: str
    matches: Callable[[str], object]  # the start of a file
    # From a file's name and its lines to its text, in pieces that need not be whole lines.
    extract: Callable[[str, Iterator[str]], Pieces]
    is_by_character: bool = False
    is_certain: bool = True  # if not, it is only suggested


def _paragraphs(lines: Iterator[str]) -> Pieces:
    line = 1
    for is_blank, group in groupby(lines, str.isspace):
        text = "".join(group)
        if not is_blank:
            yield line, text
        line += text.count("\n")


def _from_fasta(name: str, lines: Iterator[str]) -> Pieces:
    line, start, ending = 1, 1, ""
    while text := "".join(islice(lines, 4096)):
        for number, record in enumerate(re.split(r"(?m)^>.*", re.sub(r"(?m)^;.*", "", text))):
            if number:
                yield start, ending
                start = line
            yield start, (letters := "".join(record.split()))
            line, ending = line + record.count("\n"), "\n" if number or letters else ending


def _from_fastq(name: str, lines: Iterator[str]) -> Pieces:
    for line in count(1, 4):
        if not (record := "".join(islice(lines, 4))).strip():
            return
        if not _FASTQ.match(record):
            raise FileError(
                f"{name} has a FASTQ record that is not of four lines, at "
                f"‘{record.split()[0]:.30}’; mend it, or give --read-as text"
            )
        yield line, record.split("\n")[1] + "\n"


def _from_conllu(name: str, lines: Iterator[str]) -> Pieces:
    for line, sentence in _paragraphs(lines):
        if odd := _CONLL_OTHER.search(sentence):
            raise FileError(
                f"{name} has a line that is not CoNLL-U, ‘{odd[0]:.30}’; mend it, or give "
                "--read-as text"
            )
        for first, last in _CONLL_FUSED.findall(sentence):  # ‘du’ is written, and not ‘de le’
            parts = "|".join(map(str, range(int(first[:9]), int(last[:9]) + 1)[:20]))
            sentence = re.sub(rf"(?m)^(?:{parts})\t.*", "", sentence)
        if words := _CONLL_WORD.findall(sentence):
            yield line, " ".join(words) + "\n"


def _from_subtitles(name: str, lines: Iterator[str]) -> Pieces:
    for line, block in _paragraphs(lines):
        cues = _CUE_START.split(block)
        starts = [0, *(each.start() for each in _CUE_START.finditer(block))]
        for start, cue in [*zip(starts, cues, strict=True)][bool(_NO_CUE.match(block)) :]:
            if words := html.unescape(_CUE_TAG.sub("", cue)).split():
                yield line + block.count("\n", 0, start), " ".join(words) + "\n"


def _has_utterance_ids(start: str) -> bool:
    found = [match for line in start.split("\n") if (match := _UTTERANCE.match(line))]
    ids = {match[1] for match in found if re.fullmatch(r"(?=\D*\d)[\w.:/-]+", match[1], re.ASCII)}
    with_text = sum(match.end() < match.endpos for match in found)
    return 2 <= len(ids) == len(found) < 2 * with_text


def _without_ids(name: str, lines: Iterator[str]) -> Pieces:
    return enumerate((_UTTERANCE.sub("", line, count=1) for line in lines), 1)


LAYOUTS = {
    "fasta": Layout("FASTA", _FASTA.fullmatch, _from_fasta, is_by_character=True),
    "fastq": Layout("FASTQ", _FASTQ.match, _from_fastq, is_by_character=True),
    "conllu": Layout(
        "CoNLL-U",
        re.compile(rf"(?>(?:#.*\n|\n)*)1(?:-\d+)?\t[^\t\n]*{_CONLL_LINE}\n").match,
        _from_conllu,
    ),
    "subtitles": Layout(
        "subtitles", re.compile(rf"WEBVTT\s|\s*\d+ *\n{_TIMES}\n").match, _from_subtitles
    ),
    "utterances": Layout(
        "lines that start with an id", _has_utterance_ids, _without_ids, is_certain=False
    ),
}
