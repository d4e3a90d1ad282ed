"""Chooses stand-in spellings for words that a reader of ARPA files would misread.

These are words that contain white space or NUL, and the word <UNK>. `writer.py` writes the
stand-ins, and `unigrams.py` recognises <space> and <UNK>.
"""

from cstlm.model.arpa._writer import symbols_containing
from cstlm.plurals import counted
from cstlm.text.notes import emit_note
from cstlm.text.tokens._vocabulary import SymbolTable
from cstlm.text.tokens.vocabulary import is_word, symbol_in_corpus

ALSO_UNKNOWN = "<UNK>"  # KenLM reads this word as <unk>.
SPACE_NAME = "<space>"
# White space ends a word in the file. A NUL ends it in the kenlm module and in KenLM's binary file.
_WORD_ENDS = "\0\t\n\v\f\r "
_CHARACTER_NAMES = {ord(character): f"<U+{ord(character):04X}>" for character in _WORD_ENDS}
_CHARACTER_NAMES[ord(" ")] = SPACE_NAME


def choose_stand_ins(words: SymbolTable) -> dict[int, str]:
    """Return a stand-in for each symbol that needs one.

    No stand-in equals another word of the file, so the file holds the same model.
    """
    symbols = symbols_containing(words, _WORD_ENDS.encode())
    if symbol := symbol_in_corpus(words, ALSO_UNKNOWN):
        symbols.append(symbol)
    taken: dict[str, int] = {}
    for symbol in symbols:
        spelling = words.word(symbol).translate(_CHARACTER_NAMES)
        while spelling in taken or is_word(words, spelling):
            spelling += "_"
        taken[spelling] = symbol
    return {symbol: spelling for spelling, symbol in taken.items()}


def report_stand_ins(words: SymbolTable, spellings: dict[int, str]) -> None:
    """Tell the user about the stand-ins, except <space>, which every character model has."""
    changed = {words.word(symbol): spelling for symbol, spelling in spellings.items()}
    changed.pop(" ", None)
    if spelling := changed.pop(ALSO_UNKNOWN, None):
        emit_note(
            f"KenLM would read the word {ALSO_UNKNOWN} as <unk>, so the ARPA file spells it "
            f"{spelling}; use that spelling in text for KenLM, or replace it with <unk> in the "
            "corpus if it marks unknown words"
        )
    if changed:
        others = f" and {counted(len(changed) - 1, 'other word')}" if len(changed) > 1 else ""
        emit_note(
            "KenLM splits words at NUL and white space, so the ARPA file escapes those characters "
            f"in ‘{next(iter(changed.values())):.60}’{others}; escape them in the same way in text "
            "for KenLM"
        )
