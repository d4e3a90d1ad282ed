"""The names that a lesson file uses for facts, pictures, problems and finders.

The tables of those things are keyed by their first released names, which saved progress also uses.
Some have since gained a standard name, and a lesson may use either.
"""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import TypeVar

from cstlm.errors import UsageError

# For each kind of thing, this maps a standard name to the key in that kind's table.
STANDARD_NAMES = {
    "fact": {
        "probability": "chance",
        "probability-under": "chance-under",
        "prediction": "expected",
        "bigrams": "pairs",
        "unseen-mass": "spared",
    },
    "picture": {
        "probabilities": "chances",
        "generated": "written",
        "bigrams": "pairs",
        "both-predict": "both-expect",
    },
    "kind of problem": {"probability": "chance", "predict": "guess"},
    "kind of example": {"pattern": "phrase"},
}
# A lesson may not redefine these facts. It may redefine any other, so that adding a fact to cstlm
# never breaks a lesson that already uses the name. This list must therefore never grow.
_RESERVED_FACTS = """
    bwt c cache-size cached-nodes chance chance-under code code-bits commonest count d depth
    discount discounts distinct expected fallback first-row gamma huffman-bits id index-size
    interval lb lcp left levels lf log10 matched n1 n123 n123-prime n2 n3 n4 nodes p pairs
    perplexity perplexity-under product rank ranks rb reaching right row-of rows sa
    scored-tokens select sentences share sigma slot spared steps surrounding times tokens
    word-rank zero-share
""".split()  # noqa: SIM905

Entry = TypeVar("Entry")


def name_remedy(name: str, known: Collection[str], otherwise: str = "") -> str:
    """Return advice on an unknown name: a similar known one, `otherwise`, or a list of them all."""
    if similar := get_close_matches(name, known, 1):
        return f"did you mean '{similar[0]}'?"
    return otherwise or f"use one of {', '.join(known)}"


def table_key(name: str, noun: str) -> str:
    """Return the key under which a thing is stored, given either of its names."""
    return STANDARD_NAMES[noun].get(name, name)


def standard_names(keys: Collection[str], noun: str) -> list[str]:
    """Return the names under which the manual lists these keys."""
    renamed = {key: name for name, key in STANDARD_NAMES[noun].items()}
    return [renamed.get(key, key) for key in keys]


def look_up(table: Mapping[str, Entry], name: str, noun: str) -> Entry:
    """Return the entry with this name, or raise a UsageError that suggests a similar name."""
    if (key := table_key(name, noun)) not in table:
        remedy = name_remedy(name, standard_names(table, noun))
        raise UsageError(f"there is no {noun} '{name}'; {remedy}")
    return table[key]


def is_free_name(name: str) -> bool:
    """Return whether a lesson may give this name to a value of its own."""
    return bool(re.fullmatch("[a-z][a-z0-9-]*", name)) and name not in _RESERVED_FACTS
