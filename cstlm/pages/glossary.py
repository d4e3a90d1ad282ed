"""Reads the terms in `glossary.toml`, and finds them in the text of a screen.

The one glossary supplies the tooltips, the list of terms under F1, and docs/glossary.md.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_QUOTATION = re.compile("‘[^‘’\n]*’")


class Term(NamedTuple):
    """An entry of the glossary."""

    name: str
    pattern: str  # a regular expression that matches the term, with no capturing groups
    meaning: str
    group: str  # the heading under which the whole glossary lists the term


@cache
def all_terms() -> list[Term]:
    groups = tomllib.loads(files(__package__).joinpath("glossary.toml").read_text("utf-8"))
    return [
        Term(name, pattern, meaning, group)
        for group, entries in groups.items()
        for name, (pattern, meaning) in entries.items()
    ]


@cache
def _any_term_regex() -> re.Pattern[str]:
    """Return a regular expression that has one capturing group for each term, in order."""

    def bounded(pattern: str) -> str:
        """Make the pattern a group that can neither start nor end between two letters."""
        return rf"((?:(?<![A-Za-z])|(?![A-Za-z]))(?:{pattern})(?:(?![A-Za-z])|(?<![A-Za-z])))"

    return re.compile("|".join(bounded(term.pattern) for term in all_terms()))


def _matched_term(match: re.Match[str]) -> Term:
    return all_terms()[(match.lastindex or 1) - 1]


def mentions(text: str) -> Iterator[tuple[Term, re.Match[str]]]:
    """Yield each term in the text with its match. Quotations hold users' text, and are skipped."""
    unquoted = _QUOTATION.sub(lambda quotation: " " * len(quotation[0]), text)
    return ((_matched_term(match), match) for match in _any_term_regex().finditer(unquoted))


def term_at(line: str, index: int) -> Term | None:
    """Return the term that covers this character of the line, if there is one."""
    covering = (term for term, match in mentions(line) if match.start() <= index < match.end())
    return next(covering, None)


def terms_in(text: str) -> list[Term]:
    """Return the distinct terms in the text, in order of first appearance."""
    return list(dict.fromkeys(term for term, _ in mentions(text)))
