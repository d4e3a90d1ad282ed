"""Cuts running text into sentences, and sets its punctuation apart."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple

from cstlm.text.tokens.sentence_ends import ENDINGS, TITLES, sentence_ends, sentence_ends_by_rules_1

_CJK = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_EMOJI = "\u2600-\u27bf\U0001f000-\U0001faff"
_LONGEST_SENTENCE = 1 << 20  # characters, after which one is ended anyway
_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")
_JOINED = re.compile(rf"(?<=\w-)[^\S\n]*\n\s*(?=\w)|(?<=[{_CJK}])[^\S\n]*\n\s*(?=[{_CJK}])")


@cache
def _token_pattern(rules: int) -> re.Pattern[str]:
    # A letter is whatever is no space and no sign, since \w leaves out the vowel marks of India.
    signs = "".join(
        each for each in map(chr, range(0x10000)) if unicodedata.category(each)[0] in "PS"
    )
    letter = rf"[^\s{re.escape(signs)}{_EMOJI}]"
    inner = "'’" if rules == 1 else "'’‘՚՛՜՞׳״·"  # Armenian, Hebrew and Catalan have more
    kinds = (
        r"</?s>|<unk>",
        r"https?://[^\s<>\"]*[\w/]",
        rf"(?i:{TITLES}|{ENDINGS})\.(?!\w)|(?:[^\W\d_]\.){{2,}}(?!\w)|[A-HJ-Z]\.(?= )",
        rf"{letter}++(?>(?:(?:[{inner}_@-]|(?<=\d)[,:](?=\d)|\.(?![A-Z][a-z])){letter}++)*)",
        rf"[{_EMOJI}][{_EMOJI}\u200d\ufe0f]*+|\.{{2,}}|-{{2,}}|\S",
    )
    return re.compile("|".join(kinds))


class Prose(NamedTuple):
    by_character: bool
    rules: int

    def _cut(self, paragraph: str) -> list[str]:
        ends = sentence_ends_by_rules_1 if self.rules == 1 else sentence_ends
        places = [0, *ends(paragraph), len(paragraph)]
        return [paragraph[start:stop] for start, stop in pairwise(places)]

    def _tidied(self, sentence: str) -> str:
        if "\n" in sentence:
            sentence = _JOINED.sub("", sentence).replace("\n", " ")
        if self.by_character:
            return sentence.strip()
        return " ".join(_token_pattern(self.rules).findall(sentence))

    def _shortened(self, paragraph: str, sentences: list[str]) -> str:
        """Move sentences off a paragraph that is too long to wait for. Returns the rest."""
        start = 0
        while len(paragraph) - start > _LONGEST_SENTENCE:
            *whole, last = self._cut(paragraph[start : start + _LONGEST_SENTENCE])
            if sum(map(len, whole)) < _LONGEST_SENTENCE // 2:
                whole.append(last[: max(last.rfind(" "), last.rfind("\n")) + 1 or None])
            sentences += whole
            start += sum(map(len, whole))
        return paragraph[start:]

    def sentences(self, pieces: Iterable[str]) -> Iterator[list[tuple[int, str]]]:
        """The sentences of the paragraphs that each piece of a text completes, with their lines."""
        rest, line = "", 1
        for piece in chain(pieces, ["\n\n"]):
            *paragraphs, rest = _BLANK_LINE.split(rest + piece)
            found: list[str] = []
            for paragraph in paragraphs:
                if not paragraph.strip():
                    found.append(f"{paragraph}\n\n")
                    continue
                last = self._shortened(paragraph, found)
                # Rules 1 keep the stop of a last ‘B.’ attached, as if a space followed it.
                found += [*self._cut(f"{last} " if self.rules == 1 else last), "\n\n"]
            rest, placed = self._shortened(rest, found), []
            for each in found:
                if (bare := each.lstrip()) and (tidy := self._tidied(each)):
                    placed.append((line + each.count("\n", 0, len(each) - len(bare)), tidy))
                line += each.count("\n")
            yield placed

    def on_one_line(self, text: str) -> str:
        """By character no marker can end a sentence, so each gets a line of its own."""
        sentences = (each for found in self.sentences([text]) for _, each in found)
        if self.by_character:
            return "\n".join(sentences)
        return " </s> ".join(sentences).replace(" </s> </s>", " </s>")  # one may be written out
