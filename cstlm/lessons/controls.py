"""The controls with which a student changes a value on a lesson page: `vary:` and `try:`."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from cstlm.draw.lines import clickable, width_of, wrap_items
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.errors import UsageError, require_at_most
from cstlm.lessons.names import is_free_name
from cstlm.pages.fact_context import split_arguments
from cstlm.text.visible import visible

_MAX_VALUES = 20
_EXAMPLES = {"vary": "lam = λ | 0.1 0.5 0.9 | 0.5", "try": "word = Word | Kong"}


class Control(NamedTuple):
    """A value that the student can change. The page refers to it as {name}."""

    name: str
    label: str
    start: str
    choices: tuple[str, ...] = ()  # the values to step through; empty if the student types one

    @property
    def _key_legend(self) -> str:
        """What ↑ and ↓ do. They move to the next and the previous choice in the row."""
        try:
            is_increasing = all(low < high for low, high in pairwise(map(float, self.choices)))
        except ValueError:
            is_increasing = False
        return "↑ larger  ↓ smaller" if is_increasing else "↑ next  ↓ previous"

    def lines(self, value: str, width: int) -> MarkedLines:
        """Draw the choices as a row of click targets, with `value` marked, and then their keys."""
        lines = [strong(f"{visible(self.label)}:")]
        for number, choice in enumerate(self.choices):
            # Brackets take the place of spaces, so that nothing moves with the mark.
            shown = visible(choice)
            cell = marked("interval.box", f"[{shown}]") if choice == value else f" {shown} "
            if width_of(f"{lines[-1]} {cell}") > width:
                lines.append("")
            lines[-1] += f" {clickable('value', number, cell)}"
        return [*lines[:-1], *wrap_items([lines[-1], faint(self._key_legend)], width)]


def parse_control(key: str, text: str, expand: Callable[[str], str]) -> Control:
    """Parse a `vary:` or `try:` setting, using `expand` to fill in the facts of each part."""
    name, _, definition = text.partition(" = ")
    parts = [expand(part) for part in split_arguments(definition, 3 if key == "vary" else 2)]
    if not all(parts):
        raise UsageError(
            f"a part of this setting is missing; write it like '{key}: {_EXAMPLES[key]}'"
        )
    if not is_free_name(name):
        raise UsageError(
            f"'{name}' cannot name a value; use a lowercase word that is not the name of a fact"
        )
    label, start = parts[0], parts[-1]
    if key == "try":
        return Control(name, label, start)
    choices = tuple(dict.fromkeys(parts[1].split()))
    require_at_most(_MAX_VALUES, len(choices), "the list of values", "values")
    if start not in choices:
        raise UsageError(f"the starting value '{start}' is not in the list; add it to the list")
    return Control(name, label, start, choices)
