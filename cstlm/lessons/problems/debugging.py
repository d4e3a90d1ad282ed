"""Problems on finding out why a sentence received its score.

They are posed on a corpus of words, with modified Kneser-Ney smoothing. `kind.py` explains how a
kind of problem is defined.
"""

from random import Random

from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedText, integers
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordReference
from cstlm.topics.scoring.figures import context_count_table, token_scores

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
        Mistake(integers(matched, top), "The other way round: the levels first."),
        Mistake(
            integers(top - 1, matched),
            "Level 1 has no context, so it is not in the table. Count it too.",
        ),
        Mistake(integers(top, matched - 1), f"The match includes {name} itself."),
        Mistake(
            integers(top - 1, matched - 1),
            f"Those are the lengths of the contexts. Both numbers count {name} too.",
        ),
        Mistake(integers(top + 1, matched), "Leave out level 0, which looks at no count."),
        Mistake(integers(matched, matched), "A level needs only its context to occur."),
    ]
    return Question(
        text=f"At infinite order, how many levels above level 0 does {name} use, "
        "and what is its matched length?",
        expected=integers(top, matched),
        mistakes=mistakes,
        hint="Add 1 to the longest context that occurs, "
        f"and 1 to the longest that occurs before {name}.",
        solution=[
            f"The longest context that occurs has {top - 1} tokens, which makes {mark_result(top)} "
            f"levels. The longest before {name} has {matched - 1}, "
            f"so the match is {mark_result(matched)}."
        ],
        figures=[context_count_table(word)],
        link=_link_to_word(word, "score"),
    )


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
        text="Which token harms the sentence most?",
        expected=ExpectedText(tokens[worst]),
        mistakes=[
            Mistake(
                ExpectedText(likeliest), "That is the likeliest. Look for the lowest probability."
            )
        ],
        hint="The lowest log10 is the one that is furthest below 0.",
        solution=[
            f"It has a log10 of {mark_result(numbers.signed(sentence.scores[worst], 2))}, "
            f"of the sentence's {numbers.signed(sentence.log10, 2)}."
        ],
        figures=[token_scores(sentence)],
        link=_link_to_word(sentence.word(worst), "score/flow"),
        picks=tokens,
        input_help="Type it, or click it.",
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
    ProblemKind("worst", "The worst word", _pose_worst_token, _pick_corrupted_sentence),
]
