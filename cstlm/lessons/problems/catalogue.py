"""Every kind of problem, and fresh problems of a kind."""

from functools import lru_cache
from random import Random

from cstlm.explanations.experiments import NoExampleError
from cstlm.index.options import BuildOptions
from cstlm.lessons.problems import (
    backward_search,
    counting,
    kneser_ney,
    scoring,
    suffix_array,
    suffix_tree,
    wavelet_tree,
)
from cstlm.lessons.problems.kind import ProblemKind
from cstlm.lessons.questions import Question
from cstlm.pages import example_finders
from cstlm.pages.build_job import BuildJob
from cstlm.pages.fact_context import FactContext
from cstlm.pages.session import Recipe, Session

KINDS = {
    kind.name: kind
    for module in (
        counting,
        kneser_ney,
        suffix_array,
        backward_search,
        wavelet_tree,
        suffix_tree,
        scoring,
    )
    for kind in module.KINDS
}
_SPARE_SAMPLES = ("sample:force", "sample:python-docs")  # for what the corpus at hand cannot show
_TRIES = 12


@lru_cache(32)  # unlike a file, these cannot change
def sample_session(recipe: Recipe) -> Session:
    return BuildJob(recipe, {}, None).run()


def toy_session(text: str) -> Session:
    """By character, unless the text has a space."""
    unit = "word" if text.split()[1:] else "char"
    return sample_session(Recipe(text, BuildOptions(unit), is_typed=True))


def scene_of(session: Session) -> FactContext:
    return FactContext(session.formatter, session.index_scorer)


def _toy(random: Random, source: Session | None) -> Session:
    try:
        return toy_session(
            example_finders.toy_from(scene_of(source), random)
            if source
            else example_finders.made_up_toy(random)
        )
    except NoExampleError:
        return toy_session(example_finders.made_up_toy(random))


def _on_words(kind: ProblemKind, session: Session, random: Random) -> tuple[Session, Question]:
    model = {"order": session.scorer.order}
    spare = (
        sample_session(Recipe(name, BuildOptions())).varied(**model) for name in _SPARE_SAMPLES
    )
    while True:
        try:
            if session.has_corpus and session.spelling.noun == "word":
                return session, kind.question(
                    scene_of(session), kind.pick(scene_of(session), random)
                )
        except NoExampleError:
            pass
        session = example_finders.first(spare, "example for this problem")


def fresh_problem(
    kind: ProblemKind, session: Session, source: Session | None, random: Random, used: set[str]
) -> tuple[Session, Question]:
    """On the session's words, or on a new short text: a word of the `source`, if there is one.

    It is telling and not among those that are `used`, if that can be had. It is added to them.
    """
    for tries in range(_TRIES):
        if kind.is_on_letters:  # a source may have few such words
            found = _toy(random, source if tries < _TRIES // 2 else None)
            question = kind.question(scene_of(found), kind.pick(scene_of(found), random))
        else:
            found, question = _on_words(kind, session, random)
        if (key := identity(found, question)) not in used and question.is_telling:
            break
    used.add(key)
    return found, question


def identity(session: Session, question: Question) -> str:
    """Two problems on one short text would show each other's answers."""
    return (
        session.recipe.source if session.recipe.is_typed else f"{question.text} {question.answer}"
    )
