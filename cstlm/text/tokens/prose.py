"""Splits running prose into sentences, and separates punctuation from words.

This is the --prose option. Paragraphs end at blank lines, `sentence_ends.py` finds the sentences in
each paragraph, and a regular expression finds the tokens in each sentence.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

from cstlm.text.tokens.sentence_ends import (
    FINAL_ABBREVIATIONS,
    NON_FINAL_ABBREVIATIONS,
    sentence_ends,
)

_CJK = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_EMOJI = "\u2600-\u27bf\U0001f000-\U0001faff"
_MAX_SENTENCE_LENGTH = 1 << 20  # A sentence is cut off after this many characters.
_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")
# A line break after a hyphen, or between Chinese or Japanese characters, does not separate words.
_BREAK_WITHOUT_SPACE = re.compile(
    rf"(?<=\w-)[^\S\n]*\n\s*(?=\w)|(?<=[{_CJK}])[^\S\n]*\n\s*(?=[{_CJK}])"
)

_PARAGRAPH_BREAK = "\n\n"

# A sentence's first line, its text, and whether it continues the previous sentence's paragraph.
ProseSentence: TypeAlias = tuple[int, str, bool]


@cache
def _token_pattern(rules: int) -> re.Pattern[str]:
    """Return the pattern that matches one token of prose under a version of the text rules."""
    # A letter is anything but a space, punctuation or a symbol. \w would miss Indic vowel marks.
    punctuation = "".join(
        char for char in map(chr, range(0x10000)) if unicodedata.category(char)[0] in "PS"
    )
    letter = rf"[^\s{re.escape(punctuation)}{_EMOJI}]"
    # Rules 2 add the marks that Armenian, Hebrew and Catalan write inside words.
    inside_word = "'’" if rules == 1 else "'’‘՚՛՜՞׳״·"
    abbreviation = f"{NON_FINAL_ABBREVIATIONS}|{FINAL_ABBREVIATIONS}"
    alternatives = (
        r"</?s>|<unk>",
        r"https?://[^\s<>\"]*[\w/]",
        # Abbreviations and initials keep their full stops: Dr., U.S., J.
        rf"(?i:{abbreviation})\.(?!\w)|(?:[^\W\d_]\.){{2,}}(?!\w)|[A-HJ-Z]\.(?= )",
        # A word or number may have punctuation inside: didn't, well-known, 1,200.50
        rf"{letter}++(?>(?:(?:[{inside_word}_@-]|(?<=\d)[,:](?=\d)|\.(?![A-Z][a-z])){letter}++)*)",
        # The rest are runs of emoji, ellipses, dashes, and any other single character.
        rf"[{_EMOJI}][{_EMOJI}\u200d\ufe0f]*+|\.{{2,}}|-{{2,}}|\S",
    )
    return re.compile("|".join(alternatives))


class ProseSplitter(NamedTuple):
    """A splitter of prose into sentences, which `TextSettings.splitter` provides."""

    keeps_spacing: bool  # Leave punctuation attached, as characters and subword pieces need.
    rules: int  # the version of the text rules

    def _split_paragraph(self, paragraph: str) -> list[str]:
        bounds = [0, *sentence_ends(paragraph, self.rules), len(paragraph)]
        return [paragraph[start:stop] for start, stop in pairwise(bounds)]

    def _format_sentence(self, sentence: str) -> str:
        """Return the sentence on one line, with spaces between tokens unless `keeps_spacing`."""
        if "\n" in sentence:
            sentence = _BREAK_WITHOUT_SPACE.sub("", sentence).replace("\n", " ")
        if self.keeps_spacing:
            return sentence.strip()
        return " ".join(_token_pattern(self.rules).findall(sentence))

    def _split_off_excess(self, paragraph: str) -> tuple[list[str], str]:
        """Return the first sentences of an overlong paragraph, and a rest that is short enough.

        This bounds the text that is held while waiting for the end of a paragraph.
        """
        sentences: list[str] = []
        start = 0
        while len(paragraph) - start > _MAX_SENTENCE_LENGTH:
            *complete, last = self._split_paragraph(paragraph[start : start + _MAX_SENTENCE_LENGTH])
            if sum(map(len, complete)) < _MAX_SENTENCE_LENGTH // 2:
                # The last sentence is itself too long, so end it at its last space, if it has one.
                space = max(last.rfind(" "), last.rfind("\n"))
                complete.append(last[: space + 1] if space >= 0 else last)
            sentences += complete
            start += sum(map(len, complete))
        return sentences, paragraph[start:]

    def sentences(self, pieces: Iterable[str]) -> Iterator[list[ProseSentence]]:
        """Yield a list of sentences for each piece of a text.

        A list covers the paragraphs that its piece completes. One more list holds the last
        paragraph.
        """
        rest = ""  # the unfinished paragraph
        line = 1
        is_in_paragraph = False
        for piece in chain(pieces, [_PARAGRAPH_BREAK]):
            *paragraphs, rest = _BLANK_LINE.split(rest + piece)
            segments: list[str] = []  # sentences, and the blank lines that are needed for counting
            for paragraph in paragraphs:
                if not paragraph.strip():
                    segments += [paragraph, _PARAGRAPH_BREAK]
                    continue
                excess, last = self._split_off_excess(paragraph)
                if self.rules == 1:
                    last += " "  # This keeps the full stop attached to a final initial, as in ‘B.’.
                segments += [*excess, *self._split_paragraph(last), _PARAGRAPH_BREAK]
            excess, rest = self._split_off_excess(rest)
            segments += excess

            numbered = []
            for segment in segments:
                indent = len(segment) - len(segment.lstrip())
                if indent < len(segment) and (sentence := self._format_sentence(segment)):
                    first_line = line + segment.count("\n", 0, indent)
                    numbered.append((first_line, sentence, is_in_paragraph))
                    is_in_paragraph = True
                elif segment == _PARAGRAPH_BREAK:
                    is_in_paragraph = False
                line += segment.count("\n")
            yield numbered

    def split_line(self, text: str) -> str:
        """Return a short text with </s> between its sentences.

        With `keeps_spacing` the marker would be read as text, so line breaks are used instead.
        """
        sentences = (sentence for batch in self.sentences([text]) for _, sentence, _ in batch)
        if self.keeps_spacing:
            return "\n".join(sentences)
        # The text may already have a marker of its own after a sentence.
        return " </s> ".join(sentences).replace(" </s> </s>", " </s>")
