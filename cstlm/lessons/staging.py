"""Makes a lesson's pages real: builds its corpora, opens its views and fills its numbers in."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, cast

from cstlm.draw.marks import strong
from cstlm.errors import Error, UsageError, read_number
from cstlm.index.settings import MAX_DEPTH
from cstlm.index.sources import BuildOptions
from cstlm.lessons.filling import filled, narrated, only_fact
from cstlm.lessons.lesson_file import VIEW_KEYS, Lesson, LessonError, LessonPage, Part, Text
from cstlm.lessons.questions import Question
from cstlm.model.engine import require_corpus
from cstlm.model.settings import ModelSettings, read_method, read_order
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics.catalogue import ENGINE_VIEWS, open_among
from cstlm.topics.corpus.building import BuildJob
from cstlm.topics.page import AnyPage
from cstlm.topics.rank.page import Query
from cstlm.topics.rows.page import IndexPage
from cstlm.topics.scene import Scene
from cstlm.topics.scoring.sentence import Word
from cstlm.topics.scoring.sentence_page import TokenPage, WordPlace
from cstlm.topics.session import Recipe, Session
from cstlm.topics.steps import Link

# A lesson shows the engine at work. The pages that pick and write files are not for it.
_VIEWS = {page.name: page for view in ENGINE_VIEWS for page in view.pages}
_VIEWS = {
    name: page
    for name, page in _VIEWS.items()
    if name not in ("build", "build/samples", "build/files")
}
_SWITCH = {"on": True, "off": False}


class Showing(NamedTuple):
    session: Session
    link: Link
    paragraphs: list[str]  # marked
    has_lf: bool = False  # the Index view draws its arrow
    asks: bool = False

    def open(self) -> AnyPage:
        page = open_among(ENGINE_VIEWS, self.session, self.link)
        return replace(page, shows_lf=self.has_lf) if isinstance(page, IndexPage) else page


class Stop(NamedTuple):
    title: str
    first: Showing
    question: Question | None = None
    revealed: Showing | None = None


class Script(NamedTuple):
    lesson: Lesson
    stops: list[Stop]


def _built(recipe: Recipe) -> Session:
    session = BuildJob(recipe, {}, None).run()
    require_corpus(session.scorer, "a lesson")
    return session


_sample = lru_cache(6)(_built)  # unlike a file, it cannot change


def _switch(text: str) -> bool:
    if text not in _SWITCH:
        raise UsageError(f"this is 'on' or 'off', not '{text}'; write one of those")
    return _SWITCH[text]


class _Stager:
    def __init__(self, lesson: Lesson, may_use_files: bool) -> None:
        self.lesson, self.may_use_files = lesson, may_use_files
        self._sessions: dict[Recipe, Session] = {}

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            yield
        except LessonError:
            raise
        except Error as error:
            raise LessonError(self.lesson.name, line, error) from None

    def _recipe(self, settings: Mapping[str, Text]) -> Recipe:
        options = BuildOptions()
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

    def _model(self, settings: Mapping[str, Text]) -> ModelSettings:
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

    def _session(self, settings: Mapping[str, Text]) -> Session:
        recipe = self._recipe(settings)
        if recipe not in self._sessions:
            with self.at(settings["corpus"].line):
                build = _sample if find_sample(recipe.source) else _built
                self._sessions[recipe] = replace(build(recipe), may_use_files=self.may_use_files)
        return self._sessions[recipe].varied(**self._model(settings)._asdict())

    def _link(self, session: Session, settings: Mapping[str, Text]) -> Link:
        scene, name = Scene(session.speller, session.engine), settings["view"].text
        if name not in _VIEWS or not _VIEWS[name].is_offered(session):
            offered = ", ".join(name for name, page in _VIEWS.items() if page.is_offered(session))
            problem = f"there is no view '{name}' for this corpus; use one of {offered}"
            raise LessonError(self.lesson.name, settings["view"].line, problem)

        def number(key: str, least: int, most: int) -> int | None:
            if key not in settings:
                return None
            with self.at(settings[key].line):
                text = filled(scene, settings[key].text)
                return most if text == "last" else read_number(text, key, least, most)

        with self.at(settings.get("input", settings["view"]).line):
            subject: object = filled(scene, settings["input"].text) if "input" in settings else None
            if "code" in settings and name.startswith("rank"):
                subject = Query(subject, settings["code"].text == "huffman")
            page = open_among(ENGINE_VIEWS, session, Link(name, subject))
        if isinstance(page, TokenPage):
            word = (number("word", 1, len(page.sentence)) or 1) - 1
            level = number(
                "level", int(name == "score/level"), cast(Word, page.sentence.word(word)).top
            )
            subject = WordPlace(page.sentence, word, level)
            page = open_among(ENGINE_VIEWS, session, Link(name, subject))
        step, row = number("step", 1, page.steps), number("row", 1, page.rows)
        return Link(name, subject, "it", step and step - 1, row and row - 1)

    def _narrate(self, scene: Scene, text: Text) -> str:
        lines = []
        for number, line in enumerate(text.text.split("\n"), text.line):
            with self.at(number):
                lines.append(narrated(scene, line))
        return " ".join(lines)

    def _showing(self, settings: Mapping[str, Text], part: Part) -> tuple[Showing, Scene]:
        session = self._session(settings)
        lf = settings.get("lf", Text(0, "off"))
        with self.at(lf.line):
            showing = Showing(session, self._link(session, settings), [], _switch(lf.text))
        page = showing.open()
        scene = Scene(
            session.speller, session.engine, page.word if isinstance(page, TokenPage) else None
        )
        return showing._replace(
            paragraphs=[self._narrate(scene, each) for each in part.paragraphs]
        ), scene

    def stop(self, page: LessonPage) -> Stop:
        settings = self.lesson.settings | page.first.settings
        first, scene = self._showing(settings, page.first)
        if not page.revealed:
            return Stop(visible(page.title.text), first)
        hint = self._narrate(scene, settings["hint"]) if "hint" in settings else ""
        asked = self._narrate(scene, settings["ask"])
        with self.at(settings["answer"].line):
            question = Question.of(scene, asked, only_fact(scene, settings["answer"].text), hint)
        if "view" in page.revealed.settings:  # another view starts afresh
            settings = {key: each for key, each in settings.items() if key not in VIEW_KEYS}
        revealed, _ = self._showing(settings | page.revealed.settings, page.revealed)
        return Stop(visible(page.title.text), first._replace(asks=True), question, revealed)


def stage(lesson: Lesson, may_use_files: bool = True) -> Script:
    """Any mistake in the lesson is found here, before a class sees its first page."""
    stager = _Stager(lesson, may_use_files)
    stops = [stager.stop(page) for page in lesson.pages]
    opening = stops[0].first
    aim = f"{strong('Aim.')} {visible(lesson.aim)}"
    stops[0] = stops[0]._replace(first=opening._replace(paragraphs=[aim, *opening.paragraphs]))
    return Script(lesson, stops)
