"""Problems on Kneser-Ney smoothing, from a continuation count to a whole probability.

They are posed on a corpus of words, with one fixed discount, so that they can be worked out by
hand. The problems on raw text can bring a few sentences of their own. `kind.py` explains how a kind
of problem is defined.
"""

from functools import lru_cache, partial
from random import Random

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Link
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.settings import IndexSettings
from cstlm.index.sources import build_from_sentences
from cstlm.lessons.answers import ExpectedReal, integers
from cstlm.lessons.fact_questions import FREQUENCY_REPLY
from cstlm.lessons.problems import discounts
from cstlm.lessons.problems.counting import pick_bigram
from cstlm.lessons.problems.kind import (
    ProblemKind,
    mark_conditional,
    mark_pattern,
    mark_result,
    parse_bigram,
)
from cstlm.lessons.questions import Mistake, Question
from cstlm.model.index_scorer import IndexScorer
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.pages.sentence_page import WordReference
from cstlm.text.notes import redirect_notes
from cstlm.topics.counts.facts import SENTENCE_SEPARATOR
from cstlm.topics.counts.figures import sentences_table, unigram_counts_table
from cstlm.topics.counts.working import WorkedLevel, last_token, level_probability, worked_levels
from cstlm.topics.smoothing.figures import follower_counts, occurrence_table

_DISCOUNT = 0.75
_METHOD = f"kn:{_DISCOUNT}"
# A made-up sentence takes one entry from each of these in turn. An empty entry adds no word.
_SENTENCE_SLOTS = (
    ("we", "we", "they", "you"),
    ("buy", "buy", "sell"),
    ("", "", "", "fresh"),
    ("fish", "fish", "rice"),
    ("", "", "", "here"),
)
_MADE_UP_SENTENCES = 4
_PRECEDING_WORD = -1  # the side of a match that `occurrence_table` highlights


def _pose_continuation(fact_context: FactContext, word: str) -> Question:
    """Ask for the continuation count N1+(•word)."""
    counts, name = fact_context.require_occurrence(word).counts, mark_pattern(fact_context, word)
    mistakes = [
        Mistake(integers(counts.frequency), FREQUENCY_REPLY.replace("symbol", "word")),
        Mistake(integers(counts.right), "Those words follow it. Count those that precede it."),
    ]
    predecessors = [mark_pattern(fact_context, token) for token in fact_context.predecessors(word)]
    shown = predecessors[: example_finders.MAX_LINES_TO_COUNT]
    listed = numbers.and_list(shown if shown == predecessors else [*shown, "others"])
    return Question(
        text=f"What is the continuation count of {name}? "
        "That is, how many distinct words precede it?",
        expected=integers(counts.left),
        mistakes=mistakes,
        hint=f"List the word just before {name} in each line, and cross out the repeats.",
        solution=[
            f"{name} is preceded by {listed}, "
            f"so its continuation count is {mark_result(counts.left)}."
        ],
        figures=[occurrence_table(fact_context, word)],
        revealed_figures=[occurrence_table(fact_context, word, _PRECEDING_WORD, "result.strong")],
        link=Link("counts/lines", word),
    )


def _pick_continuation(fact_context: FactContext, random: Random) -> str:
    """Pick a word whose continuation count is above 1, but below its frequency."""
    candidates = (
        word
        for word in example_finders.random_words(
            fact_context, random, 4, example_finders.MAX_LINES_TO_COUNT
        )
        if 1 < fact_context.counts(word).left < fact_context.count(word)
    )
    return example_finders.first_example(candidates, "word that follows a few others")


def _pose_gamma(fact_context: FactContext, context: str) -> Question:
    """Ask for γ, the mass that discounting frees after `context`."""
    # γ depends only on the context, so scoring any follower will give it.
    follower, _ = fact_context.followers(context)[0]
    bigram = fact_context.formatter.gap.join([context, follower])
    level = fact_context.with_model(2, _METHOD).last_word(bigram).level(2)
    distinct_followers = fact_context.counts(context).right
    mistakes = [
        Mistake(
            ExpectedReal(_DISCOUNT),
            "That is what one follower gives up. Add it up over all the distinct followers.",
        ),
        Mistake(
            ExpectedReal(_DISCOUNT * level.total),
            "D is subtracted from each distinct follower once, however often it occurs.",
        ),
        Mistake(
            ExpectedReal(level.gamma / level.total),
            "That is γ divided by the total. Give γ itself.",
        ),
        Mistake(
            ExpectedReal(level.total - level.gamma),
            "That is what the followers keep. γ is what they give up.",
        ),
    ]
    return Question(
        text=f"With D = {_DISCOUNT}, what is the discounted mass γ "
        f"of the context {mark_pattern(fact_context, context)}?",
        expected=ExpectedReal(level.gamma),
        mistakes=mistakes,
        hint="Each row of the picture gives up D, and γ is the sum of those amounts.",
        solution=[
            f"γ = {_DISCOUNT} × {numbers.counted(distinct_followers, 'distinct follower')} = "
            f"{mark_result(numbers.trimmed(level.gamma))}"
        ],
        figures=[follower_counts(fact_context, context)],
        link=Link("methods", context),
    )


