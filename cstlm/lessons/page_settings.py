"""Interprets the settings that choose a lesson page's corpus, model and explorer view.

`staging.py` calls these functions for each page. An error names the line of the faulty setting.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import cast

from cstlm.errors import parse_on_off, parse_whole_number
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.index.settings import MAX_DEPTH
from cstlm.lessons.lesson_file import (
    Lesson,
    LessonError,
    Settings,
)
from cstlm.lessons.markup import expand_facts
from cstlm.lessons.problems.catalogue import (
    sample_session,
)
from cstlm.model.index_scorer import require_corpus
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.smoothing.settings import ModelSettings, parse_method, parse_order
from cstlm.pages.address import parse_level, parse_ordinal
from cstlm.pages.build_job import BuildJob
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import TokenPage, WordReference
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.samples import find_sample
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


def build_session(recipe: ModelRecipe) -> Session:
    """Build or load the index of a lesson's corpus. Only samples are cached between lessons."""
    is_sample = find_sample(recipe.source)
    session = sample_session(recipe) if is_sample else BuildJob(recipe, {}, None).run()
    require_corpus(session.scorer, "a lesson")
    return session


def corpus_recipe(lesson: Lesson, settings: Settings, network: NeuralScorer | None) -> ModelRecipe:
    """Return the corpus and the build options that `settings` ask for."""
    options = BuildOptions(tokenizer=network.network.tokenizer.name if network else None)
    for key, (line, text) in settings.items():
        with lesson.errors_at(line):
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
    with lesson.errors_at(line):
        is_sample = find_sample(corpus) is not None
    if not is_sample:
        corpus = os.fspath((lesson.folder or Path()) / corpus)
    return ModelRecipe(corpus, options)


def model_settings(lesson: Lesson, settings: Settings) -> ModelSettings:
    model = ModelSettings()
    for key, (line, text) in settings.items():
        with lesson.errors_at(line):
            if key == "order":
                model = model._replace(order=parse_order(text))
            elif key == "smoothing":
                model = model._replace(method=parse_method(text))
            elif key == "reuse":
                model = model._replace(reuse=parse_on_off(text, key))
            elif key == "cache":
                model = model._replace(cache=parse_on_off(text, key))
    return model


def view_link(
    lesson: Lesson, session: Session, fact_context: FactContext, settings: Settings
) -> Link:
    """Return the link that the view settings describe.

    The view is opened here, since that is how its words, steps and rows can be counted.
    """
    view = OLD_PAGE_NAMES.get(settings["view"].text, settings["view"].text)
    if view not in _VIEWS or not _VIEWS[view].is_offered(session):
        offered = ", ".join(name for name, page in _VIEWS.items() if page.is_offered(session))
        cause, remedy = f"there is no view '{view}' for this corpus", "use one of"
        # A student may have typed the text, and is shown only the cause.
        if "text" in settings and view in _VIEWS and _VIEWS[view].max_index_rows is not None:
            cause, remedy = "the text is too long to draw", "shorten it, or use one of the views"
        problem = f"{cause}; {remedy} {offered}"
        raise LessonError(lesson.name, settings["view"].line, problem)

    def index_setting(key: str, count: int) -> int | None:
        """Read a setting that counts from 1, and return it as an index from 0."""
        if key not in settings:
            return None
        with lesson.errors_at(settings[key].line):
            return parse_ordinal(expand_facts(fact_context, settings[key].text), key, count)

    subject: object = None
    with lesson.errors_at(settings.get("input", settings["view"]).line):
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
            with lesson.errors_at(settings["level"].line):
                text = expand_facts(fact_context, settings["level"].text)
                level = parse_level(text, lowest, top)
        subject = WordReference(page.sentence, word, level)
        page = open_link(ENGINE_VIEWS, session, Link(view, subject))
    step, row = index_setting("step", page.steps), index_setting("row", page.rows)
    return Link(view, subject, "it", step, row)
