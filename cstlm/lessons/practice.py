"""The explorer page that poses an endless series of practice problems.

The kinds of problem come in shuffled cycles. A kind that the student missed, here or in a lesson,
returns until it is answered at the first try. Apart from that, the seed and the corpus determine
every problem, so a whole class can work on the same set.
"""

from collections.abc import Mapping
from random import Random
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import faint
from cstlm.draw.panes import LineSource, choice_list
from cstlm.errors import UsageError, parse_whole_number
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.names import name_remedy
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, generate_problem, has_word_corpus
from cstlm.lessons.progress import KindScore
from cstlm.lessons.question_page import QuestionPage
from cstlm.lessons.questions import GUESS, MULTIPLE_CHOICE
from cstlm.lessons.staged_lesson import LessonPage, problem_page
from cstlm.lessons.staging import stage_page
from cstlm.pages.page import Key
from cstlm.pages.session import Session
from cstlm.text.visible import visible

PRACTICE_KINDS = (*(name for name in PROBLEM_KINDS if name != GUESS), MULTIPLE_CHOICE)
_ENDLESS_STEPS = 10**9
_MAX_SKIPPED = 1000  # the most questions that --step can jump ahead


class PracticeRound(NamedTuple):
    """The questions asked so far in one practice set, from which each can be generated again."""

    seed: int = 1  # shown as the number of the set
    kinds: tuple[str, ...] = ()  # the kind of each question
    scheduled_count: int = 0  # how many of the questions were not repeats of a missed kind


def kind_title(name: str) -> str:
    """Return the title of a kind of problem. A kind that is not known keeps its name."""
    if name == MULTIPLE_CHOICE:
        return "Multiple choice"
    return PROBLEM_KINDS[name].title if name in PROBLEM_KINDS else visible(name)


def score_lines(kinds: Mapping[str, KindScore], width: int) -> list[str]:
    """Return a line for each kind of problem, with the number of correct first tries so far."""
    scores = {name: f"{each.right} of {each.asked}" for name, each in kinds.items()}
    rows = [[kind_title(name), scores.get(name, faint("–"))] for name in PRACTICE_KINDS]
    return grid(rows, "<>", width=width, elastic=0)


def _random_multiple_choice(random: Random) -> LessonPage:
    """Return a multiple-choice page from anywhere in the course, without its narration."""
    candidates = [
        (lesson, page)
        for lesson in course_lessons()
        for page in lesson.pages
        if "right" in page.first.settings
    ]
    lesson_page = stage_page(*random.choice(candidates))
    return lesson_page._replace(first=lesson_page.first._replace(paragraphs=[]))


