"""Decides what each kind of export contains, independently of the file format.

Each function in `DOCUMENTS` turns a staged lesson into an `ExportDocument`, which `html.py` or
`markdown.py` then formats. Paragraphs, questions and choices are marked text.
"""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from cstlm.draw.composer import compose
from cstlm.draw.figures import Figure
from cstlm.draw.marks import MarkedLines, strong
from cstlm.draw.panes import Row
from cstlm.errors import UsageError
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, generate_problem
from cstlm.lessons.questions import GUESS, Question, reshuffle_choices
from cstlm.lessons.staged_lesson import LessonPage, PageDisplay, StagedLesson, problem_page
from cstlm.pages.narration import formula_lines
from cstlm.text.visible import visible

_VIEW_WIDTH, _VIEW_HEIGHT = 92, 20  # the size at which an explorer view is drawn, in characters
_DEFAULT_SEED = 1

Picture: TypeAlias = Figure | MarkedLines  # An explorer view is drawn as lines of text.


class Section(NamedTuple):
    """One titled part of a document, or one slide."""

    title: str
    paragraphs: Sequence[str]
    pictures: Sequence[Picture] = ()
    question: str = ""
    choices: Sequence[str] = ()
    solution: Sequence[str] = ()  # paragraphs that follow the question


class ExportDocument(NamedTuple):
    """The contents of an export, ready to be formatted."""

    kind: str  # a key of `DOCUMENTS`
    title: str
    subtitle: str
    sections: Sequence[Section]
    answers: Sequence[Section] = ()  # printed last, starting on a new page


def _pictures(display: PageDisplay, with_formulas: bool) -> Sequence[Picture]:
    """Return the figures of a display, or a drawing of its explorer view."""
    if not display.draws_view:
        return display.figures
    view = display.open()
    figure = Row(view.figure(display.hide_answer))
    lines = compose(figure, _VIEW_WIDTH, _VIEW_HEIGHT, is_centred=False)
    return [[*lines, *formula_lines(view.formulas() if with_formulas else (), _VIEW_WIDTH)]]


def _solution(question: Question) -> list[str]:
    """Return the paragraphs that give the answer and work it out."""
    return [f"{strong('Answer:')} {question.answer_in_full}.", *question.solution]


def _opening_section(page: LessonPage, title: str, label: str = "") -> Section:
    """Return what a page shows before its answer. `label` goes in front of the question."""
    first, question = page.first, page.question
    section = Section(title, first.paragraphs, _pictures(first, with_formulas=not question))
    if not question:
        return section
    choices = [
        f"{letter}) {choice}"
        for letter, choice in zip(question.picks, question.choices, strict=False)
    ]
    return section._replace(
        question=f"{strong(label)} {question.text}" if label else question.text, choices=choices
    )


def _handout(staged: StagedLesson, _: int | None) -> ExportDocument:
    """Return the whole lesson for reading, with the answers collected at the end."""
    sections: list[Section] = []
    answers: list[Section] = []
    last_pictures: Sequence[Picture] = []
    for number, page in enumerate(staged.pages, 1):
        label = f"Question {len(answers) + 1}"
        title = f"{page.title} (optional)" if page.is_optional else page.title
        section = _opening_section(page, f"{number}. {title}", f"{label}.")
        # Do not repeat a picture from the last section that had any.
        new_pictures = [picture for picture in section.pictures if picture not in last_pictures]
        sections.append(section._replace(pictures=new_pictures))
        last_pictures = section.pictures or last_pictures
        if page.question and page.revealed:
            has_view = page.revealed.draws_view
            pictures = _pictures(page.revealed, with_formulas=True) if has_view else []
            solution = [*_solution(page.question), *page.revealed.paragraphs]
            answers.append(Section(f"{label}: {title}", solution, pictures))
    return ExportDocument("handout", visible(staged.lesson.title), "", sections, answers)


def _worksheet_pages(staged: StagedLesson, seed: int) -> Iterator[LessonPage]:
    """Yield the scored questions of the lesson's required pages, varied by `seed`.

    Generated problems get new numbers, and choices get a new order. Both lose their narration,
    which may solve a similar example. A question about a fact stays as it is.
    """
    used: set[str] = set()
    source = staged.source if staged.source and staged.source.has_corpus else None
    for number, page in enumerate(staged.pages):
        question, random = page.question, Random(f"{staged.lesson.title} {number} {seed}")
        if not question or question.kind == GUESS or page.is_optional:
            continue
        if question.kind in PROBLEM_KINDS:
            kind, session = PROBLEM_KINDS[question.kind], page.first.session
            # Use the user's corpus with the page's model settings. A toy text keeps its own form.
            if source and not kind.needs_toy_text:
                session = source.with_settings(**session.index_scorer.settings._asdict())
            session, question = generate_problem(kind, session, source, random, used)
            yield problem_page(kind.title, session, question, source)
        elif question.choices:
            yield page._replace(
                title="Multiple choice",
                first=page.first._replace(paragraphs=[]),
                question=reshuffle_choices(question, random),
            )
        else:
            yield page


def _sheet(staged: StagedLesson, seed: int | None, is_key: bool) -> ExportDocument:
    """Return a worksheet, or its key: the same problems with their solutions."""
    seed = _DEFAULT_SEED if seed is None else seed
    sections = []
    for number, page in enumerate(_worksheet_pages(staged, seed), 1):
        assert page.question and page.revealed
        section = _opening_section(page, f"{number}. {page.title}")
        if is_key:
            section = section._replace(
                solution=_solution(page.question),
                pictures=_pictures(page.revealed, with_formulas=True),
            )
        sections.append(section)
    if not sections:
        raise UsageError("this lesson has no questions for a worksheet; use --as handout instead")
    kind = "key" if is_key else "worksheet"
    subtitle = f"Answer key, seed {seed}" if is_key else f"Worksheet, seed {seed}. Name:"
    return ExportDocument(kind, visible(staged.lesson.title), subtitle, sections)


def _slides(staged: StagedLesson, _: int | None) -> ExportDocument:
    """Return a slide for each required page, and after each question a slide with its answer."""
    sections = []
    for page in staged.pages:
        if page.is_optional:
            continue
        sections.append(_opening_section(page, page.title))
        if page.question and page.revealed:
            solution = [*_solution(page.question), *page.revealed.paragraphs]
            pictures = _pictures(page.revealed, with_formulas=True)
            sections.append(
                Section(page.title, [], pictures, page.question.text, solution=solution)
            )
    return ExportDocument("slides", visible(staged.lesson.title), "", sections)


# The keys are the values of --as. Each function takes the lesson and the value of --seed.
DOCUMENTS: dict[str, Callable[[StagedLesson, int | None], ExportDocument]] = {
    "handout": _handout,
    "worksheet": lambda staged, seed: _sheet(staged, seed, is_key=False),
    "key": lambda staged, seed: _sheet(staged, seed, is_key=True),
    "slides": _slides,
}
