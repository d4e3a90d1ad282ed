"""Stages a parsed lesson: builds its corpora, opens its views and fills in its facts.

Staging turns the `Lesson` from `lesson_file.py` into a `StagedLesson`. Every page is staged before
the first is shown, so a mistake anywhere in the file is reported at once, with its line number.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from typing import cast

from cstlm.draw.figures import Figure
from cstlm.draw.marks import strong
from cstlm.errors import Error, UsageError, parse_on_off, parse_whole_number, require_at_most
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions, resolve_model_name
from cstlm.index.settings import MAX_DEPTH
from cstlm.lessons.controls import Control, parse_control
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
    SourceText,
)
from cstlm.lessons.markup import expand_facts, parse_answer_fact, render_markup
from cstlm.lessons.names import is_free_name, look_up
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    generate_problem,
    has_word_corpus,
    sample_session,
    toy_session,
)
from cstlm.lessons.questions import Question, multiple_choice
from cstlm.lessons.staged_lesson import LessonPage, PageDisplay, StagedLesson, page_with_question
from cstlm.model.index_scorer import require_corpus
from cstlm.model.neural.scorer import NeuralScorer, open_neural
from cstlm.model.smoothing.settings import ModelSettings, parse_method, parse_order
from cstlm.pages.address import parse_level, parse_ordinal
from cstlm.pages.build_job import BuildJob
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.pages.sentence_page import TokenPage, WordReference
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics.catalogue import ENGINE_VIEWS, OLD_PAGE_NAMES, open_link
from cstlm.topics.rank.page import WaveletQuery

# A lesson shows the engine at work, so it may not open the pages that choose or write files.
_EXCLUDED_VIEWS = ("build", "build/samples", "score/neural", "methods/neural")
_VIEWS = {
    page.name: page
    for view in ENGINE_VIEWS
    for page in view.pages
    if page.name not in _EXCLUDED_VIEWS
}
_MAX_ARGUMENT_LENGTH = 1000  # of a picture or a problem, whose size may grow as the square of this

_Settings = Mapping[str, SourceText]
# The value of a control can stand in these settings. It can never name a corpus file.
_VARIABLE_KEYS = (*MODEL_KEYS, "min-count", "cache-depth", "discount-depth")


def _build_session(recipe: ModelRecipe) -> Session:
    """Build or load the index of a lesson's corpus. Only samples are cached between lessons."""
    is_sample = find_sample(recipe.source)
    session = sample_session(recipe) if is_sample else BuildJob(recipe, {}, None).run()
    require_corpus(session.scorer, "a lesson")
    return session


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
    name = lesson.network.removeprefix(NEURAL_PREFIX)
    if lesson.folder and may_use_files:
        name = resolve_model_name(name, lesson.folder)
    return open_neural(NEURAL_PREFIX + name, BuildOptions(), progress)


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

    @contextmanager
    def _errors_at(self, line: int) -> Iterator[None]:
        """Report any cstlm error in the block at `line`, unless it has a line already."""
        try:
            yield
        except LessonError:
            raise
        except Error as error:
            raise LessonError(self.lesson.name, line, error) from None

    def _recipe(self, settings: _Settings) -> ModelRecipe:
        """Return the corpus and the build options that `settings` ask for."""
        network = self._network
        options = BuildOptions(tokenizer=network.network.tokenizer.name if network else None)
        for key, (line, text) in settings.items():
            with self._errors_at(line):
                if key == "unit":
                    options = replace(options, unit=text)
                elif key == "prose":
                    options = replace(options, prose=parse_on_off(text, key))
                elif key == "lowercase":
                    options = replace(options, lowercase=parse_on_off(text, key))
                elif key in ("min-count", "cache-depth", "discount-depth"):
                    number = parse_whole_number(text, key, 0, MAX_DEPTH)
                    options = replace(options, **{key.replace("-", "_"): number})  # type: ignore[arg-type]
                options.settings()  # Validate now, so that an error names this line.
        line, corpus = settings["corpus"]
        with self._errors_at(line):
            is_sample = find_sample(corpus) is not None
        if not is_sample:
            corpus = os.fspath((self.lesson.folder or Path()) / corpus)
        return ModelRecipe(corpus, options)

    def _model_settings(self, settings: _Settings) -> ModelSettings:
        model = ModelSettings()
        for key, (line, text) in settings.items():
            with self._errors_at(line):
                if key == "order":
                    model = model._replace(order=parse_order(text))
                elif key == "smoothing":
                    model = model._replace(method=parse_method(text))
                elif key == "reuse":
                    model = model._replace(reuse=parse_on_off(text, key))
                elif key == "cache":
                    model = model._replace(cache=parse_on_off(text, key))
        return model

    def _corpus_session(self, settings: _Settings) -> Session:
        """Return a session on a page's corpus, before its model settings are applied.

        The user's corpus is used unless the page has a `text:` or corpus settings of its own.
        """
        if "text" in settings:
            with self._errors_at(settings["text"].line):
                text = expand_facts(self._header_context(), settings["text"].text)
                return toy_session(text, self.lesson.version >= 3 and text.endswith("$"))
        if self.source and all(
            settings.get(key) == self.lesson.settings.get(key) for key in CORPUS_KEYS
        ):
            return self.source
        recipe = self._recipe(settings)
        if recipe not in self._sessions:
            with self._errors_at(settings["corpus"].line):
                self._sessions[recipe] = _build_session(recipe)
        return self._sessions[recipe]

    def _session(self, settings: _Settings) -> Session:
        """Return a session with the corpus and the model that `settings` ask for."""
        session = replace(self._corpus_session(settings), may_use_files=self.may_use_files)
        return session.with_settings(**self._model_settings(settings)._asdict())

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
            with self._errors_at(line):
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

    def _view_link(self, session: Session, settings: _Settings) -> Link:
        """Return the link that the view settings describe.

        The view is opened here, since that is how its words, steps and rows can be counted.
        """
        fact_context = self._fact_context(session)
        view = OLD_PAGE_NAMES.get(settings["view"].text, settings["view"].text)
        if view not in _VIEWS or not _VIEWS[view].is_offered(session):
            offered = ", ".join(name for name, page in _VIEWS.items() if page.is_offered(session))
            problem = f"there is no view '{view}' for this corpus; use one of {offered}"
            raise LessonError(self.lesson.name, settings["view"].line, problem)

        def index_setting(key: str, count: int) -> int | None:
            """Read a setting that counts from 1, and return it as an index from 0."""
            if key not in settings:
                return None
            with self._errors_at(settings[key].line):
                return parse_ordinal(expand_facts(fact_context, settings[key].text), key, count)

        subject: object = None
        with self._errors_at(settings.get("input", settings["view"]).line):
            if "input" in settings:
                subject = expand_facts(fact_context, settings["input"].text)
            if "code" in settings and view.startswith("rank"):
                subject = WaveletQuery(subject, settings["code"].text == "huffman")
            page = open_link(ENGINE_VIEWS, session, Link(view, subject))
        if isinstance(page, TokenPage):
            word = index_setting("word", len(page.sentence)) or 0
            level = None
            if "level" in settings:
                lowest = 1 if view == "score/level" else 0
                top = cast(IndexWord, page.sentence.word(word)).top
                with self._errors_at(settings["level"].line):
                    text = expand_facts(fact_context, settings["level"].text)
                    level = parse_level(text, lowest, top)
            subject = WordReference(page.sentence, word, level)
            page = open_link(ENGINE_VIEWS, session, Link(view, subject))
        step, row = index_setting("step", page.steps), index_setting("row", page.rows)
        return Link(view, subject, "it", step, row)

    def _render(self, fact_context: FactContext, paragraph: SourceText) -> str:
        """Convert a paragraph to marked text, line by line so that errors have the right line."""
        lines = []
        for number, line in enumerate(paragraph.text.split("\n"), paragraph.line):
            with self._errors_at(number):
                lines.append(render_markup(fact_context, line))
        return " ".join(lines)

    def _figure(self, fact_context: FactContext, setting: SourceText) -> Figure:
        """Create the figure that a `show:` setting asks for."""
        name, _, arguments = setting.text.partition(" ")
        with self._errors_at(setting.line):
            make_figure = look_up(FIGURES, name, "picture")
            return make_figure(fact_context, _expand_arguments(fact_context, arguments))

    def _display(
        self, settings: _Settings, paragraphs: list[SourceText], figures: list[SourceText]
    ) -> tuple[PageDisplay, FactContext]:
        """Stage one half of a page. Also return the context in which its facts were evaluated."""
        session = self._session(settings)
        fact_context = self._fact_context(session)
        display = PageDisplay(session, None, [])
        if "view" in settings:
            lf = settings.get("lf", SourceText(0, "off"))
            with self._errors_at(lf.line):
                link = self._view_link(session, settings)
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
        with self._errors_at(line):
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
        with self._errors_at(settings["answer"].line):
            fact = parse_answer_fact(fact_context, settings["answer"].text)
            return fact_question(fact_context, text, fact)

    def _controls(self, page: PageSource) -> list[Control]:
        """Return the page's controls, at their starting values."""
        controls = []
        for key, (line, text) in page.first.settings.items():
            if key in CONTROL_KEYS:
                with self._errors_at(line):
                    expand = partial(expand_facts, self._header_context())
                    controls.append(parse_control(key, text, expand))
        return controls

    def _page_settings(self, page: PageSource) -> dict[str, SourceText]:
        """Return the settings that apply to a page, with the values of its controls filled in."""
        settings = self.lesson.settings | page.first.settings
        for key, (line, text) in page.first.settings.items():
            if self._values and key in _VARIABLE_KEYS:
                with self._errors_at(line):
                    settings[key] = SourceText(line, expand_facts(self._header_context(), text))
        return settings

    def stage_page(self, page: PageSource, values: Mapping[str, str] | None = None) -> LessonPage:
        """Stage a page with these values of its controls, or else with their starting values."""
        self._values = {}
        controls = self._controls(page)
        self._values = {each.name: each.value for each in controls} | dict(values or {})
        return self._page_content(page)._replace(
            is_optional=page.is_optional,
            controls=[each._replace(value=self._values[each.name]) for each in controls],
            restage=partial(self.stage_page, page) if controls else None,
        )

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
        cause, _, _remedy = error.problem.partition("; ")
        return cause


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
                f"{source.recipe.name} cannot show this lesson's point: "
                f"{visible(pages_or_reason)}. The lesson uses its own sample instead."
            )
        else:
            pages, is_adapted = pages_or_reason, True
    elif source and lesson.version > 1:
        note = f"This lesson always uses its own text, so it does not use {source.recipe.name}."
    opening = pages[0].first
    aim = f"{strong('Aim.')} {visible(lesson.aim)}"
    pages[0] = pages[0]._replace(first=opening._replace(paragraphs=[aim, *opening.paragraphs]))
    return StagedLesson(lesson, pages, source, note, is_adapted)
