"""Stages a parsed lesson: builds its corpora, opens its views and fills in its facts.

Staging turns the `Lesson` from `lesson_file.py` into a `StagedLesson`. Every page is staged before
the first is shown, so a mistake anywhere in the file is reported at once, with its line number.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import lru_cache, partial
from random import Random

from cstlm.draw.figures import Figure
from cstlm.draw.marks import strong
from cstlm.errors import UsageError, parse_on_off, require_at_most
from cstlm.index.options import BuildOptions
from cstlm.lessons.controls import Control, parse_control
from cstlm.lessons.downloads import network_name
from cstlm.lessons.examples import FINDERS
from cstlm.lessons.fact_questions import fact_question
from cstlm.lessons.facts import FIGURES
from cstlm.lessons.lesson_file import (
    CONTROL_KEYS,
    CORPUS_KEYS,
    MODEL_KEYS,
    VIEW_KEYS,
    Lesson,
    LessonError,
    PageSource,
    Settings,
    SourceText,
)
from cstlm.lessons.markup import expand_facts, parse_answer_fact, render_markup
from cstlm.lessons.names import is_free_name, look_up
from cstlm.lessons.page_settings import build_session, corpus_recipe, model_settings, view_link
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    generate_problem,
    has_word_corpus,
    toy_session,
)
from cstlm.lessons.questions import Question, multiple_choice
from cstlm.lessons.staged_lesson import (
    LessonPage,
    PageDisplay,
    StagedLesson,
    other_corpus_note,
    page_with_question,
)
from cstlm.model.neural.scorer import NeuralScorer, open_neural
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.pages.sentence_page import TokenPage
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible

_MAX_CACHED_VARIANTS = 64  # of one page, for different values of its controls
_MAX_ARGUMENT_LENGTH = 1000  # of a picture or a problem, whose size may grow as the square of this

# The value of a control can stand in these settings. It can never name a corpus file.
_VARIABLE_KEYS = (*MODEL_KEYS, "min-count", "cache-depth", "discount-depth")


def _expand_arguments(fact_context: FactContext, arguments: str) -> str:
    """Return the arguments of a picture or a problem with their facts filled in."""
    expanded = expand_facts(fact_context, arguments).strip()
    subject = "the text of a picture or a problem"
    require_at_most(_MAX_ARGUMENT_LENGTH, len(expanded), subject, "characters")
    return expanded


def load_lesson_network(
    lesson: Lesson, may_use_files: bool, progress: Callable[[float | None], None]
) -> NeuralScorer | None:
    """Load the lesson's neural model, downloading it if necessary. Return None if it has none."""
    if lesson.network is None:
        return None
    return open_neural(
        NEURAL_PREFIX + network_name(lesson, may_use_files), BuildOptions(), progress
    )


