"""Turns the result of the search into a verdict, and says it in words.

`cstlm.check`, the command `cstlm check` and the explorer's Compare page all show a `Diagnosis`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import strong
from cstlm.explanations import numbers
from cstlm.explanations.check import hints
from cstlm.explanations.check.causes import causes_of, worked_causes
from cstlm.explanations.check.reported import ReportedScores, ReportedSentence
from cstlm.explanations.check.rescoring import CountedCorpus, Floats, Grouping, Rescorer
from cstlm.explanations.check.scales import LOG10, PROBABILITY, SCALES, Scale, Targets
from cstlm.explanations.check.search import Match, search
from cstlm.explanations.check.working import (
    conversion,
    decimal,
    describe_token,
    sentence_working,
    token_working,
)
from cstlm.model.scorer import Scorer
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.visible import SPACE_SIGN, undo_visible

_MAX_LISTED_MATCHES = 5
_CLOSE_DISTANCE = 0.05  # in log10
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


def _text_of_tokens(printed: str, settings: TextSettings) -> str:
    """Return the text whose tokens are printed with spaces between them, as KenLM and SRILM do."""
    if settings.tokenizer:
        return settings.tokenizer.joined(printed.split())
    if settings.by_character:
        printed = printed.replace(" ", "").replace(SPACE_SIGN, " ")
    return undo_visible(printed)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


class Diagnosis:
    """Whether another program's numbers agree with ours, and if not, why not."""

    def __init__(self, scorer: Scorer, reported: ReportedScores) -> None:
        if reported.program:
            sentences = [
                each._replace(text=_text_of_tokens(each.text, scorer.text))
                for each in reported.sentences
            ]
            reported = reported._replace(sentences=sentences)
        self._scorer, self._reported = scorer, reported
        self._rescorer = Rescorer(CountedCorpus(scorer), reported.sentences)
        scales = [LOG10] if reported.program else SCALES
        self._scales = [each for each in scales if Targets(each, reported.sentences).is_plausible]
        self._matches, self._unconvincing, self._solvable = search(self._rescorer, self._scales)
        self._lead = next((each for each in self._unconvincing if each.is_worth_mentioning), None)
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
        """Guess the scale. Numbers from 0 to 1 are probabilities, unless another scale is close."""

        def remoteness(scale: Scale) -> tuple[bool, float]:
            distances = self._distances(scale)
            typical = float(np.median(distances)) if len(distances) else math.inf
            return typical > _CLOSE_DISTANCE and scale != PROBABILITY, typical

        return min(self._scales, key=remoteness, default=None)

    def _differing_numbers(self, index: int) -> list[int]:
        """Return the places of a sentence's numbers that differ from ours, or cannot be paired."""
        rescorer, grouping, log10 = self._compare(index)
        if not grouping:
            return [0]
        targets = Targets(self.scale or LOG10, rescorer.sentences)
        return np.flatnonzero(targets.distances(targets.comparable(log10, grouping.sizes))).tolist()

    @cached_property
    def _differing_sentences(self) -> list[int]:
        return [*filter(self._differing_numbers, range(len(self._reported.sentences)))]

    @cached_property
    def _first_difference(self) -> tuple[FirstDifference, Section] | None:
        if not self._differing_sentences:
            return None
        index, scale = self._differing_sentences[0], self.scale or LOG10
        rescorer, grouping, log10 = self._compare(index)
        if not grouping:
            return self._miscounted(rescorer, scale, float(log10.sum()))
        number = self._differing_numbers(index)[0]
        return self._differing(rescorer, scale, number, float(log10[number]))

    @property
    def first_difference(self) -> FirstDifference | None:
        return self._first_difference[0] if self._first_difference else None

    @property
    def _our_model(self) -> str:
        order, method = self._rescorer.ours[:2]
        return f"our model ({method}, order {numbers.order_name(order)})" if method else "our model"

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
        where = self._where(sentence)
        if len(sentence.numbers) == 1:
            spelling, ours = None, scale.from_log10(log10, len(tokens))
            opening = f"The first difference is{where}. You" if where else "For this sentence you"
            working = sentence_working(rescorer, 0, scale)
        else:
            spelling, ours = token.spelling, scale.from_log10(log10, 1)
            opening = f"The first difference is at {describe_token(rescorer, token)}{where}. You"
            working = token_working("Our way", rescorer, rescorer.ours, token)
            if scale.base or scale.is_per_token:
                working.append(conversion(scale, log10, 1))
        text = (
            f"{opening} have {strong(yours.text)}, and {self._our_model} gives "
            f"{strong(decimal(ours, 9))}:"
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

    def _are_indistinguishable(self) -> bool:
        """Return whether the matches give the same numbers, however many digits are printed."""
        totals = []
        for match in self._matches:
            grouping = self._rescorer.grouping(match.conventions)
            assert grouping
            totals.append(grouping.sums(self._rescorer.token_log10(match.conventions)))
        return all(np.allclose(totals[0], each, rtol=1e-9) for each in totals)

    def _ambiguous(self) -> list[Section]:
        verdict = f"{len(self._matches):,} explanations fit equally well"
        advice = "To tell them apart, give more sentences or more digits."
        if self._are_indistinguishable():
            advice = "They give exactly the same numbers here, so more digits would not help."
        listed = self._matches[:_MAX_LISTED_MATCHES]
        if len(listed) < len(self._matches):
            advice += f" The first {_SMALL_NUMBERS[len(listed)]} are listed."
        causes = [causes_of(self._rescorer, match) for match in listed]
        shared = [cause for cause in causes[0] if all(cause in each for each in causes)]
        if any(each == shared for each in causes):
            shared = []
        sections = [Section(f"{self._difference('')}, and {strong(verdict)}. {advice}")]
        if shared:
            messages = " ".join(cause.message for cause in shared)
            sections.append(Section(f"{strong('They have this in common.')} {messages}"))
        for number, (match, own) in enumerate(zip(listed, causes, strict=True), 1):
            text = " ".join(cause.message for cause in own if cause not in shared)
            if match.scale != self.scale:
                text = f"The numbers are {match.scale.plural} instead. {text}"
            sections.append(Section(text, number=number))
        return sections

    def _difference(self, verb: str) -> str:
        """Return the opening, and the start of a sentence that says where the numbers differ."""
        differing, count = len(self._differing_sentences), len(self._reported.sentences)
        extent = f" on {differing:,} of {count:,} sentences" if differing < count else ""
        return f"{self._opening(verb)} {self._they('differ').capitalize()} from ours{extent}"

    @property
    def _lacks_numbers(self) -> bool:
        """Whether more numbers or digits might lead to an explanation."""
        if self._unconvincing:
            return True
        mostly_agrees = 2 * len(self._differing_sentences) < len(self._reported.sentences)
        can_solve = not self.scale or self._solvable[self.scale]
        return bool(self._scorer.store and self._can_be_paired and not (can_solve or mostly_agrees))

    @property
    def _can_be_paired(self) -> bool:
        """Whether each line has one number, or as many numbers as we score tokens."""
        return bool(self._rescorer.grouping(self._rescorer.ours))

    def _too_few(self) -> list[Section]:
        assert self.scale
        subject = "there are too few numbers or digits"
        if self._is_one_number:
            subject = "one number is too few"
        is_per_token = any(len(each.numbers) > 1 for each in self._reported.sentences)
        more = " or more digits" if is_per_token else ", more digits, or a number for each token"
        verdict = f"{subject} to {'be sure' if self._lead else 'tell'} why"
        text = _joined(
            f"{self._difference('look')}, and {strong(verdict)}.",
            hints.zero_probability(self._rescorer, self.scale),
            "" if self._unconvincing else hints.cross_entropy(self._rescorer),
            "" if self._lead else hints.infinite_order(self._rescorer),
            f"Give more sentences{more}.",
        )
        if not self._lead:
            return [Section(text)]
        causes = causes_of(self._rescorer, self._lead)
        return [
            Section(f"{text} The following would match, but that may be a coincidence."),
            *(
                Section(cause.message, number=number if len(causes) > 1 else 0)
                for number, cause in enumerate(causes, 1)
            ),
        ]

    def _advice(self, scale: Scale) -> str:
        """Return what to look at when nothing explains the difference."""
        if not self._can_be_paired:
            return ""  # The first difference asks about the tokens.
        could_solve_one = self._scorer.store and self._solvable[scale] == 1
        return hints.cross_entropy(self._rescorer) or _joined(
            hints.zero_probability(self._rescorer, scale),
            hints.rounding(self._distances(scale)),
            "Check that both programs read the same corpus, and split it into the same tokens.",
            "With more numbers, we could also solve for a parameter and a vocabulary size together."
            if could_solve_one
            else "",
            hints.kenlm_discounts(self._scorer, self._reported.program),
            hints.untried_conventions(self._scorer),
        )

    def _unexplained(self) -> list[Section]:
        if self.scale:
            verdict = strong("no convention that we know explains the difference")
            text = _joined(f"{self._difference('look')}, and {verdict}.", self._advice(self.scale))
        else:
            text = (
                f"{strong('Your numbers are not all on one scale.')} They cannot all be "
                "probabilities, logarithms of probabilities or perplexities, so we compare them "
                "with our log10 probabilities."
            )
        return [Section(text)]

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
        elif self._lacks_numbers:
            sections = self._too_few()
        else:
            sections = self._unexplained()
        return sections + ([self._first_difference[1]] if self._first_difference else [])
