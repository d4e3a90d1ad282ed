"""What each kind of export holds, before it is written as HTML or Markdown."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from cstlm.draw.figures import Figure
from cstlm.draw.marks import MarkedLines, strong
from cstlm.draw.panes import Row
from cstlm.draw.static import compose
from cstlm.errors import UsageError
from cstlm.lessons.problems.catalogue import KINDS, fresh_problem
from cstlm.lessons.questions import GUESS, Question, reshuffled
from cstlm.lessons.script import LessonPage, Script, Showing, problem_stop
from cstlm.pages.narration import working_lines
from cstlm.text.visible import visible

_WIDTH, _HEIGHT = 92, 20  # of a view of the explorer

Picture: TypeAlias = Figure | MarkedLines


class Section(NamedTuple):
    title: str
    paragraphs: Sequence[str]
    pictures: Sequence[Picture] = ()
    question: str = ""
    choices: Sequence[str] = ()
    solution: Sequence[str] = ()  # after the question


class ExportDocument(NamedTuple):
    kind: str
    title: str
    subtitle: str
    sections: Sequence[Section]
    answers: Sequence[Section] = ()  # on a page of their own


def _pictures(showing: Showing, has_working: bool) -> Sequence[Picture]:
    if not showing.draws_view:
        return showing.figures
    page = showing.open()
    lines = compose(Row(page.figure(showing.asks)), _WIDTH, _HEIGHT)
    return [[*lines, *working_lines(page.working() if has_working else (), _WIDTH)]]


def _answer(question: Question) -> list[str]:
    return [f"{strong('Answer:')} {question.answer_in_full}.", *question.solution]


def _asking(stop: LessonPage, title: str, label: str = "") -> Section:
    first, question = stop.first, stop.question
    section = Section(title, first.paragraphs, _pictures(first, not question))
    if not question:
        return section
    choices = [
        f"{letter}) {each}" for letter, each in zip(question.picks, question.choices, strict=False)
    ]
    return section._replace(
        question=f"{strong(label)} {question.text}" if label else question.text, choices=choices
    )


def _handout(script: Script, _: int | None) -> ExportDocument:
    sections, answers, drawn = [], list[Section](), list[Picture]()
    for number, stop in enumerate(script.stops, 1):
        label = f"Question {len(answers) + 1}"
        section = _asking(stop, f"{number}. {stop.title}", f"{label}.")
        # A picture that stands just above is not printed again.
        sections.append(
            section._replace(pictures=[each for each in section.pictures if each not in drawn])
        )
        drawn = [*section.pictures] or drawn
        if stop.question and stop.revealed:
            pictures = _pictures(stop.revealed, True) if stop.revealed.draws_view else []
            said = [*_answer(stop.question), *stop.revealed.paragraphs]
            answers.append(Section(f"{label}: {stop.title}", said, pictures))
    return ExportDocument("handout", visible(script.lesson.title), "", sections, answers)


def _problems(script: Script, seed: int) -> Iterator[LessonPage]:
    """With new numbers, and without the narration, which may work a like example."""
    used: set[str] = set()
    source = script.source if script.source and script.source.has_corpus else None
    for number, stop in enumerate(script.stops):
        question, random = stop.question, Random(f"{script.lesson.title} {number} {seed}")
        if not question or question.kind == GUESS:
            continue
        if question.kind in KINDS:
            kind, session = KINDS[question.kind], stop.first.session
            session = (
                source.varied(**session.index_scorer.settings._asdict()) if source else session
            )
            yield problem_stop(kind.title, *fresh_problem(kind, session, source, random, used))
        elif question.choices:
            yield stop._replace(
                title="Why?",
                first=stop.first._replace(paragraphs=[]),
                question=reshuffled(question, random),
            )
        else:
            yield stop


def _sheet(script: Script, seed: int | None, is_key: bool) -> ExportDocument:
    sections, seed = [], 1 if seed is None else seed
    for number, stop in enumerate(_problems(script, seed), 1):
        assert stop.question and stop.revealed
        section = _asking(stop, f"{number}. {stop.title}")
        if is_key:
            section = section._replace(
                solution=_answer(stop.question), pictures=_pictures(stop.revealed, True)
            )
        sections.append(section)
    if not sections:
        raise UsageError("this lesson has no questions, so it gives no problems; export a handout")
    kind = "key" if is_key else "worksheet"
    subtitle = f"{kind.capitalize()}, seed {seed}" + ("" if is_key else ". Name:")
    return ExportDocument(kind, visible(script.lesson.title), subtitle, sections)


def _slides(script: Script, _: int | None) -> ExportDocument:
    sections = []
    for stop in script.stops:
        sections.append(_asking(stop, stop.title))
        if stop.question and stop.revealed:
            said = [*_answer(stop.question), *stop.revealed.paragraphs]
            sections.append(
                Section(
                    stop.title, [], _pictures(stop.revealed, True), stop.question.text, (), said
                )
            )
    return ExportDocument("slides", visible(script.lesson.title), "", sections)


DOCUMENTS: dict[str, Callable[[Script, int | None], ExportDocument]] = {
    "handout": _handout,
    "worksheet": lambda script, seed: _sheet(script, seed, is_key=False),
    "key": lambda script, seed: _sheet(script, seed, is_key=True),
    "slides": _slides,
}