class _Stager:
    """Stages the pages of one lesson. If `source` is given, it replaces the lesson's corpus."""

    def __init__(self, lesson: Lesson, may_use_files: bool, source: Session | None) -> None:
        self.lesson, self.may_use_files, self.source = lesson, may_use_files, source
        self._sessions: dict[ModelRecipe, Session] = {}
        self._examples: dict[str, str] = {}
        self._values: dict[str, str] = {}  # of the controls on the page that is being staged
        self._used_problems: set[str] = set()
        self._network = load_lesson_network(lesson, may_use_files, lambda done: None)
        self._find_examples()

    def _corpus_session(self, settings: Settings) -> Session:
        """Return a session on a page's corpus, before its model settings are applied.

        The user's corpus is used unless the page has a `text:` or corpus settings of its own.
        """
        if "text" in settings:
            with self.lesson.errors_at(settings["text"].line):
                text = expand_facts(self._header_context(), settings["text"].text)
                return toy_session(text, self.lesson.version >= 3 and text.endswith("$"))
        if self.source and all(
            settings.get(key) == self.lesson.settings.get(key) for key in CORPUS_KEYS
        ):
            return self.source
        recipe = corpus_recipe(self.lesson, settings, self._network)
        if recipe not in self._sessions:
            with self.lesson.errors_at(settings["corpus"].line):
                self._sessions[recipe] = build_session(recipe)
        return self._sessions[recipe]

    def _session(self, settings: Settings) -> Session:
        """Return a session with the corpus and the model that `settings` ask for."""
        session = replace(self._corpus_session(settings), may_use_files=self.may_use_files)
        return session.with_settings(**model_settings(self.lesson, settings)._asdict())

    def _fact_context(self, session: Session) -> FactContext:
        examples = self._examples | self._values
        return FactContext(
            session.formatter, session.index_scorer, examples=examples, network=self._network
        )

    def _header_context(self) -> FactContext:
        """Return the fact context for the settings in the lesson's header."""
        return self._fact_context(self._session(self.lesson.settings))

    def _find_examples(self) -> None:
        """Evaluate each `example: NAME = FINDER ARGUMENTS | WORDS`, in the order of the file.

        The finder runs on the user's corpus, or if WORDS are left out. Its arguments may refer to
        earlier examples.
        """
        for line, text in self.lesson.examples:
            name, _, definition = text.partition(" = ")
            finder_call, sample_words = split_arguments(definition, 2)
            finder_name, _, arguments = finder_call.partition(" ")
            with self.lesson.errors_at(line):
                if not (is_free_name(name) and finder_name):
                    raise UsageError(
                        "an example needs a new name, a finder and the sample's own words, as in "
                        "'example: word = context | sell'"
                    )
                find = look_up(FINDERS, finder_name, "kind of example")
                fact_context = self._header_context()
                if self.source or not sample_words:
                    arguments = expand_facts(fact_context, arguments)
                    self._examples[name] = find(fact_context, arguments, Random(name))
                else:
                    self._examples[name] = sample_words

    def _render(self, fact_context: FactContext, paragraph: SourceText) -> str:
        """Convert a paragraph to marked text, line by line so that errors have the right line."""
        lines = []
        for number, line in enumerate(paragraph.text.split("\n"), paragraph.line):
            with self.lesson.errors_at(number):
                lines.append(render_markup(fact_context, line))
        return " ".join(lines)

    def _figure(self, fact_context: FactContext, setting: SourceText) -> Figure:
        """Create the figure that a `show:` setting asks for."""
        name, _, arguments = setting.text.partition(" ")
        with self.lesson.errors_at(setting.line):
            make_figure = look_up(FIGURES, name, "picture")
            return make_figure(fact_context, _expand_arguments(fact_context, arguments))

    def _display(
        self, settings: Settings, paragraphs: list[SourceText], figures: list[SourceText]
    ) -> tuple[PageDisplay, FactContext]:
        """Stage one half of a page. Also return the context in which its facts were evaluated."""
        session = self._session(settings)
        fact_context = self._fact_context(session)
        display = PageDisplay(session, None, [])
        if "view" in settings:
            lf = settings.get("lf", SourceText(0, "off"))
            with self.lesson.errors_at(lf.line):
                link = view_link(self.lesson, session, fact_context, settings)
                display = display._replace(link=link, shows_lf=parse_on_off(lf.text, "lf"))
            page = display.open()
            if isinstance(page, TokenPage):
                fact_context = replace(fact_context, shown_word=page.word)
        display = display._replace(
            paragraphs=[self._render(fact_context, paragraph) for paragraph in paragraphs],
            figures=[self._figure(fact_context, figure) for figure in figures],
            draws_view="view" in settings and not figures and "problem" not in settings,
        )
        return display, fact_context

    def _generated_problem(self, page: PageSource, session: Session) -> tuple[Session, Question]:
        """Pose the problem of a `problem:` setting. Return it with the session that it is about."""
        settings = page.first.settings
        line, text = settings["problem"]
        name, _, arguments = text.partition(" ")
        random = Random(f"{self.lesson.title} {page.title.text}")
        # Literal arguments are words of the sample, which the user's corpus may lack. They are
        # picked afresh, unless the page adapts through facts or has a corpus of its own.
        uses_facts = "{" in arguments or ("text" in settings and "{" in settings["text"].text)
        with self.lesson.errors_at(line):
            kind = look_up(PROBLEM_KINDS, name, "kind of problem")
            fact_context = self._fact_context(session)
            if self.source and not uses_facts and "corpus" not in settings:
                return generate_problem(kind, session, self.source, random, self._used_problems)
            arguments = _expand_arguments(fact_context, arguments)
            arguments = arguments or kind.pick(fact_context, random)
            return session, kind.question(fact_context, arguments)

    def _written_question(self, page: PageSource, fact_context: FactContext) -> Question:
        """Create the question of an `ask:` setting, whose answer is a choice or a fact."""
        settings = page.first.settings
        text = self._render(fact_context, settings["ask"])
        if "right" in settings:
            wrong = [
                (self._render(fact_context, choice), self._render(fact_context, reply))
                for choice, reply in page.first.wrong
            ]
            right = self._render(fact_context, settings["right"])
            return multiple_choice(text, right, wrong, Random(settings["ask"].text))
        with self.lesson.errors_at(settings["answer"].line):
            fact = parse_answer_fact(fact_context, settings["answer"].text)
            return fact_question(fact_context, text, fact)

    def _controls(self, page: PageSource) -> list[Control]:
        """Return the page's controls, at their starting values."""
        controls = []
        for key, (line, text) in page.first.settings.items():
            if key in CONTROL_KEYS:
                with self.lesson.errors_at(line):
                    expand = partial(expand_facts, self._header_context())
                    controls.append(parse_control(key, text, expand))
        return controls

    def _page_settings(self, page: PageSource) -> dict[str, SourceText]:
        """Return the settings that apply to a page, with the values of its controls filled in."""
        settings = self.lesson.settings | page.first.settings
        for key, (line, text) in page.first.settings.items():
            if self._values and key in _VARIABLE_KEYS:
                with self.lesson.errors_at(line):
                    settings[key] = SourceText(line, expand_facts(self._header_context(), text))
        return settings

    def stage_page(self, page: PageSource) -> LessonPage:
        """Stage a page, with any controls at their starting values."""
        controls = self._controls(page)

        @lru_cache(_MAX_CACHED_VARIANTS)
        def restage(values: tuple[str, ...]) -> LessonPage:
            # A copy holds the values, since a cancelled move may still be staging other ones.
            stager = copy(self)
            stager._values = {
                each.name: value for each, value in zip(controls, values, strict=True)
            }
            return self._with_notes(page, stager._page_content(page))._replace(
                is_optional=page.is_optional,
                controls=controls,
                restage=restage if controls else None,
            )

        return restage(tuple(each.start for each in controls))

    def _with_notes(self, page: PageSource, staged: LessonPage) -> LessonPage:
        """Put the aim on the first page, and say where a page does not use the user's corpus."""
        first, revealed = staged.first, staged.revealed
        notes = other_corpus_note(first.session, self.source)
        if revealed and not notes:
            later_notes = other_corpus_note(revealed.session, self.source)
            revealed = revealed._replace(paragraphs=[*later_notes, *revealed.paragraphs])
        if page is self.lesson.pages[0]:
            notes = [f"{strong('Aim.')} {visible(self.lesson.aim)}", *notes]
        first = first._replace(paragraphs=[*notes, *first.paragraphs])
        return staged._replace(first=first, revealed=revealed)

    def _page_content(self, page: PageSource) -> LessonPage:
        title = visible(page.title.text)
        settings = self._page_settings(page)
        first, fact_context = self._display(settings, page.first.paragraphs, page.first.figures)
        if not page.revealed:
            return LessonPage(title, first)

        if "problem" in settings:
            session, question = self._generated_problem(page, first.session)
        else:
            session, question = first.session, self._written_question(page, fact_context)
        if "hint" in settings:
            question = replace(question, hint=self._render(fact_context, settings["hint"]))

        # The view settings and the figures carry over past the answer, unless a new view is named.
        figures = page.revealed.figures
        if "view" in page.revealed.settings:
            settings = {key: value for key, value in settings.items() if key not in VIEW_KEYS}
        elif not figures:
            figures = page.first.figures
        settings |= page.revealed.settings
        revealed, _ = self._display(settings, page.revealed.paragraphs, figures)
        if "problem" in settings:  # A problem brings its own link, and maybe its own corpus.
            first = first._replace(session=session, link=None)
            revealed = revealed._replace(session=session, link=None)
        return page_with_question(title, question, first, revealed)

    def stage_all_pages(self) -> list[LessonPage]:
        return [self.stage_page(page) for page in self.lesson.pages]


