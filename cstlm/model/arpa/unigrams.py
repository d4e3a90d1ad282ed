"""Turns the unigrams of an ARPA file into a vocabulary, for `reader.py`.

Where a file lists a word twice, the rules are KenLM's. An ordinary word keeps its first entry. The
unknown word, which may be spelled <unk> or <UNK>, keeps its last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError
from cstlm.model.arpa._reader import ArpaLineParser
from cstlm.model.arpa.escaping import ALSO_UNKNOWN, SPACE_NAME
from cstlm.text.notes import emit_note
from cstlm.text.tokens._corpus_encoder import CorpusEncoder
from cstlm.text.tokens._vocabulary import (
    BOUNDARY,
    END,
    UNKNOWN_WORD,
    SymbolTable,
    build_table_parts,
)
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, is_word

_DEFAULT_UNKNOWN_LOG10 = -100  # KenLM's score for an unknown word, if a file has no <unk>
_MARKERS = {OPEN_MARKER: END, CLOSE_MARKER: BOUNDARY}  # in the order of their symbols


class ArpaVocabulary(NamedTuple):
    """The words of an ARPA file, and what its unigram lines say about them."""

    words: SymbolTable
    numbers: NDArray[np.float32]  # a row for each symbol: log10 probability, back-off weight
    aliases: dict[bytes, int]  # the symbols of spellings that `words` lacks, such as <s>
    repeated_lines: list[int]  # the lines that were ignored because their word was already listed


def _warn_about_vocabulary(name: str, words: SymbolTable, spellings: bytes) -> None:
    if words.unknown == len(words):
        emit_note(
            f"{name} has no <unk>, so an unknown word gets a log10 probability of "
            f"{_DEFAULT_UNKNOWN_LOG10}"
        )
    if is_word(words, SPACE_NAME):
        emit_note(
            f"{name} contains the word {SPACE_NAME}, so it may be a character model; try --unit "
            "char",
            unit="char",
        )
    try:
        spellings.decode()
    except UnicodeError:
        emit_note(
            f"{name} contains words that are not valid UTF-8, so they can never match any text; "
            "convert the file to UTF-8"
        )


def build_vocabulary(name: str, parser: ArpaLineParser, by_character: bool) -> ArpaVocabulary:
    """Return the sorted vocabulary of the unigrams that `parser` has read."""
    spellings, numbers, lengths, line_numbers = parser.take_unigrams()
    encoder = CorpusEncoder(0)
    listed = encoder.add_words(spellings, lengths)  # Equal words get equal ids.

    def id_of(word: str) -> int:
        return encoder.add_word(word.encode())

    for marker in _MARKERS:
        if id_of(marker) not in listed:
            raise FileError(
                f"{name} has no {marker} among its 1-grams, which start at line "
                f"{line_numbers[0] if len(listed) else 1}; retrain the model with both <s> and </s>"
            )

    # Read a stand-in as the word that it represents.
    respelled = {ALSO_UNKNOWN: UNKNOWN_WORD} | ({SPACE_NAME: " "} if by_character else {})
    for written, meant in respelled.items():
        listed[listed == id_of(written)] = id_of(meant)

    # Choose the row of the file that gives each word its numbers.
    distinct, first_rows = np.unique(listed, return_index=True)
    row_of = np.zeros(encoder.symbols, np.intp)
    row_of[distinct] = first_rows
    is_unknown = listed == id_of(UNKNOWN_WORD)
    repeated_lines = line_numbers[(row_of[listed] != np.arange(len(listed))) & ~is_unknown]
    if len(unknown_rows := np.flatnonzero(is_unknown)) > 1:
        row_of[id_of(UNKNOWN_WORD)] = unknown_rows[-1]
        emit_note(
            f"{name} lists the unknown word ({UNKNOWN_WORD} or {ALSO_UNKNOWN}) more than once, so "
            f"its last entry, on line {line_numbers[unknown_rows[-1]]}, is used, as in KenLM"
        )

    # Sort the words, and put their numbers in the same order, after those of the two markers.
    marker_ids = [id_of(marker) for marker in _MARKERS]
    kept = distinct[~np.isin(distinct, marker_ids)]
    if not len(kept):
        raise FileError(
            f"{name} has no words among its 1-grams; retrain the model on a corpus that is not "
            "empty"
        )
    order, text, starts = encoder.sort_words(kept)
    words = SymbolTable(build_table_parts(text, starts))
    unknown = [[_DEFAULT_UNKNOWN_LOG10, 0]] if words.unknown == len(words) else np.empty((0, 2))
    table = np.concatenate([numbers[row_of[marker_ids]], numbers[row_of[order]], unknown])

    aliases = _MARKERS | {UNKNOWN_WORD: words.unknown}
    aliases |= {written: words.symbol(meant) for written, meant in respelled.items()}
    _warn_about_vocabulary(name, words, spellings)
    return ArpaVocabulary(
        words,
        table.astype(np.float32),
        {spelling.encode(): symbol for spelling, symbol in aliases.items()},
        repeated_lines.tolist(),
    )
