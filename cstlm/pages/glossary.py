"""The terms, each explained once: for hovering, for F1, and for docs/glossary.md."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    pattern: str  # by which it is found on a screen
    meaning: str


@cache
def every_term() -> list[Term]:
    entries = tomllib.loads(files(__package__).joinpath("glossary.toml").read_text("utf-8"))
    return [Term(name, *entry) for name, entry in entries.items()]


@cache
def _finder() -> re.Pattern[str]:
    def bounded(pattern: str) -> str:
        """It must not start or end inside a word."""
        return rf"((?:(?<![A-Za-z])|(?![A-Za-z]))(?:{pattern})(?:(?![A-Za-z])|(?<![A-Za-z])))"

    return re.compile("|".join(bounded(term.pattern) for term in every_term()))


def _term(match: re.Match[str]) -> Term:
    return every_term()[(match.lastindex or 1) - 1]


def term_at(line: str, place: int) -> Term | None:
    found = (match for match in _finder().finditer(line) if match.start() <= place < match.end())
    return next(map(_term, found), None)


def terms_in(text: str) -> list[Term]:
    """In the order in which they first appear."""
    return list(dict.fromkeys(map(_term, _finder().finditer(text))))
