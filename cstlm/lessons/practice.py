"""The explorer page that poses an endless series of practice problems.

The kinds of problem come in shuffled cycles. A kind that the student missed, here or in a lesson,
returns until it is answered at the first try. Apart from that, the seed and the corpus determine
every problem, so a whole class can work on the same set.
"""

from random import Random
from typing import NamedTuple, Self

from cstlm.lessons.attempt import Attempt
from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, generate_problem, has_word_corpus
from cstlm.lessons.question_page import QuestionPage
from cstlm.lessons.questions import GUESS, MULTIPLE_CHOICE
from cstlm.lessons.staged_lesson import LessonPage, problem_page
from cstlm.lessons.staging import stage_page
from cstlm.pages.page import Key
from cstlm.pages.session import Session

PRACTICE_KINDS = (*(name for name in PROBLEM_KINDS if name != GUESS), MULTIPLE_CHOICE)
_ENDLESS_STEPS = 10**9


class PracticeRound(NamedTuple):
    """The questions asked so far in one practice set, from which each can be generated again."""

    seed: int = 1  # shown as the number of the set
    kinds: tuple[str, ...] = ()  # the kind of each question
    scheduled_count: int = 0  # how many of the questions were not repeats of a missed kind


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
        Endless problems of every kind that the lessons have. Those on words use the loaded corpus
        where it can show them. Type your answer and press Enter, or press → to see it.

        A kind that you miss, here or in a lesson, comes back until you get it at the first try.
        Apart from those, the same corpus and set give the same problems, so a class can work on
        them together. After an answer, s and S go to the next set and the one before.
        """

    @classmethod
    def _for_step(cls, session: Session, round_: PracticeRound, step: int) -> Self:
        """Generate question number `step` of the round, and return its page."""
        name, random = round_.kinds[step], Random(f"{round_.seed} {step}")
        title = f"Set {round_.seed}, question {step + 1}"
        if name == MULTIPLE_CHOICE:
            lesson_page = _random_multiple_choice(random)._replace(title=f"{title}: Why?")
        else:
            source = session if has_word_corpus(session) else None
            problem = generate_problem(PROBLEM_KINDS[name], session, source, random, used=set())
            lesson_page = problem_page(f"{title}: {PROBLEM_KINDS[name].title}", *problem)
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
    def open(cls, session: Session, link_subject: object) -> Self:
        """Resume a round at its last question, or start the set with the given number."""
        if isinstance(link_subject, PracticeRound):
            return cls._for_step(session, link_subject, len(link_subject.kinds) - 1)
        seed = max(link_subject, 1) if isinstance(link_subject, int) else 1
        return cls.open(session, cls._with_next_scheduled(PracticeRound(seed)))

    def link_subject(self) -> PracticeRound:
        return self.subject

    @property
    def steps(self) -> int:
        return _ENDLESS_STEPS

    def at_end(self, is_last: bool) -> Self:
        return self.at_step(len(self.subject.kinds) if is_last else 0)

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), len(self.subject.kinds) - 1)
        return self if step == self.step else self._for_step(self.session, self.subject, step)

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

    def extra_keys(self) -> list[Key]:
        set_keys = [
            Key("s", "next set", lambda: self.open(self.session, self.subject.seed + 1)),
            Key("S", "", lambda: self.open(self.session, self.subject.seed - 1)),
        ]
        return [] if self.open_question else [*super().extra_keys(), *set_keys]
