"""Problems on Algorithm 3, and on finding out why a sentence scored so."""

from random import Random

from cstlm.draw.figures import Table
from cstlm.draw.lines import target
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.discounts import DISCOUNT_NAMES
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.quantities import probability_formula
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Amount, ExpectedText, Wholes, whole
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.pages.sentence_page import WordPlace
from cstlm.topics.scoring.figures import ngram_counts, token_scores

_ORDER = 4


def _link(word: IndexWord, page: str) -> Link:
    return Link(page, WordPlace(word.sentence.text, word.number))


def _level(fact_context: FactContext, text: str) -> Question:
    word = fact_context.under(fact_context.index_scorer.order or _ORDER, "mkn").last_word(text)
    k = min(word.top, 3)
    level, discounts, below = word.level(k), word.discounts(k), 10 ** word.log10_after(k - 1)
    assert discounts
    count, total, gamma = level.adjusted, level.total, level.gamma
    classes = [
        [faint(name), f"{value:.3f}", f"{size:,}"]
        for name, value, size in zip(
            DISCOUNT_NAMES, discounts.values, level.followers[1:], strict=True
        )
    ]
    given = [
        ["its count c", f"{count:,}"],
        ["the total d", f"{total:,}"],
        [f"p from level {k - 1}", numbers.decimal(below)],
    ]
    mistakes = [
        Mistake(
            Amount((count - level.discount) / total),
            "That is its own part. Add γ × p before you divide.",
        ),
        Mistake(Amount((count + gamma * below) / total), "Take the discount for its count off c."),
        *(
            Mistake(
                Amount((count - each + gamma * below) / total),
                f"Take off the discount that goes with a count of {count}.",
            )
            for each in discounts.values
        ),
        Mistake(
            Amount((count - level.discount + sum(discounts.values) * below) / total),
            "For γ, take each discount once for every follower of its class.",
        ),
    ]
    terms = " + ".join(f"{value} × {size}" for _, value, size in classes)
    return Question(
        f"The word is {named(fact_context, word.token)}, and the context of level {k} is "
        f"{marked('symbol', fact_context.formatter.tokens(word.context_tokens(k)))}. "
        "What is p after that level? "
        f"{faint('p ← (c − D + γ·p) / d')}",
        Amount(10**level.log10),
        mistakes,
        "γ is the sum of discount × followers over the three rows. "
        "D is the discount for this word's count.",
        [f"γ = {terms} = {numbers.short(gamma)}", probability_formula(word, k)],
        [
            Table(f"Level {k}", given, "<>", elastic=0),
            Table(
                "Its context's followers, by count", classes, "<>>", ("", "discount", "followers")
            ),
        ],
        link=_link(word, "score/level"),
    )


def _pick_phrase(fact_context: FactContext, random: Random) -> str:
    starts = (
        each[: random.randint(4, 5)]
        for each in example_finders.sentences(fact_context, random, 6, 14)
    )
    return " ".join(example_finders.first(starts, "plain sentence of six words or more"))


def _reused(fact_context: FactContext, text: str) -> Question:
    word = fact_context.under(_ORDER, "mkn").last_word(text)
    if word.top < 3:
        raise UsageError("the last word has too short a context; give a phrase of the corpus")
    spell, random = fact_context.formatter.tokens, Random(text)
    needed = [(spell(word.context_tokens(k)), True) for k in range(2, word.top + 1)]
    needed += [(spell(word.ngram_tokens(k)), False) for k in range(1, word.top + 1)]
    random.shuffle(needed)
    right = [number for number, (_, is_old) in enumerate(needed, 1) if is_old]
    others = [number for number in range(1, len(needed) + 1) if number not in right]
    before = named(fact_context, word.sentence.tokens[word.number - 1])

    def table(shows_answer: bool) -> Table:
        rows = [
            [
                target("pick", number, each)
                for each in (
                    faint(number),
                    marked("result.strong" if shows_answer and is_old else "", gram),
                )
            ]
            for number, (gram, is_old) in enumerate(needed, 1)
        ]
        return Table(f"What {fact_context.quoted(word.token)} needs, at order {_ORDER}", rows, "><")

    return Question(
        f"Which of these were found already, when {before} was scored?",
        Wholes(right, in_any_order=True),
        [
            Mistake(
                Wholes(others, in_any_order=True), "Those end with the new word, so they are new."
            )
        ],
        f"Scoring a word finds the n-grams that end with it. There are {len(right)} here.",
        [f"They are the ones that end with {before}. Each is the context of one level."],
        [table(False)],
        [table(True)],
        _link(word, "score/reuse"),
        how="Type or click their numbers.",
    )


