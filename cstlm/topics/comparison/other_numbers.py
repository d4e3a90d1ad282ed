"""Shows why another program's numbers for a sentence differ from ours, as `cstlm check` does.

The Compare page shows this in place of its table while the sentence has such numbers.
"""

from functools import lru_cache

from cstlm.draw.marks import MarkedLines, faint
from cstlm.draw.panes import Pane
from cstlm.errors import UsageError
from cstlm.explanations.check.diagnosis import Diagnosis, Section
from cstlm.explanations.check.reported import ReportedScores, ReportedSentence, parse_numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.model.scorer import Scorer
from cstlm.pages.panes.diagnosis import section_lines


def looks_like_scores(text: str) -> bool:
    """Return whether a text consists of numbers with decimal points, and so is not a sentence."""
    try:
        return "." in text and bool(parse_numbers(text))
    except UsageError:
        return False


@lru_cache(2)
def _diagnose(scorer: Scorer, sentence: str, numbers: str) -> list[Section]:
    reported = ReportedScores([ReportedSentence(1, sentence, parse_numbers(numbers))])
    return Diagnosis(scorer, reported).sections


def diagnosis_lines(scorer: Scorer, sentence: str, numbers: str, width: int) -> MarkedLines:
    """Return the diagnosis of some typed numbers, with a blank line between its sections."""
    sections = _diagnose(scorer, sentence, numbers)
    return [line for section in sections for line in ("", *section_lines(section, width))][1:]


def diagnosis_pane(sentence: ScoredSentence, numbers: str) -> Pane:
    return Pane(
        "Your numbers compared with ours",
        lambda size: diagnosis_lines(sentence.scorer, sentence.text, numbers, size.width),
        faint("press / and clear the numbers to go back"),
        min_width=60,
        max_width=100,
    )
