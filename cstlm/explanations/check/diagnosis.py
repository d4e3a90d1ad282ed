"""Turns the result of the search into a verdict, and says it in words.

`cstlm.check`, the command `cstlm check` and the explorer's Compare page all show a `Diagnosis`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import strong
from cstlm.explanations import numbers
from cstlm.explanations.check.causes import causes_of, worked_causes
from cstlm.explanations.check.reported import ReportedScores, ReportedSentence
from cstlm.explanations.check.rescoring import CountedCorpus, Floats, Grouping, Rescorer
from cstlm.explanations.check.scales import LOG10, SCALES, Scale, Targets
from cstlm.explanations.check.search import Match, search, why_lowercase_is_skipped
from cstlm.explanations.check.working import (
    conversion,
    decimal,
    describe_token,
    sentence_working,
    token_working,
)
from cstlm.model.scorer import Scorer
from cstlm.text.visible import visible_token

_MAX_LISTED_MATCHES = 5
_TINY_DIFFERENCE = 1e-4  # in log10
_TINY_CORPUS = 10_000  # tokens
_SMALL_NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 7: "seven", 8: "eight"}


@dataclass(frozen=True)
class FirstDifference:
    """The first of the other program's numbers that differs from ours."""

    line: int
    """The line of the file, or the sentence's place in the list, counted from 1."""
    sentence: str
    token: str | None
    """The token that the number is for, or None if it is for the whole sentence."""
    yours: float | None
    """The other program's number, or None if the line has too many or too few numbers."""
    ours: float
    """Our number, on the same scale."""


class Section(NamedTuple):
    """A paragraph of marked text, and any lines of arithmetic that go under it."""

    text: str
    working: tuple[str, ...] = ()
    number: int = 0  # its place in a numbered list, or 0


def _with_characters_joined(sentence: ReportedSentence) -> ReportedSentence:
    """Undo the spaces that KenLM's and SRILM's formats put between tokens that are characters."""
    return sentence._replace(text=sentence.text.replace(" ", "").replace(visible_token(" "), " "))