def _level_mistakes(model: FactContext, ngram: str, k: int) -> list[Mistake]:
    """Return the usual slips in applying the formula at level k, given the right level below."""
    word = last_token(model, ngram)
    level, below = word.level(k), 10 ** word.log10_after(k - 1)
    kept, received = level.adjusted - level.discount, level.gamma * below
    lower = f"P{numbers.subscript(k - 1)}"
    slips = [
        (kept, f"That is only what the word keeps. Add its share of γ, which is γ × {lower}."),
        (kept + _DISCOUNT * below, "γ is D times the number of distinct followers, not D alone."),
        (kept + received * level.total, f"Divide γ × {lower} by the total too."),
        (level.adjusted + received, "Subtract D from the word's count first."),
        (level.adjusted - _DISCOUNT + received, "A count of 0 is not discounted. It stays 0."),
    ]
    return [Mistake(ExpectedReal(value / level.total), reply) for value, reply in slips]


def _probability_mistakes(model: FactContext, ngram: str) -> list[Mistake]:
    """Return the usual wrong answers for a probability of two or more levels."""
    unigram, *upper = last_token(model, ngram).levels
    top = upper[-1].k
    by_frequency = last_token(model.with_model(top, f"absolute:{_DISCOUNT}"), ngram)

    def continued_from(k: int, probability: float) -> ExpectedReal:
        """Return the answer that follows if level k gives this probability."""
        for level in upper[k - 1 :]:
            probability = level_probability(level, probability)
        return ExpectedReal(probability)

    frequency_reply = "That uses frequencies below the top level. Use continuation counts there."
    one_order_lower = last_token(model.with_model(top - 1, _METHOD), ngram)
    return [
        *_level_mistakes(model, ngram, top),
        Mistake(
            continued_from(1, unigram.adjusted / unigram.total),
            "That leaves level 1 unsmoothed. Subtract D there too, and add γ × 1/σ.",
        ),
        Mistake(ExpectedReal(10**by_frequency.log10), frequency_reply),
        Mistake(continued_from(top - 1, 10**one_order_lower.log10), frequency_reply),
        Mistake(
            ExpectedReal(10 ** [unigram, *upper][-2].log10),
            f"That is the result of level {top - 1}. Now use it in level {top}.",
        ),
    ]


def _gamma_step(level: WorkedLevel) -> str:
    return f"γ = {_DISCOUNT} × {level.distinct_followers:,} = {level.gamma}"


def _equation(level: WorkedLevel) -> str:
    return level.equation.removesuffix(level.result) + mark_result(level.result)


def _solution(levels: list[WorkedLevel]) -> list[str]:
    """Return two paragraphs for each level: its counts, and its arithmetic."""
    paragraphs = []
    for level in levels:
        details = level.details
        kind = "frequency" if details.by_frequency else "continuation count"
        paragraphs += [
            f"Level {details.k} has {kind} {details.adjusted:,}, total {details.total:,} "
            f"and {_gamma_step(level)}.",
            _equation(level),
        ]
    return paragraphs


def _pose_unigram_level(fact_context: FactContext, word: str) -> Question:
    """Ask for a word's probability at level 1, which is interpolated with the uniform level."""
    if len(fact_context.require_occurrence(word).pattern.tokens) != 1:
        raise UsageError(f"this problem is about one {fact_context.formatter.noun}; give only one")
    model = fact_context.with_model(2, _METHOD)
    level = worked_levels(model, word)[0]
    details, uniform = level.details, 1 / fact_context.store.outcomes
    probability = 10**details.log10
    mistakes = [
        *_level_mistakes(model, word, 1),
        Mistake(
            ExpectedReal(details.adjusted / details.total),
            "That is unsmoothed. Subtract D from the count, and add γ × 1/σ.",
        ),
        Mistake(
            ExpectedReal(level_probability(details._replace(adjusted=details.frequency), uniform)),
            "That uses the word's frequency. Level 1 uses its continuation count.",
        ),
    ]
    return Question(
        text=f"With D = {_DISCOUNT}, what probability P₁ does level 1 of Kneser-Ney give "
        f"to {mark_pattern(fact_context, word)}?",
        expected=ExpectedReal(probability),
        mistakes=mistakes,
        hint="P₁ = (continuation count − D + γ × 1/σ) / distinct bigrams, "
        "where γ is D times the number of distinct tokens.",
        solution=_solution([level._replace(result=numbers.decimal(probability))]),
        figures=[unigram_counts_table(fact_context, word)],
    )