class PracticePage(QuestionPage[PracticeRound]):
    """A practice set, with one question at each step."""

    name, title = "lessons/practice", "Practice"
    step_name = "question"
    counter = None
    about = """
        Practice asks an endless series of problems, of every kind that appears in the lessons.
        Problems about words use your corpus if it has a suitable example. Type your answer and
        press Enter. Press Tab for a hint, or → to see the answer.

        If you miss a problem, here or in a lesson, that kind of problem comes back until you solve
        one on the first try. Apart from these repeats, the same corpus and set number always give
        the same problems, so a class can work on them together. After you answer, press s for the
        next set or S for the previous one.
        """

    @classmethod
    def _for_step(cls, session: Session, round_: PracticeRound, step: int) -> Self:
        """Generate question number `step` of the round, and return its page."""
        name, random = round_.kinds[step], Random(f"{round_.seed} {step}")
        title = f"Set {round_.seed}, question {step + 1}: {kind_title(name)}"
        if name == MULTIPLE_CHOICE:
            lesson_page = _random_multiple_choice(random)._replace(title=title)
        else:
            source = session if has_word_corpus(session) else None
            kind = PROBLEM_KINDS[name]
            problem = generate_problem(kind, session, source, random, used=set())
            lesson_page = problem_page(title, *problem, None if kind.needs_toy_text else source)
        assert lesson_page.question
        return cls(
            session, round_, step, lesson_page=lesson_page, attempt=Attempt(lesson_page.question)
        )

    @staticmethod
    def _with_next_scheduled(round_: PracticeRound) -> PracticeRound:
        """Append the next kind in the cycle. Each cycle has every kind once, in its own order."""
        cycle, position = divmod(round_.scheduled_count, len(PRACTICE_KINDS))
        shuffled = Random(f"{round_.seed} {cycle}").sample(PRACTICE_KINDS, len(PRACTICE_KINDS))
        name = shuffled[position]
        return PracticeRound(round_.seed, (*round_.kinds, name), round_.scheduled_count + 1)

    @classmethod
    def _extended(cls, round_: PracticeRound, step: int) -> PracticeRound:
        """Append scheduled kinds until the round has a question at `step`."""
        while len(round_.kinds) <= step:
            round_ = cls._with_next_scheduled(round_)
        return round_

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        """Resume a round at its last question, or start the set with the given number."""
        if isinstance(link_subject, PracticeRound):
            return cls._for_step(session, link_subject, len(link_subject.kinds) - 1)
        seed = max(link_subject, 1) if isinstance(link_subject, int) else 1
        return cls.open(session, cls._with_next_scheduled(PracticeRound(seed)))

    def link_subject(self) -> PracticeRound:
        return self.subject

    @property
    def address_input(self) -> None:
        return None

    @property
    def address_settings(self) -> dict[str, str]:
        """The set, and the question's number and kind if earlier repeats have changed its kind."""
        seed, kind = self.subject.seed, self.subject.kinds[self.step]
        is_scheduled = self._extended(PracticeRound(seed), self.step).kinds[self.step] == kind
        return {"set": str(seed)} | (
            {} if is_scheduled else {"question": f"{self.step + 1}:{kind}"}
        )

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "set":
            return self.open(self.session, parse_whole_number(value, name, 1, _ENDLESS_STEPS))
        if name != "question":
            return super().with_address_setting(name, value)
        number, _, kind = value.partition(":")
        step = parse_whole_number(number, name, 1, _MAX_SKIPPED) - 1
        if kind not in PRACTICE_KINDS:
            remedy = name_remedy(kind, PRACTICE_KINDS)
            raise UsageError(f"there is no kind of problem ‘{kind:.40}’; {remedy}")
        earlier = self._extended(PracticeRound(self.subject.seed), step - 1)
        return self.open(self.session, earlier._replace(kinds=(*earlier.kinds, kind)))

    @property
    def steps(self) -> int:
        return _ENDLESS_STEPS

    def at_end(self, is_last: bool) -> Self:
        return self.at_step(len(self.subject.kinds) - 1 if is_last else 0)

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), len(self.subject.kinds) + _MAX_SKIPPED)
        if step == self.step:
            return self
        return self._for_step(self.session, self._extended(self.subject, step), step)

    def turn_page(self, by: int) -> Self:
        round_ = self.subject
        if self.step + by < len(round_.kinds):
            return self.at_step(self.step + by)
        missed = [
            name
            for name, score in self.progress.kinds.items()
            if score.was_last_missed and name in PRACTICE_KINDS
        ]
        due = [name for name in missed if name != round_.kinds[-1]]
        # At most every second question is a repeat, so that new kinds still appear.
        if due and len(round_.kinds) % 2 == 0:
            return self.open(self.session, round_._replace(kinds=(*round_.kinds, due[0])))
        return self.open(self.session, self._with_next_scheduled(round_))

    def sidebar(self) -> tuple[str, LineSource]:
        kind, scores = self.subject.kinds[self.step], self.progress.kinds
        if (is_right := self.unsaved_try) is not None:
            saved = scores.get(kind, KindScore())
            scores[kind] = KindScore(saved.asked + 1, saved.right + is_right)
        current = PRACTICE_KINDS.index(kind)
        return "Correct on the first try", choice_list(
            lambda width: score_lines(scores, width), len(PRACTICE_KINDS), current, kind=""
        )

    def extra_keys(self) -> list[Key]:
        set_keys = [
            Key("s", "next set", lambda: self.open(self.session, self.subject.seed + 1)),
            Key("S", "", lambda: self.open(self.session, self.subject.seed - 1)),
        ]
        return [*super().extra_keys(), *([] if self.open_question else set_keys)]
