"""Lays out the sections of a `Diagnosis` as lines, for the Compare page and for `cstlm check`."""

from cstlm.draw.lines import READABLE_WIDTH, wrap
from cstlm.draw.marks import MarkedLines
from cstlm.explanations.check.diagnosis import Section

_INDENT = 3


def section_lines(section: Section, width: int) -> MarkedLines:
    """Wrap a section's text, with its number hanging in the margin and its working under it."""
    prose_width = min(width, READABLE_WIDTH)
    if section.number:
        lines = wrap(f"{section.number}. {section.text}", prose_width, _INDENT)
    else:
        lines = wrap(section.text, prose_width)
    margin = " " * (_INDENT + 2 if section.number else 2)
    for step in section.working:
        lines += [margin + line for line in wrap(step, width - len(margin), 4 * _INDENT)]
    return lines