def _pose_kneser_ney(fact_context: FactContext, text: str) -> Question:
    """Ask for the Kneser-Ney probability of a bigram's second word, given the counts."""
    context, token = parse_bigram(fact_context, text)
    model = fact_context.with_model(2, _METHOD)
    return Question(
        text=f"With D = {_DISCOUNT}, what is the Kneser-Ney probability "
        f"{mark_conditional(fact_context, token, context)}? Work out level 1 first.",
        expected=ExpectedReal(10 ** last_token(model, text).log10),
        mistakes=_probability_mistakes(model, text),
        hint="P₁ = (continuation count − D + γ × 1/σ) / distinct bigrams. Then "
        "P₂ = (count − D + γ × P₁) / total. Each level has its own γ, which is D times the number "
        "of words that have a count there.",
        solution=_solution(worked_levels(model, text)),
        figures=[
            follower_counts(fact_context, context, [token]),
            unigram_counts_table(fact_context, token),
        ],
        link=Link("score/flow", WordReference(text, 1)),
    )


@lru_cache(8)
def _index_sentences(sentences: str) -> FactContext:
    """Index a few sentences that are written on one line, with a separator between them."""
    settings = IndexSettings.of("word", verbatim=True)
    with redirect_notes(lambda note: None):  # So small a corpus always gets notes.
        lines = sentences.split(SENTENCE_SEPARATOR)
        store = build_from_sentences(lines, settings, BuildLimits(), None)
    return FactContext(TokenFormatter(store), IndexScorer(store))


def _pose_from_text(order: int, fact_context: FactContext, argument: str) -> Question:
    """Ask for a probability, given only the sentences of a short corpus.

    The argument is "N-GRAM | SENTENCES". Without any sentences, the page's own text is used.
    """
    ngram, sentences = split_arguments(argument, 2)
    model = (_index_sentences(sentences) if sentences else fact_context).with_model(order, _METHOD)
    tokens = model.pattern(ngram).tokens
    if len(tokens) != order:
        raise UsageError(f"this problem is about {order} words; give a context and a word")
    context = model.formatter.gap.join(tokens[:-1])
    model.require_occurrence(context)
    levels = worked_levels(model, ngram)
    below_top = "Level 1 uses" if order == 2 else "Levels 1 and 2 use"
    lower_results = [f"P{numbers.subscript(low.details.k)} = {low.result}" for low in levels[:-1]]
    return Question(
        text=f"A Kneser-Ney model of order {order} with D = {_DISCOUNT} is trained on these "
        f"sentences. What is {mark_conditional(model, tokens[-1], context)}? "
        "Smooth every level, including level 1.",
        expected=ExpectedReal(10 ** levels[-1].details.log10),
        mistakes=_probability_mistakes(model, ngram),
        hint=f"{below_top} continuation counts. There are {levels[0].details.total} distinct "
        f"bigrams, and σ is {model.store.outcomes}, with </s> and <unk>. "
        f"You should get {numbers.and_list(lower_results)}.",
        solution=_solution(levels),
        figures=[sentences_table(model)],
    )


def _pick_from_text(order: int, _: FactContext, random: Random) -> str:
    """Make up a few sentences, and pick an n-gram for which continuation counts matter.

    The n-gram's last `order` − 1 words occur more than once after the same word.
    """
    while True:
        sentences = [
            " ".join(filter(None, map(random.choice, _SENTENCE_SLOTS)))
            for _ in range(_MADE_UP_SENTENCES)
        ]
        if len(set(sentences)) < len(sentences):
            continue
        text = SENTENCE_SEPARATOR.join(sentences)
        words = random.choice(sentences).split()
        start = random.randrange(len(words) - order + 1)
        ngram = words[start : start + order]
        counts = _index_sentences(text).counts(" ".join(ngram[1:]))
        if counts.left < counts.frequency:
            return f"{' '.join(ngram)} | {text}"


KINDS = [
    ProblemKind("gamma", "The discounted mass", _pose_gamma, example_finders.find_context),
    ProblemKind("continuation", "A continuation count", _pose_continuation, _pick_continuation),
    ProblemKind("unigram-level", "Level 1 of Kneser-Ney", _pose_unigram_level, _pick_continuation),
    ProblemKind("kneser-ney", "A Kneser-Ney probability", _pose_kneser_ney, pick_bigram),
    *(
        ProblemKind(
            f"{name}-from-text",
            f"A {name}, from raw text",
            partial(_pose_from_text, order),
            partial(_pick_from_text, order),
        )
        for order, name in ((2, "bigram"), (3, "trigram"))
    ),
    *discounts.KINDS,
]