def stage_page(lesson: Lesson, page: PageSource) -> LessonPage:
    """Stage a single page of a built-in lesson, on the lesson's sample corpus."""
    return _Stager(lesson, may_use_files=False, source=None).stage_page(page)


def _try_to_adapt(lesson: Lesson, may_use_files: bool, source: Session) -> list[LessonPage] | str:
    """Return the pages staged on the user's corpus, or the reason why it is unsuitable."""
    if not has_word_corpus(source):
        return "it is not a corpus of words"
    try:
        return _Stager(lesson, may_use_files, source).stage_all_pages()
    except LessonError as error:
        return error.cause


def stage_lesson(
    lesson: Lesson, may_use_files: bool = True, source: Session | None = None
) -> StagedLesson:
    """Stage every page of a lesson, or raise a LessonError at the first mistake.

    If the lesson adapts and the user's corpus `source` has all the examples that it needs, they
    are taken from there. Otherwise the lesson uses its own corpus.
    """
    # Staging on the lesson's own corpus comes first, so that a mistake in the file is not blamed
    # on the user's corpus.
    pages = _Stager(lesson, may_use_files, source=None).stage_all_pages()
    note, is_adapted = "", False
    if source and lesson.adapts:
        pages_or_reason = _try_to_adapt(lesson, may_use_files, source)
        if isinstance(pages_or_reason, str):
            note = (
                f"{source.recipe.name} does not suit this lesson: "
                f"{visible(pages_or_reason)}. The lesson uses its own sample instead."
            )
        else:
            pages, is_adapted = pages_or_reason, True
    elif source and lesson.version > 1:
        note = f"This lesson always uses its own text, so it does not use {source.recipe.name}."
    return StagedLesson(lesson, pages, source, note, is_adapted)
