"""Refuses TOML that would cost `tomllib` too much time, memory or stack, before it is parsed.

The parser's work grows with the square of a dotted key's length, it recurses into each bracket, and
it needs kilobytes for each table. The limits here are far above what a model file needs.
"""

import re
from itertools import islice

from cstlm.errors import FileError

MAX_KEY_PARTS = 4
MAX_BRACKET_DEPTH = 8
MAX_WORD_LENGTH = 100  # of a number, or of a key without quotes
MAX_KEYS = 20_000  # including the headers of tables
MAX_LIST_ITEMS = 500_000

# Each closing quote is optional, so that an unclosed string is not scanned again and again.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']|'(?!''))*+(?:'{3,5})?"
    r'|"(?:[^"\\\n]|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{MAX_KEY_PARTS}}}")
_KEY_OR_HEADER = re.compile(r"=|^[ \t]*+\[[^,\n]*+$", re.MULTILINE)
_LONG_WORD = re.compile(rf"(?<!\w)\w{{{MAX_WORD_LENGTH + 1}}}")


def without_strings(text: str) -> str:
    """Return TOML without its strings and comments. Everything else stays on its line."""
    return _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)


def _first_deep_bracket(syntax: str) -> re.Match[str] | None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", syntax):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_BRACKET_DEPTH:
            return bracket
    return None


def check_toml_limits(name: str, syntax: str) -> None:
    """Raise FileError if a file exceeds a limit. `syntax` is its text `without_strings`."""
    if match := _LONG_KEY.search(syntax):
        excess = (
            f"a dotted key with more than {MAX_KEY_PARTS} parts; shorten the key, or put it in "
            "quotes"
        )
    elif match := _LONG_WORD.search(syntax):
        excess = f"a number or key of more than {MAX_WORD_LENGTH} characters; shorten it"
    elif match := next(islice(re.finditer(r"[,\[{]", syntax), MAX_LIST_ITEMS, None), None):
        excess = (
            f"a list item that exceeds the limit of {MAX_LIST_ITEMS:,} per file; remove some items"
        )
    elif match := _first_deep_bracket(syntax):
        excess = f"brackets nested more than {MAX_BRACKET_DEPTH} deep; close or remove some"
    elif match := next(islice(_KEY_OR_HEADER.finditer(syntax), MAX_KEYS, None), None):
        excess = f"a key or table that exceeds the limit of {MAX_KEYS:,} per file; remove some keys"
    else:
        return
    line = syntax.count("\n", 0, match.start()) + 1
    raise FileError(f"{name}, line {line}, has {excess}")
