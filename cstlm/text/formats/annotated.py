"""Formats in which the text is mixed with ids, times or annotations.

They are FASTA and FASTQ (biological sequences), CoNLL-U (treebanks), SRT and WebVTT (subtitles),
words with part-of-speech tags, exported chats, and speech transcripts whose lines start with an
utterance id. The table at the end gives `text_file.py` a test and an extractor for each.
"""

import html
import re
from collections.abc import Callable, Iterator
from itertools import count, groupby, islice
from typing import NamedTuple, TypeAlias

from cstlm.errors import FileError

_SEQUENCE = r"(?:[A-Z*.-]+|[ACGTUNRYKMSWBDHVacgtun*.-]+)"
# A FASTA record is a title such as ">gene 1", followed by lines of sequence such as "ACGT".
# Lines that start with ; are comments.
_FASTA = re.compile(
    rf"\s*(?:;.*\n)*>.*\n\s*(?={_SEQUENCE})(?>(?:(?:[>;].*|{_SEQUENCE}?[ \t]*)(?:\n|\Z))*)"
)
# A FASTQ record has four lines: "@title", the sequence, "+", and the quality scores.
_FASTQ = re.compile(rf"\s*@.*\n{_SEQUENCE}\n\+.*\n")

# A CoNLL-U line has ten columns: an id, the word, and eight annotations.
_CONLL_LAST_COLUMNS = r"(?:\t[^\t\n]*){8}"
_CONLL_WORD = re.compile(rf"^\d+(?:-\d+)?\t([^\t\n]*){_CONLL_LAST_COLUMNS}", re.MULTILINE)
_CONLL_INVALID_LINE = re.compile(
    rf"^(?!#|\d+(?:[-.]\d+)?\t[^\t\n]*{_CONLL_LAST_COLUMNS}).+", re.MULTILINE
)
_CONLL_MULTIWORD = re.compile(r"^(\d+)-(\d+)\t.*\n", re.MULTILINE)

# A cue is one subtitle: an optional id, a line of times, and the text.
_CUE_TIMES = r"[\d:]+[,.]\d+ *--> *[\d:]+[,.]\d+.*"
_CUE_START = re.compile(rf"(?:\A(?!{_CUE_TIMES}).*\n|^ *\d+ *\n)?^ *{_CUE_TIMES}\n", re.MULTILINE)
_VTT_METADATA = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)\s")
_CUE_TAG = re.compile(r"</?(?:[biuvc]|font|lang|ruby|rt)\b[^<>]*>|<[\d:.]+>|\{\\[^{}]*\}", re.I)

# A tagged word is ‘ferry/nn’ or ‘ferry_NN’. The tag of a punctuation mark may be a mark too.
_TAGGED_WORD = re.compile(r"(\S+)(?:/[^\s/\d][^\s/.]{0,23}|_[^\s_\da-z][^\s_.a-z]{0,23})")
_MIN_TAGGED_SHARE = 0.9
_TAGGED_SAMPLE_LENGTH = 4096

# A chat message starts with ‘3/1/24, 9:10 - Ann: ’ or with ‘[3/1/24, 9:10:05 PM] Ann: ’. A notice
# from the app has the time but no sender.
_CHAT_TIME = (
    r"\d{1,4}[./-]\d\d?[./-]\d{1,4}\.?,? \d\d?[:.]\d\d(?:[:.]\d\d)?(?:\s?[APap]\.?\s?[Mm]\.?)?"
)
_CHAT_HEADER = re.compile(
    rf"\u200e?(?:\[{_CHAT_TIME}\]|{_CHAT_TIME} [-–]) (?P<sender>[^:\n]{{1,60}}:(?: |$))?"
)

_UTTERANCE_ID = re.compile(r"[ \t]*([^\s|]+)(?:\||[ \t]*)")

_FASTA_BATCH_LINES = 4096

# Each piece of text comes with the line where its record starts. It need not be a whole line.
NumberedPieces: TypeAlias = Iterator[tuple[int, str]]


class AnnotatedFormat(NamedTuple):
    """A way to recognise one format and to extract its text."""

    title: str
    matches: Callable[[str], object]  # a test of the file's start
    extract: Callable[[str, Iterator[str]], NumberedPieces]  # takes the file's name and its lines
    is_by_character: bool = False
    is_certain: bool = True  # If a match is not proof, the format is only suggested to the user.


def _paragraphs(lines: Iterator[str]) -> NumberedPieces:
    """Yield each run of non-blank lines, with the number of its first line."""
    line = 1
    for is_blank, group in groupby(lines, str.isspace):
        text = "".join(group)
        if not is_blank:
            yield line, text
        line += text.count("\n")


