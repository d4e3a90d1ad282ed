"""Problems on finding out why a sentence received its score.

They are posed on a corpus of words, with modified Kneser-Ney smoothing. `kind.py` explains how a
kind of problem is defined.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from math import prod
from random import Random

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedReal, ExpectedText, integers
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference
from cstlm.topics.flow.figures import back_off, back_off_table, failing_level, match_table
from cstlm.topics.scoring.figures import token_scores

_ORDER = 4  # for problems that need a finite order


def _with_finite_order(fact_context: FactContext) -> FactContext:
    """Return the context with modified Kneser-Ney, at its own order if that is finite."""
    return fact_context.with_model(fact_context.index_scorer.order or _ORDER, "mkn")


def _link_to_word(word: IndexWord, page: str) -> Link:
    return Link(page, WordReference(word.sentence.text, word.number))


def _pose_matched_length(fact_context: FactContext, text: str) -> Question:
    """Ask how many levels a phrase's last word uses at infinite order, and its matched length."""
    word = fact_context.with_model(None, "mkn").last_word(text)
    matched, top = word.matched, word.top
    name = mark_pattern(fact_context, word.token)
    mistakes = [
        Mistake(integers(matched, top), "Give the highest level first, then the matched length."),
        Mistake(
            integers(top - 1, matched),
            "Level k has a context of k − 1 tokens, so add 1 to the length of the context.",
        ),
        Mistake(integers(top, matched - 1), f"The matched length also counts {name} itself."),
        Mistake(
            integers(top - 1, matched - 1),
            f"Those are the lengths of the contexts. Both answers also count {name}.",
        ),
        Mistake(integers(top + 1, matched), "A context that never occurs has no level."),
        Mistake(
            integers(matched, matched),
            f"A level is used whenever its context occurs, even if {name} never follows it.",
        ),
    ]
    return Question(
        text=f"At infinite order, what is the highest level that {name} uses, "
        "and what is its matched length?",
        expected=integers(top, matched),
        mistakes=mistakes,
        hint=f"Find the longest context that occurs, and the longest that is followed by {name}. "
        "Add 1 to the length of each.",
        solution=[
            f"The longest context that occurs has {numbers.counted(top - 1, 'token')}, so the "
            f"highest level is {mark_result(top)}. The longest context that is followed by {name} "
            f"has {numbers.counted(matched - 1, 'token')}, so the matched length is "
            f"{mark_result(matched)}."
        ],
        figures=[match_table(word, shows_levels=False)],
        revealed_figures=[match_table(word)],
        link=_link_to_word(word, "score"),
    )


def _pose_failing_level(fact_context: FactContext, text: str) -> Question:
    """Ask for the lowest level whose context is never followed by a phrase's last word."""
    word = fact_context.with_model(_ORDER, "mkn").last_word(text)
    k = failing_level(word)
    name = mark_pattern(fact_context, word.token)
    ngram = marked("symbol", fact_context.formatter.tokens(word.ngram_tokens(k)))
    below_reply = (
        f"Level {k - 1} has seen {name}. Remember that level 1 has no context, and level 2 has "
        "one token."
    )
    mistakes = [
        Mistake(integers(k - 1), below_reply if k > 1 else "Level 0 does not use any counts."),
        *(
            Mistake(integers(above), "The count is 0 there, but it is already 0 at a lower level.")
            for above in range(k + 1, word.top + 1)
        ),
    ]
    return Question(
        text=f"At which level does {name} first fail? The bottom row is level 1.",
        expected=integers(k),
        mistakes=mistakes,
        hint="Read the last column from the bottom up, and stop at the first 0.",
        solution=[
            f"The shortest n-gram that never occurs is {ngram}. It has "
            f"{numbers.counted(k, 'token')}, so {name} first fails at level {mark_result(k)}."
        ],
        figures=[match_table(word, shows_levels=False)],
        revealed_figures=[match_table(word)],
        link=_link_to_word(word, "score"),
    )


