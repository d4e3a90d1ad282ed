"""The table of all kinds of problem, and the generator of new problems of a given kind.

A new problem needs a suitable corpus, so this module also builds the sessions for samples and for
toy texts, which are short enough to draw their whole index.
"""

from contextlib import suppress
from functools import lru_cache
from random import Random

from cstlm.explanations.experiments import NoExampleError
from cstlm.index.options import BuildOptions
from cstlm.lessons.problems import (
    backward_search,
    cache,
    counting,
    debugging,
    kneser_ney,
    scoring,
    suffix_array,
    suffix_tree,
    tree_building,
    wavelet_tree,
)
from cstlm.lessons.problems.kind import ProblemKind
from cstlm.lessons.questions import Question
from cstlm.pages import example_finders
from cstlm.pages.build_job import BuildJob
from cstlm.pages.fact_context import FactContext
from cstlm.pages.session import ModelRecipe, Session

PROBLEM_KINDS = {
    kind.name: kind
    for module in (
        counting,
        kneser_ney,
        suffix_array,
        backward_search,
        wavelet_tree,
        tree_building,
        suffix_tree,
        cache,
        scoring,
        debugging,
    )
    for kind in module.KINDS
}
# These are tried in turn when the current corpus has no suitable example.
_FALLBACK_SAMPLES = ("sample:force", "sample:python-docs")
_MAX_TRIES = 12


@lru_cache(32)
def sample_session(recipe: ModelRecipe) -> Session:
    """Build a sample or a typed text. Unlike a file, neither can change, so they are cached."""
    return BuildJob(recipe, {}, None).run()


def toy_session(text: str, is_textbook: bool = False) -> Session:
    """Index a short text by character, or by word if it has several words.

    A textbook string gets a single $ at its end, and no #.
    """
    if is_textbook:
        return sample_session(ModelRecipe.for_textbook(text.rstrip("$")))
    unit = "word" if len(text.split()) > 1 else "char"
    return sample_session(ModelRecipe(text, BuildOptions(unit), is_typed=True))


def fact_context_of(session: Session) -> FactContext:
    return FactContext(session.formatter, session.index_scorer)


def has_word_corpus(session: Session) -> bool:
    """Return whether the session has a corpus whose tokens are words."""
    return session.has_corpus and session.basic_formatter.noun == "word"


def _random_toy_session(random: Random, source: Session | None, is_textbook: bool) -> Session:
    """Index a suitable word of `source` by character, or else a made-up string."""
    if source:
        with suppress(NoExampleError):
            word = example_finders.find_toy_text(fact_context_of(source), random)
            return toy_session(word, is_textbook)
    return toy_session(example_finders.random_toy_text(random), is_textbook)


def _pose_at_random(kind: ProblemKind, session: Session, random: Random) -> Question:
    fact_context = fact_context_of(session)
    return kind.question(fact_context, kind.pick(fact_context, random))


def _pose_on_words(kind: ProblemKind, session: Session, random: Random) -> tuple[Session, Question]:
    """Pose a problem on the session's corpus, or on the first fallback sample that suits it."""
    order = session.scorer.order
    fallbacks = (
        sample_session(ModelRecipe(name, BuildOptions())).with_settings(order=order)
        for name in _FALLBACK_SAMPLES
    )
    while True:
        if has_word_corpus(session):
            with suppress(NoExampleError):
                return session, _pose_at_random(kind, session, random)
        # This raises NoExampleError once the fallbacks run out.
        session = example_finders.first_example(fallbacks, "example for this problem")


def generate_problem(
    kind: ProblemKind, session: Session, source: Session | None, random: Random, used: set[str]
) -> tuple[Session, Question]:
    """Generate a problem, and return it with the session that it is about.

    A problem on words uses the corpus of `session` if it can. A problem on a toy text uses a word
    of `source`, if that is given. Several tries are made to find a problem whose key is not in
    `used` and whose likeliest mistake would not pass. The key is then added to `used`.
    """
    is_textbook = kind.prefers_textbook or session.recipe.is_textbook
    for tries in range(_MAX_TRIES):
        if kind.needs_toy_text:
            # The source may have few suitable words, so the later tries make up a text.
            problem_session = _random_toy_session(
                random, source if tries < _MAX_TRIES // 2 else None, is_textbook
            )
            question = _pose_at_random(kind, problem_session, random)
        else:
            problem_session, question = _pose_on_words(kind, session, random)
        key = problem_key(problem_session, question)
        if key not in used and question.detects_likeliest_mistake:
            break
    used.add(key)
    return problem_session, question


def problem_key(session: Session, question: Question) -> str:
    """Return a string that is equal for two problems that should not be posed together.

    All problems on one toy text share a key, because their figures show each other's answers.
    """
    if session.recipe.is_typed:
        return session.recipe.source
    return f"{question.text} {question.answer}"
