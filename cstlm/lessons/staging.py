"""Makes a lesson's pages real: builds its corpora, opens its views and fills its numbers in."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from random import Random
from typing import TypeVar, cast

from cstlm.draw.figures import Figure
from cstlm.draw.marks import strong
from cstlm.errors import Error, UsageError, read_number
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions, resolve_model_name
from cstlm.index.settings import MAX_DEPTH
from cstlm.lessons.examples import FINDERS
from cstlm.lessons.fact_questions import fact_question
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.filling import filled, narrated, only_fact
from cstlm.lessons.lesson_file import (
    CORPUS_KEYS,
    VIEW_KEYS,
    Lesson,
    LessonError,
    PageContent,
    PageSource,
    SourceText,
)
from cstlm.lessons.problems.catalogue import KINDS, fresh_problem, sample_session, toy_session
from cstlm.lessons.questions import Question, why
from cstlm.lessons.script import LessonPage, Script, Showing, asking
from cstlm.model.index_scorer import require_corpus
from cstlm.model.neural.scorer import NeuralScorer, open_neural
from cstlm.model.smoothing.settings import ModelSettings, read_method, read_order
from cstlm.pages.build_job import BuildJob
from cstlm.pages.fact_context import FactContext, parts
from cstlm.pages.sentence_page import TokenPage, WordPlace
from cstlm.pages.session import Recipe, Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics.catalogue import ENGINE_VIEWS, open_among
from cstlm.topics.rank.page import WaveletQuery

# A lesson shows the engine at work. The pages that pick and write files are not for it.
_VIEWS = {page.name: page for view in ENGINE_VIEWS for page in view.pages}
_VIEWS = {
    name: page
    for name, page in _VIEWS.items()
    if name not in ("build", "build/samples", "build/files", "score/neural", "methods/neural")
}
_SWITCH = {"on": True, "off": False}


Entry = TypeVar("Entry")


def _built(recipe: Recipe) -> Session:
    session = (
        sample_session(recipe) if find_sample(recipe.source) else BuildJob(recipe, {}, None).run()
    )
    require_corpus(session.scorer, "a lesson")
    return session


def _entry(table: Mapping[str, Entry], name: str, what: str) -> Entry:
    if name not in table:
        near = get_close_matches(name, table, 1)
        remedy = f"write '{near[0]}'" if near else f"use one of {', '.join(table)}"
        raise UsageError(f"there is no {what} '{name}'; {remedy}")
    return table[name]


def _switch(text: str) -> bool:
    if text not in _SWITCH:
        raise UsageError(f"this is 'on' or 'off', not '{text}'; write one of those")
    return _SWITCH[text]


def network_of(
    lesson: Lesson, may_use_files: bool, progress: Callable[[float | None], None]
) -> NeuralScorer | None:
    if lesson.network is None:
        return None
    name = lesson.network.removeprefix(NEURAL_PREFIX)
    if lesson.folder and may_use_files:
        name = resolve_model_name(name, lesson.folder)
    return open_neural(NEURAL_PREFIX + name, BuildOptions(), progress)


class _Stager:
    def __init__(self, lesson: Lesson, may_use_files: bool, source: Session | None) -> None:
        self.lesson, self.may_use_files, self.source = lesson, may_use_files, source
        self._sessions: dict[Recipe, Session] = {}
        self._examples: dict[str, str] = {}
        self._used: set[str] = set()
        self._network = network_of(lesson, may_use_files, lambda done: None)
        self._find_examples()

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            yield
        except LessonError:
            raise
        except Error as error:
            raise LessonError(self.lesson.name, line, error) from None

    def _recipe(self, settings: Mapping[str, SourceText]) -> Recipe:
        network = self._network
        options = BuildOptions(tokenizer=network.network.tokenizer.name if network else None)
        for key, (line, text) in settings.items():
            with self.at(line):
                if key == "unit":
                    options = replace(options, unit=text)
                elif key == "prose":
                    options = replace(options, prose=_switch(text))
                elif key == "lowercase":
                    options = replace(options, lowercase=_switch(text))
                elif key in ("min-count", "cache-depth", "discount-depth"):
                    number = read_number(text, key, 0, MAX_DEPTH)
                    options = replace(options, **{key.replace("-", "_"): number})  # type: ignore[arg-type]
                options.settings()
        line, source = settings["corpus"]
        with self.at(line):
            is_sample = find_sample(source) is not None
        return Recipe(
            source if is_sample else os.fspath((self.lesson.folder or Path()) / source), options
        )

    def _model(self, settings: Mapping[str, SourceText]) -> ModelSettings:
        model = ModelSettings()
        for key, (line, text) in settings.items():
            with self.at(line):
                if key == "order":
                    model = model._replace(order=read_order(text))
                elif key == "smoothing":
                    model = model._replace(method=read_method(text))
                elif key == "reuse":
                    model = model._replace(reuse=_switch(text))
                elif key == "cache":
                    model = model._replace(cache=_switch(text))
        return model

    def _corpus(self, settings: Mapping[str, SourceText]) -> Session:
        if "text" in settings:
            with self.at(settings["text"].line):
                return toy_session(filled(self._main_scene(), settings["text"].text))
        if self.source and all(
            settings.get(key) == self.lesson.settings.get(key) for key in CORPUS_KEYS
        ):
            return self.source
        recipe = self._recipe(settings)
        if recipe not in self._sessions:
            with self.at(settings["corpus"].line):
                self._sessions[recipe] = _built(recipe)
        return self._sessions[recipe]

    def _session(self, settings: Mapping[str, SourceText]) -> Session:
        session = replace(self._corpus(settings), may_use_files=self.may_use_files)
        return session.varied(**self._model(settings)._asdict())

    def _scene(self, session: Session) -> FactContext:
        return FactContext(
            session.formatter, session.index_scorer, examples=self._examples, network=self._network
        )

    def _main_scene(self) -> FactContext:
        return self._scene(self._session(self.lesson.settings))

    def _find_examples(self) -> None:
        """Each may use those before it."""
        for line, text in self.lesson.examples:
            name, _, rest = text.partition(" = ")
            found, own = parts(rest, 2)
            finder, _, arguments = found.partition(" ")
            with self.at(line):
                if not (re.fullmatch("[a-z][a-z0-9-]*", name) and finder) or name in FACTS:
                    raise UsageError(
                        "write a new name, how to find it and the sample's own: 'example: "
                        "word = context | sell'"
                    )
                find, fact_context = _entry(FINDERS, finder, "kind of example"), self._main_scene()
                is_found = self.source or not own
                self._examples[name] = (
                    find(fact_context, filled(fact_context, arguments), Random(name))
                    if is_found
                    else own
                )

    def _link(self, session: Session, settings: Mapping[str, SourceText]) -> Link:
        fact_context, name = self._scene(session), settings["view"].text
        if name not in _VIEWS or not _VIEWS[name].is_offered(session):
            offered = ", ".join(name for name, page in _VIEWS.items() if page.is_offered(session))
            problem = f"there is no view '{name}' for this corpus; use one of {offered}"
            raise LessonError(self.lesson.name, settings["view"].line, problem)

        def number(key: str, least: int, most: int) -> int | None:
            if key not in settings:
                return None
            with self.at(settings[key].line):
                text = filled(fact_context, settings[key].text)
                return most if text == "last" else read_number(text, key, least, most)

        with self.at(settings.get("input", settings["view"]).line):
            subject: object = (
                filled(fact_context, settings["input"].text) if "input" in settings else None
            )
            if "code" in settings and name.startswith("rank"):
                subject = WaveletQuery(subject, settings["code"].text == "huffman")
            page = open_among(ENGINE_VIEWS, session, Link(name, subject))
        if isinstance(page, TokenPage):
            word = (number("word", 1, len(page.sentence)) or 1) - 1
            level = number(
                "level", int(name == "score/level"), cast(IndexWord, page.sentence.word(word)).top
            )
            subject = WordPlace(page.sentence, word, level)
            page = open_among(ENGINE_VIEWS, session, Link(name, subject))
        step, row = number("step", 1, page.steps), number("row", 1, page.rows)
        return Link(name, subject, "it", step and step - 1, row and row - 1)

    def _narrate(self, fact_context: FactContext, text: SourceText) -> str:
        lines = []
        for number, line in enumerate(text.text.split("\n"), text.line):
            with self.at(number):
                lines.append(narrated(fact_context, line))
        return " ".join(lines)

    def _figure(self, fact_context: FactContext, shown: SourceText) -> Figure:
        name, _, arguments = shown.text.partition(" ")
        with self.at(shown.line):
            return _entry(FIGURES, name, "picture")(
                fact_context, filled(fact_context, arguments).strip()
            )

    def _showing(
        self, settings: Mapping[str, SourceText], part: PageContent, shows: list[SourceText]
    ) -> tuple[Showing, FactContext]:
        session = self._session(settings)
        fact_context, showing = self._scene(session), Showing(session, None, [])
        if "view" in settings:
            lf = settings.get("lf", SourceText(0, "off"))
            with self.at(lf.line):
                showing = Showing(
                    session, self._link(session, settings), [], has_lf=_switch(lf.text)
                )
            page = showing.open()
            fact_context = replace(
                fact_context, shown_word=page.word if isinstance(page, TokenPage) else None
            )
        paragraphs = [self._narrate(fact_context, each) for each in part.paragraphs]
        figures = [self._figure(fact_context, each) for each in shows]
        draws_view = "view" in settings and not (figures or "problem" in settings)
        return showing._replace(
            paragraphs=paragraphs, figures=figures, draws_view=draws_view
        ), fact_context

    def _problem(self, page: PageSource, session: Session) -> tuple[Session, Question]:
        own, (line, text) = page.first.settings, page.first.settings["problem"]
        name, _, arguments = text.partition(" ")
        random = Random(f"{self.lesson.title} {page.title.text}")
        # Words that are written out belong to the sample, and a teacher's text has others.
        is_fixed = "{" in arguments + own.get("text", SourceText(0, "")).text or "corpus" in own
        with self.at(line):
            kind, fact_context = _entry(KINDS, name, "kind of problem"), self._scene(session)
            if self.source and not is_fixed:
                return fresh_problem(kind, session, self.source, random, self._used)
            return session, kind.question(
                fact_context,
                filled(fact_context, arguments).strip() or kind.pick(fact_context, random),
            )

    def _asked(self, page: PageSource, fact_context: FactContext) -> Question:
        own = page.first.settings
        text = self._narrate(fact_context, own["ask"])
        if "right" in own:
            wrong = [
                (self._narrate(fact_context, each), self._narrate(fact_context, reply))
                for each, reply in page.first.wrong
            ]
            return why(
                text, self._narrate(fact_context, own["right"]), wrong, Random(own["ask"].text)
            )
        with self.at(own["answer"].line):
            return fact_question(fact_context, text, only_fact(fact_context, own["answer"].text))

    def stop(self, page: PageSource) -> LessonPage:
        title, settings = visible(page.title.text), self.lesson.settings | page.first.settings
        first, fact_context = self._showing(settings, page.first, page.first.shows)
        if not page.revealed:
            return LessonPage(title, first)
        if "problem" in settings:
            session, question = self._problem(page, first.session)
        else:
            session, question = first.session, self._asked(page, fact_context)
        if "hint" in settings:
            question = replace(question, hint=self._narrate(fact_context, settings["hint"]))
        if "view" in page.revealed.settings:  # another view starts afresh
            settings = {key: each for key, each in settings.items() if key not in VIEW_KEYS}
        shows = page.revealed.shows or (
            [] if "view" in page.revealed.settings else page.first.shows
        )
        revealed, _ = self._showing(settings | page.revealed.settings, page.revealed, shows)
        if "problem" in settings:
            first, revealed = (
                each._replace(session=session, link=None) for each in (first, revealed)
            )
        return asking(title, question, first, revealed)

    def stops(self) -> list[LessonPage]:
        return [self.stop(page) for page in self.lesson.pages]


def stage_page(lesson: Lesson, page: PageSource) -> LessonPage:
    """Of a built-in lesson, on its sample."""
    return _Stager(lesson, False, None).stop(page)


def _adapted(lesson: Lesson, may_use_files: bool, source: Session) -> list[LessonPage] | str:
    """Or else why the source will not do."""
    if not source.has_corpus or source.spelling.noun != "word":
        return "it is no corpus of words"
    try:
        return _Stager(lesson, may_use_files, source).stops()
    except LessonError as error:
        return error.problem.partition("; ")[0].replace("the text", "it")


def stage(lesson: Lesson, may_use_files: bool = True, source: Session | None = None) -> Script:
    """Any mistake in the lesson is found here, before a class sees its first page.

    A lesson that adapts takes its examples from the `source`, where that has them all.
    """
    stops, note = _Stager(lesson, may_use_files, None).stops(), ""
    if source and lesson.adapts:
        found = _adapted(lesson, may_use_files, source)
        if isinstance(found, str):
            note = (
                f"{source.recipe.name} cannot show this lesson's point: {visible(found)}. "
                "So it uses its own sample."
            )
        else:
            stops = found
    elif source and lesson.version > 1:
        note = f"This lesson is about its own text, and not {source.recipe.name}."
    opening = stops[0].first
    aim = f"{strong('Aim.')} {visible(lesson.aim)}"
    stops[0] = stops[0]._replace(first=opening._replace(paragraphs=[aim, *opening.paragraphs]))
    return Script(lesson, stops, source, note, bool(source and not note and lesson.adapts))