def _from_fasta(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield each sequence as one line. A long sequence comes in several pieces."""
    line = record_line = 1
    terminator = ""  # It becomes a line break once there is a sequence to end.
    while batch := "".join(islice(lines, _FASTA_BATCH_LINES)):
        without_comments = re.sub(r"(?m)^;.*", "", batch)
        for number, part in enumerate(re.split(r"(?m)^>.*", without_comments)):
            follows_header = number > 0  # The first part continues the previous batch.
            if follows_header:
                yield record_line, terminator
                record_line = line
            letters = "".join(part.split())
            yield record_line, letters
            line += part.count("\n")
            if follows_header or letters:
                terminator = "\n"


def _from_fastq(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield the sequence of each four-line record, which is its second line."""
    for line in count(1, 4):
        record = "".join(islice(lines, 4))
        if not record.strip():
            return
        if not _FASTQ.match(record):
            raise FileError(
                f"{name} has a FASTQ record that does not have four lines, at "
                f"‘{record.split()[0]:.30}’; correct it, or use --read-as text"
            )
        yield line, record.split("\n")[1] + "\n"


def _from_conllu(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield the words of each sentence as one line."""
    for line, sentence in _paragraphs(lines):
        if invalid := _CONLL_INVALID_LINE.search(sentence):
            raise FileError(
                f"{name} has a line that is not valid CoNLL-U, ‘{invalid[0]:.30}’; correct it, or "
                "use --read-as text"
            )
        # Keep a multiword token such as ‘du’, and drop its parts ‘de le’. The slices bound the work
        # for an absurd range of ids.
        for first, last in _CONLL_MULTIWORD.findall(sentence):
            parts = "|".join(map(str, range(int(first[:9]), int(last[:9]) + 1)[:20]))
            sentence = re.sub(rf"(?m)^(?:{parts})\t.*", "", sentence)
        if words := _CONLL_WORD.findall(sentence):
            yield line, " ".join(words) + "\n"


def _from_subtitles(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield the text of each cue as one line, without its markup."""
    for line, block in _paragraphs(lines):
        starts = [0, *(match.start() for match in _CUE_START.finditer(block))]
        cues = list(zip(starts, _CUE_START.split(block), strict=True))
        if _VTT_METADATA.match(block):
            del cues[0]
        for start, cue in cues:
            if words := html.unescape(_CUE_TAG.sub("", cue)).split():
                yield line + block.count("\n", 0, start), " ".join(words) + "\n"


def _has_tagged_words(start: str) -> bool:
    """Return whether nearly every word ends in a tag. One word to a line may be a list of paths."""
    lines = [*filter(None, map(str.split, start[:_TAGGED_SAMPLE_LENGTH].split("\n")))]
    words = [word for line in lines for word in line]
    tagged = sum(map(bool, map(_TAGGED_WORD.fullmatch, words)))
    return len(words) >= 2 * len(lines) > 0 and tagged >= _MIN_TAGGED_SHARE * len(words)


def _from_tagged(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield each line without its tags. A line that is not tagged keeps words such as ‘and/or’."""
    for number, line in enumerate(lines, 1):
        words = line.split()
        matches = [*map(_TAGGED_WORD.fullmatch, words)]
        if 2 * sum(map(bool, matches)) > len(words):
            words = [
                match[1] if match else word for word, match in zip(words, matches, strict=True)
            ]
        yield number, " ".join(words) + "\n"


def _is_chat(start: str) -> bool:
    """Return whether the text starts with a time, and a sender follows most of its times."""
    headers = [*map(_CHAT_HEADER.match, start.lstrip().split("\n"))]
    senders = [header["sender"] for header in headers if header]
    return bool(headers[0]) and 2 * sum(map(bool, senders)) >= len(senders)


def _from_chat(name: str, lines: Iterator[str]) -> NumberedPieces:
    """Yield each line of each message without its time and sender, and drop the app's notices."""
    for number, line in enumerate(lines, 1):
        header = _CHAT_HEADER.match(line)
        if header is None:
            yield number, line
        elif header["sender"]:
            yield number, line[header.end() :]


def _has_utterance_ids(start: str) -> bool:
    """Return whether each line starts with a distinct id with a digit, and most have text too."""
    matches = list(filter(None, map(_UTTERANCE_ID.match, start.split("\n"))))
    ids = {match[1] for match in matches if re.fullmatch(r"(?=\D*\d)[\w.:/-]+", match[1], re.ASCII)}
    with_text = sum(match.end() < match.endpos for match in matches)
    return 2 <= len(ids) == len(matches) < 2 * with_text


def _from_utterances(name: str, lines: Iterator[str]) -> NumberedPieces:
    return enumerate((_UTTERANCE_ID.sub("", line, count=1) for line in lines), 1)


# The keys are values of --read-as. Detection tries the formats in this order.
ANNOTATED_FORMATS = {
    "fasta": AnnotatedFormat("FASTA", _FASTA.fullmatch, _from_fasta, is_by_character=True),
    "fastq": AnnotatedFormat("FASTQ", _FASTQ.match, _from_fastq, is_by_character=True),
    "conllu": AnnotatedFormat(
        "CoNLL-U",
        re.compile(rf"(?>(?:#.*\n|\n)*)1(?:-\d+)?\t[^\t\n]*{_CONLL_LAST_COLUMNS}\n").match,
        _from_conllu,
    ),
    "subtitles": AnnotatedFormat(
        "subtitles", re.compile(rf"WEBVTT\s|\s*\d+ *\n{_CUE_TIMES}\n").match, _from_subtitles
    ),
    "tagged": AnnotatedFormat(
        "tagged words, as in ‘ferry/nn’", _has_tagged_words, _from_tagged, is_certain=False
    ),
    "chat": AnnotatedFormat(
        "chat messages that start with a time and a sender", _is_chat, _from_chat, is_certain=False
    ),
    "utterances": AnnotatedFormat(
        "lines that start with an id", _has_utterance_ids, _from_utterances, is_certain=False
    ),
}
