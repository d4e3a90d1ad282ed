"""`cstlm.check`, which says whether another program's numbers agree with ours, and if not, why.

`cstlm.explanations.check` does the work. This module wraps its diagnosis in a public result, which
the command `cstlm check` prints too.
"""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, cast

from cstlm.draw.marks import MarkedLines
from cstlm.explanations import numbers
from cstlm.explanations.check.diagnosis import Diagnosis, Section
from cstlm.explanations.check.reported import reported_from_lists
from cstlm.model.api import Model, scorer_of
from cstlm.notebook.report import Block, Paragraph, Preformatted, Report
from cstlm.pages.panes.diagnosis import section_lines


@dataclass(frozen=True)
class _SectionBlock(Block):
    section: Section

    def lines(self, width: int) -> MarkedLines:
        return section_lines(self.section, width)

    def html(self) -> str:
        text, working, number = self.section
        paragraph = Paragraph(f"{number}. {text}" if number else text).html()
        return paragraph + (Preformatted([*working]).html() if working else "")


class CheckResult(Report):
    """The result of `cstlm.check`.

    `agrees` says whether the numbers equal ours, to the digits given. `explained` says whether they
    either agree or are reproduced by the conventions in `causes`, which is otherwise empty. `scale`
    is "probability", "log10", "ln", "log2" or "perplexity", or None if no scale fits.
    `first_difference` is the first number that differs from ours, or None.
    """

    def __init__(self, diagnosis: Diagnosis) -> None:
        self._diagnosis = diagnosis
        self.agrees = diagnosis.agrees
        self.explained = diagnosis.explained
        self.scale = diagnosis.scale.name if diagnosis.scale else None
        self.causes = diagnosis.causes
        self.first_difference = diagnosis.first_difference

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `cstlm check --format json` prints."""
        data = {
            "agrees": self.agrees,
            "explained": self.explained,
            "scale": self.scale,
            "causes": [asdict(cause) for cause in self.causes],
            "first_difference": self.first_difference and asdict(self.first_difference),
        }
        return cast(dict[str, Any], numbers.json_safe(data))

    def _blocks(self, width: int) -> Iterator[Block]:
        return map(_SectionBlock, self._diagnosis.sections)


def check(model: Model, sentences: Iterable[Any], scores: Iterable[Any] | float) -> CheckResult:
    """Compare another program's scores with the model's, and explain any difference.

    Each score is one number for the sentence, or a list with one for each token. The numbers may be
    probabilities, their logarithms or perplexities. Each is taken to be exact to the digits that it
    prints with, so pass a string such as "3.50" if its trailing zeros matter.
    """
    return CheckResult(Diagnosis(scorer_of(model), reported_from_lists(sentences, scores)))