def _pose_back_off(fact_context: FactContext, text: str) -> Question:
    """Ask for the probability of a phrase's last word, given that of its longest match."""
    word = fact_context.with_model(None, "mkn").last_word(text)
    working = back_off(word)
    name = mark_pattern(fact_context, word.token)
    weights = [gamma / total for gamma, total in working.weights]
    every_level = "Multiply by γ / d at every level above the match, not just at one."
    mistakes = [
        Mistake(ExpectedReal(prod(weights)), "Multiply those weights by the p in the bottom row."),
        *(Mistake(ExpectedReal(working.start * weight), every_level) for weight in weights),
        Mistake(
            ExpectedReal(working.start * sum(weights)),
            "Each level scales the result of the one below, so multiply the weights together.",
        ),
    ]
    return Question(
        text=f"The bottom row is the longest match of {name}, which never follows the longer "
        "contexts. What is its probability at infinite order?",
        expected=ExpectedReal(10**word.log10),
        mistakes=mistakes,
        hint="Start with the p in the bottom row, and multiply it by γ / d for each row above.",
        solution=["Each level multiplies p by its back-off weight γ / d:", working.calculation],
        figures=[back_off_table(word)],
        link=_link_to_word(word, "score/flow"),
    )


def _pick_failing_phrase(fact_context: FactContext, random: Random, lowest: int) -> str:
    """Pick a sentence's first three words, and a word that first fails at `lowest` or above."""
    k = random.randint(lowest, _ORDER)

    def phrases_from(tokens: list[str]) -> Iterator[str]:
        start = tokens[: _ORDER - 1]
        context = start[len(start) - (k - 1) :]
        candidates = tokens[_ORDER:]
        if k > 2:
            candidates = [token for token, _ in fact_context.followers(" ".join(context[1:]))]
        for token in filter(example_finders.is_plain_word, candidates):
            if not fact_context.count(*context, token):
                yield " ".join([*start, token])

    sentences = example_finders.random_sentences(fact_context, random, 6, 14)
    phrases = chain.from_iterable(map(phrases_from, sentences))
    return example_finders.first_example(phrases, f"word that first fails at level {k}")


def _pick_partial_match(fact_context: FactContext, random: Random) -> str:
    """Pick a phrase whose last word uses more levels than its matched length.

    It is a trigram of the corpus between two words that never occur next to that trigram. The last
    word does follow the trigram's last word somewhere.
    """

    def phrase_from(tokens: list[str]) -> str | None:
        trigram, first_word = " ".join(tokens[1:4]), tokens[-2]
        last_words = [
            token
            for token, _ in fact_context.followers(tokens[3])[:20]
            if example_finders.is_plain_word(token) and not fact_context.count(trigram, token)
        ]
        if not last_words or fact_context.count(first_word, trigram):
            return None
        return f"{first_word} {trigram} {last_words[0]}"

    phrases = map(phrase_from, example_finders.random_sentences(fact_context, random, 7, 14))
    return example_finders.first_example(filter(None, phrases), "phrase that can go on in two ways")


def _pose_worst_token(fact_context: FactContext, text: str) -> Question:
    """Ask which token of a sentence has the lowest probability."""
    sentence = _with_finite_order(fact_context).sentence(text)
    worst, tokens = sentence.most_surprising, sentence.tokens
    likeliest = tokens[sentence.scores.index(max(sentence.scores))]
    return Question(
        text="Which token lowers the sentence's probability the most?",
        expected=ExpectedText(tokens[worst]),
        mistakes=[
            Mistake(
                ExpectedText(likeliest),
                "That is the most probable token. Look for the least probable one.",
            )
        ],
        hint="Find the log10 probability that is furthest below 0.",
        solution=[
            f"{marked('symbol', format_token(tokens[worst]))} has the lowest log10 probability, "
            f"{mark_result(numbers.signed(sentence.scores[worst], 2))}."
        ],
        figures=[token_scores(sentence)],
        link=_link_to_word(sentence.word(worst), "score/flow"),
        picks=tokens,
        input_help="Type the token, or click it.",
    )


def _pick_corrupted_sentence(fact_context: FactContext, random: Random) -> str:
    """Pick a sentence of the corpus, and replace one of its inner words with a rare word."""
    tokens = example_finders.find_sentence(fact_context, random, 6, 8)
    position = random.randrange(2, len(tokens) - 1)
    rare_words = (
        word
        for word in example_finders.random_words(fact_context, random, 1, 4)
        if word not in tokens
    )
    tokens[position] = example_finders.first_example(rare_words, "rare word")
    return " ".join(tokens)


KINDS = [
    ProblemKind("matched", "Levels and matched length", _pose_matched_length, _pick_partial_match),
    ProblemKind(
        "back-off",
        "The cost of a broken match",
        _pose_back_off,
        partial(_pick_failing_phrase, lowest=3),
    ),
    ProblemKind("worst", "The least probable word", _pose_worst_token, _pick_corrupted_sentence),
    ProblemKind(
        "failing-level",
        "The level at which a word fails",
        _pose_failing_level,
        partial(_pick_failing_phrase, lowest=2),
    ),
]
