"""Endless problems of every kind. A kind that was missed comes back until it is right."""

from random import Random
from typing import NamedTuple, Self

from cstlm.lessons.attempt import Attempt
from cstlm.lessons.lesson_file import course
from cstlm.lessons.problems.catalogue import KINDS, fresh_problem
from cstlm.lessons.question_page import QuestionPage
from cstlm.lessons.questions import GUESS, WHY
from cstlm.lessons.script import LessonPage, problem_stop
from cstlm.lessons.staging import stage_page
from cstlm.pages.page import Key
from cstlm.pages.session import Session

PRACTISED = (*(name for name in KINDS if name != GUESS), WHY)
_ENDLESS = 10**9


class PracticeRound(NamedTuple):
    seed: int = 1
    kinds: tuple[str, ...] = ()  # of its questions so far
    turns: int = 0  # how many of those came in their turn, and not because they were missed


def _why(random: Random) -> LessonPage:
    asking = [
        (lesson, page)
        for lesson in course()
        for page in lesson.pages
        if "right" in page.first.settings
    ]
    stop = stage_page(*random.choice(asking))
    return stop._replace(first=stop.first._replace(paragraphs=[]))


class PracticePage(QuestionPage[PracticeRound]):
    name, title, step_name, counter = "lessons/practice", "Practice", "question", None
    about = """
        Endless problems of every kind that the lessons have. Those on words use the loaded corpus
        where it can show them. Type your answer and press Enter, or press → to see it.

        A kind that you miss, here or in a lesson, comes back until you get it at the first try.
        Apart from those, the same corpus and set give the same problems, so a class can work on
        them together. After an answer, s and S go to the next set and the one before.
        """

    @classmethod
    def _at(cls, session: Session, round_: PracticeRound, step: int) -> Self:
        name, random = round_.kinds[step], Random(f"{round_.seed} {step}")
        title = f"Set {round_.seed}, question {step + 1}"
        if name == WHY:
            stop = _why(random)._replace(title=f"{title}: Why?")
        else:
            source = session if session.has_corpus and session.spelling.noun == "word" else None
            found = fresh_problem(KINDS[name], session, source, random, set())
            stop = problem_stop(f"{title}: {KINDS[name].title}", *found)
        assert stop.question
        return cls(session, round_, step, stop=stop, attempt=Attempt(stop.question))

    @staticmethod
    def _with_next_in_turn(round_: PracticeRound) -> PracticeRound:
        cycle, place = divmod(round_.turns, len(PRACTISED))
        name = Random(f"{round_.seed} {cycle}").sample(PRACTISED, len(PRACTISED))[place]
        return PracticeRound(round_.seed, (*round_.kinds, name), round_.turns + 1)

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        if isinstance(given, PracticeRound):
            return cls._at(session, given, len(given.kinds) - 1)
        return cls.open(
            session,
            cls._with_next_in_turn(PracticeRound(max(given, 1) if isinstance(given, int) else 1)),
        )

    def given(self) -> PracticeRound:
        return self.subject

    @property
    def steps(self) -> int:
        return _ENDLESS

    def at_end(self, is_last: bool) -> Self:
        return self.at_step(len(self.subject.kinds) if is_last else 0)

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), len(self.subject.kinds) - 1)
        return self if step == self.step else self._at(self.session, self.subject, step)

    def onwards(self, by: int) -> Self:
        round_ = self.subject
        if self.step + by < len(round_.kinds):
            return self.at_step(self.step + by)
        owed = [
            name
            for name, score in self.progress.kinds.items()
            if score.is_owed and name in PRACTISED
        ]
        due = [name for name in owed if name != round_.kinds[-1]]
        if due and len(round_.kinds) % 2 == 0:  # every second one, so that new kinds still come
            return self.open(self.session, round_._replace(kinds=(*round_.kinds, due[0])))
        return self.open(self.session, self._with_next_in_turn(round_))

    def own_keys(self) -> list[Key]:
        sets = [
            Key("s", "next set", lambda: self.open(self.session, self.subject.seed + 1)),
            Key("S", "", lambda: self.open(self.session, self.subject.seed - 1)),
        ]
        return [] if self.asked else [*super().own_keys(), *sets]