class Diagnosis:
    """Whether another program's numbers agree with ours, and if not, why not."""

    def __init__(self, scorer: Scorer, reported: ReportedScores) -> None:
        if reported.program and scorer.text.by_character:
            reported = reported._replace(
                sentences=[*map(_with_characters_joined, reported.sentences)]
            )
        self._scorer, self._reported = scorer, reported
        self._rescorer = Rescorer(CountedCorpus(scorer), reported.sentences)
        scales = [LOG10] if reported.program else SCALES
        self._scales = [each for each in scales if Targets(each, reported.sentences).is_plausible]
        self._matches, self._lead, self._lacks_numbers = search(self._rescorer, self._scales)
        best = self._matches[0] if self._matches else None
        self.agrees = bool(best and not best.causes and not self._has_only_rounded_zeros)
        self._explanation = best if best and best.causes and self._stands_out(best) else None
        self.explained = self.agrees or bool(self._explanation)
        self.causes = causes_of(self._rescorer, self._explanation) if self._explanation else []
        known = best or self._lead
        self.scale = known.scale if known else self._nearest_scale()

    def _stands_out(self, best: Match) -> bool:
        """Return whether every other match has the same causes, or needs more fitted values."""
        return all(
            (other.causes, other.scale) == (best.causes, best.scale) or other.fitted > best.fitted
            for other in self._matches
        )

    @property
    def _has_only_rounded_zeros(self) -> bool:
        """Whether every number is a probability so small that none of its digits are shown."""
        given = [number for each in self._reported.sentences for number in each.numbers]
        return all(number.value == 0 < number.margin for number in given)

    def _compare(self, index: int) -> tuple[Rescorer, Grouping | None, Floats]:
        """Return a rescorer for one sentence, its grouping, and our log10 for each number."""
        rescorer = Rescorer(self._rescorer.corpus, [self._reported.sentences[index]])
        grouping, log10 = rescorer.grouping(rescorer.ours), rescorer.token_log10(rescorer.ours)
        return rescorer, grouping, grouping.sums(log10) if grouping else log10

    def _distances(self, scale: Scale) -> Floats:
        """Return how far each of our numbers is from the reported one, where they can be paired."""
        distances = [np.empty(0)]
        for index in range(len(self._reported.sentences)):
            rescorer, grouping, log10 = self._compare(index)
            if grouping:
                targets = Targets(scale, rescorer.sentences)
                distances.append(targets.distances(targets.comparable(log10, grouping.sizes)))
        return np.concatenate(distances)

    def _nearest_scale(self) -> Scale | None:
        def typical_distance(scale: Scale) -> float:
            distances = self._distances(scale)
            return float(np.median(distances)) if len(distances) else 0

        return min(self._scales, key=typical_distance, default=None)

    @cached_property
    def _first_difference(self) -> tuple[FirstDifference, Section] | None:
        scale = self.scale or LOG10
        for index, sentence in enumerate(self._reported.sentences):
            rescorer, grouping, log10 = self._compare(index)
            if not grouping:
                return self._miscounted(rescorer, scale, float(log10.sum()))
            targets = Targets(scale, [sentence])
            distances = targets.distances(targets.comparable(log10, grouping.sizes))
            for number in np.flatnonzero(distances)[:1]:
                return self._differing(rescorer, scale, number, float(log10[number]))
        return None

    @property
    def first_difference(self) -> FirstDifference | None:
        return self._first_difference[0] if self._first_difference else None

    @property
    def _our_model(self) -> str:
        order, method = self._rescorer.ours[:2]
        return f"our {method} of order {numbers.order_name(order)}" if method else "our model"

    def _where(self, sentence: ReportedSentence) -> str:
        return f" on line {sentence.line:,}" if len(self._reported.sentences) > 1 else ""

    def _miscounted(
        self, rescorer: Rescorer, scale: Scale, log10: float
    ) -> tuple[FirstDifference, Section]:
        (sentence,), tokens = rescorer.sentences, len(rescorer.tokens(rescorer.ours))
        ours = scale.from_log10(log10, tokens)
        text = (
            f"There are {len(sentence.numbers):,} numbers{self._where(sentence)}, but we score "
            f"{numbers.counted(tokens, 'token')}, including </s>. Check that your program splits "
            "the sentence into the same tokens:"
        )
        difference = FirstDifference(sentence.line, sentence.text, None, None, ours)
        return difference, Section(text, tuple(sentence_working(rescorer, 0, scale)))

    def _differing(
        self, rescorer: Rescorer, scale: Scale, number: int, log10: float
    ) -> tuple[FirstDifference, Section]:
        (sentence,), tokens = rescorer.sentences, rescorer.tokens(rescorer.ours)
        yours, token = sentence.numbers[number], tokens[number]
        if len(sentence.numbers) == 1:
            spelling, subject, ours = None, "the sentence", scale.from_log10(log10, len(tokens))
            working = sentence_working(rescorer, 0, scale)
        else:
            spelling, ours = token.spelling, scale.from_log10(log10, 1)
            subject = describe_token(rescorer, token)
            working = token_working("Our way", rescorer, rescorer.ours, token)
            if scale.base or scale.is_per_token:
                working.append(conversion(scale, log10, 1))
        text = (
            f"The first difference is for {subject}{self._where(sentence)}. You have "
            f"{strong(yours.text)}, and {self._our_model} gives {strong(decimal(ours, 9))}:"
        )
        difference = FirstDifference(sentence.line, sentence.text, spelling, yours.value, ours)
        return difference, Section(text, tuple(working))

    # The verdict in words

    @property
    def _is_one_number(self) -> bool:
        return sum(len(each.numbers) for each in self._reported.sentences) == 1

    def _opening(self, verb: str = "") -> str:
        """Return a sentence that names the scale, with `verb` in place of "is" if it is a guess."""
        assert self.scale
        if self._is_one_number:
            return f"Your number {f'{verb}s like' if verb else 'is'} {self.scale.singular}."
        return f"Your numbers {f'{verb} like' if verb else 'are'} {self.scale.plural}."

    def _they(self, verb: str) -> str:
        """Return a pronoun for the reported numbers, with a verb that agrees with it."""
        if not self._is_one_number:
            return f"they {verb}"
        return f"it {verb}{'es' if verb.endswith('ch') else 's'}"

    @property
    def _extent(self) -> str:
        count = len(self._reported.sentences)
        if count == 1:
            return ""
        return " on both sentences" if count == 2 else f" on all {count:,} sentences"

    def _agreement(self) -> list[Section]:
        verdict = f"{self._they('agree').capitalize()} with ours{self._extent}"
        return [Section(f"{self._opening()} {strong(verdict)}, to the digits given.")]

    def _explained(self, match: Match) -> list[Section]:
        count = len(match.causes)
        reasons = "one reason" if count == 1 else f"{_SMALL_NUMBERS[count]} reasons"
        all_of_them = {1: "that", 2: "both"}.get(count, "all of them")
        verdict = f"{self._they('differ').capitalize()} from ours for {reasons}"
        sections = [
            Section(
                f"{self._opening()} {strong(verdict)}, and with {all_of_them} "
                f"{self._they('match')}{self._extent}."
            )
        ]
        if count > 1:
            sections[0] = Section(f"{sections[0].text} Each example builds on the one before.")
        for number, (cause, example, working) in enumerate(worked_causes(self._rescorer, match), 1):
            text = f"{cause.message} {example}".rstrip()
            sections.append(Section(text, tuple(working), number if count > 1 else 0))
        for other in self._matches[1:_MAX_LISTED_MATCHES]:
            own = (each for each in causes_of(self._rescorer, other) if each not in self.causes)
            messages = " ".join(cause.message for cause in own)
            sections.append(Section(f"{strong('Another explanation fits as well.')} {messages}"))
        return sections

    def _ambiguous(self) -> list[Section]:
        verdict = f"{len(self._matches):,} explanations fit equally well"
        sections = [
            Section(
                f"{self._opening()} {self._they('differ').capitalize()} from ours, and "
                f"{strong(verdict)}. To tell them apart, give more sentences or more digits."
            )
        ]
        for number, match in enumerate(self._matches[:_MAX_LISTED_MATCHES], 1):
            messages = [cause.message for cause in causes_of(self._rescorer, match)]
            if match.scale != self.scale:
                messages.insert(0, f"The numbers are {match.scale.plural} instead.")
            sections.append(Section(" ".join(messages), number=number))
        return sections

    def _too_few(self) -> list[Section]:
        subject = "one number is too few" if self._is_one_number else "there are too few digits"
        text = (
            f"{self._opening('look')} {self._they('differ').capitalize()} from ours, and "
            f"{strong(f'{subject} to tell why')}. Give more sentences, more digits, or a number "
            "for each token."
        )
        if not self._lead:
            return [
                Section(f"{text} We could then also solve for a parameter or a vocabulary size.")
            ]
        causes = causes_of(self._rescorer, self._lead)
        return [
            Section(f"{text} The following would match, but that may be a coincidence."),
            *(
                Section(cause.message, number=number if len(causes) > 1 else 0)
                for number, cause in enumerate(causes, 1)
            ),
        ]

    def _hints(self) -> list[str]:
        """Return sentences on what else could cause a difference that nothing explains."""
        hints = []
        distances = self._distances(self.scale) if self.scale else np.empty(0)
        if len(distances) and 0 < distances.max() < _TINY_DIFFERENCE:
            hints.append(
                f"No difference is larger than {distances.max():.0e} in log10, so the cause may "
                "only be rounding in the middle of a calculation."
            )
        store = self._scorer.store
        if self._reported.program == "KenLM" and store and store.tokens < _TINY_CORPUS:
            hints.append("On a very small corpus, KenLM estimates slightly different discounts.")
        if not store:
            hints.append(
                "This model has no counts of its own, so we could only try leaving out tokens."
            )
        elif reason := why_lowercase_is_skipped(self._scorer):
            hints.append(
                f"We did not try lowercasing, because {reason}. To try it, index the corpus with "
                "--lowercase."
            )
        return hints

    def _unexplained(self) -> list[Section]:
        if self.scale:
            text = (
                f"{self._opening('look')} {self._they('differ').capitalize()} from ours, and "
                f"{strong('no convention that we know explains the difference')}. Check that both "
                "programs read the same corpus, and split it into the same tokens."
            )
        else:
            text = (
                f"{strong('Your numbers fit no one scale.')} They cannot all be probabilities, "
                "logarithms of probabilities or perplexities, so we compare them with log10."
            )
        return [Section(" ".join([text, *self._hints()]))]

    @cached_property
    def sections(self) -> list[Section]:
        """The verdict in words. The first section is a summary."""
        if self.agrees:
            return self._agreement()
        if self._explanation:
            return self._explained(self._explanation)
        if self._has_only_rounded_zeros:
            text = "Print logarithms, or probabilities with an exponent, as in 1.2e-07."
            return [Section(f"{strong('Every number is 0 to the digits given.')} {text}")]
        if self._matches:
            sections = self._ambiguous()
        elif self._lead or self._lacks_numbers:
            sections = self._too_few()
        else:
            sections = self._unexplained()
        return sections + ([self._first_difference[1]] if self._first_difference else [])