def _matched(fact_context: FactContext, text: str) -> Question:
    word = fact_context.under(None, "mkn").last_word(text)
    matched, top, name = (
        word.sentence.matched[word.number],
        word.top,
        named(fact_context, word.token),
    )
    mistakes = [
        Mistake(whole(matched, top), "The other way round: the levels first."),
        Mistake(
            whole(top - 1, matched),
            "Level 1 has no context, so it is not in the table. Count it too.",
        ),
        Mistake(whole(top, matched - 1), f"The match includes {name} itself."),
        Mistake(
            whole(top - 1, matched - 1),
            f"Those are the lengths of the contexts. Both numbers count {name} too.",
        ),
        Mistake(whole(top + 1, matched), "Leave out level 0, which looks at no count."),
        Mistake(whole(matched, matched), "A level needs only its context to occur."),
    ]
    return Question(
        f"At infinite order, how many levels above level 0 does {name} use, "
        "and what is its matched length?",
        whole(top, matched),
        mistakes,
        "Add 1 to the longest context that occurs, "
        f"and 1 to the longest that occurs before {name}.",
        [
            f"The longest context that occurs has {top - 1} tokens, which makes {found(top)} "
            f"levels. The longest before {name} has {matched - 1}, "
            f"so the match is {found(matched)}."
        ],
        [ngram_counts(word)],
        link=_link(word, "score"),
    )


def _pick_strayed(fact_context: FactContext, random: Random) -> str:
    """A stretch of the corpus with a wrong word in front, and another word after it."""

    def strayed(tokens: list[str]) -> list[str]:
        phrase, others = " ".join(tokens[1:4]), fact_context.followers(tokens[3])[:20]
        last = [
            token
            for token, _ in others
            if example_finders.is_plain(token) and not fact_context.count(phrase, token)
        ]
        return [
            f"{tokens[-2]} {phrase} {each}"
            for each in last[:1]
            if not fact_context.count(tokens[-2], phrase)
        ]

    every = (
        each
        for tokens in example_finders.sentences(fact_context, random, 7, 14)
        for each in strayed(tokens)
    )
    return example_finders.first(every, "phrase that can go on in two ways")


def _worst(fact_context: FactContext, text: str) -> Question:
    sentence = fact_context.under(fact_context.index_scorer.order or _ORDER, "mkn").sentence(text)
    worst, tokens = sentence.most_surprising, sentence.tokens
    best, table = tokens[sentence.scores.index(max(sentence.scores))], token_scores(sentence)
    return Question(
        "Which token harms the sentence most?",
        ExpectedText(tokens[worst]),
        [Mistake(ExpectedText(best), "That is the likeliest. Look for the lowest probability.")],
        "The lowest log10 is the one that is furthest below 0.",
        [
            f"It has a log10 of {found(numbers.signed(sentence.scores[worst], 2))}, "
            f"of the sentence's {numbers.signed(sentence.log10, 2)}."
        ],
        [table],
        link=_link(sentence.word(worst), "score/flow"),
        picks=tokens,
        how="Type it, or click it.",
    )


def _pick_spoilt(fact_context: FactContext, random: Random) -> str:
    tokens = example_finders.sentence(fact_context, random, 6, 8)
    place = random.randrange(2, len(tokens) - 1)
    strangers = (
        each for each in example_finders.words(fact_context, random, 1, 4) if each not in tokens
    )
    tokens[place] = example_finders.first(strangers, "rare word")
    return " ".join(tokens)


KINDS = [
    ProblemKind("level", "One level of Algorithm 3", _level, _pick_phrase),
    ProblemKind("reused", "What is reused", _reused, _pick_phrase),
    ProblemKind("matched", "Levels and matched length", _matched, _pick_strayed),
    ProblemKind("worst", "The worst word", _worst, _pick_spoilt),
]
