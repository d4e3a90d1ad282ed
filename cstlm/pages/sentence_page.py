"""Base classes for pages about one word of a scored sentence, such as those of the Score view.

`TokenPage` works with any kind of model. `TokensPage` makes ← and → move from word to word, and
`SentencePage` adds the levels that a model with an index has.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar, cast

from cstlm.draw.marks import marked
from cstlm.draw.panes import Pane
from cstlm.errors import UsageError
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.sentence.mixture_sentence import read_sentence
from cstlm.explanations.sentence.predictions import expectation
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link
from cstlm.pages.model_keys import model_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.panes.sentence_strip import sentence_pane
from cstlm.pages.session import Session
from cstlm.text.visible import visible

# A paragraph for the `about` text of a page that has the keys from `model_keys.py`.
MODEL_KEYS = """
    o and O change the order, and s and S the smoothing. r and c turn node reuse and the cache off
    and on: the work changes, and the probabilities do not.
    """
MOST_EXPECTED = 8  # predictions to list in a pane that shares the screen with another picture

AnyWord = TypeVar("AnyWord", bound=ScoredToken)


class WordPlace(NamedTuple):
    """The subject of a link to one word of a sentence, and optionally to one of its levels."""

    sentence: ScoredSentence | str
    word: int | None = None  # an index into the sentence; None means the most surprising word
    level: int | None = None  # None means the word's top level


def word_of(session: Session, given: object) -> tuple[ScoredToken, int | None]:
    """Return the word and level that were typed or linked to, or else those of the example.

    The sentence is scored here, unless the session's current model has already scored it.
    """
    if isinstance(given, str):
        given = WordPlace(session.spelling.as_meant(given))
    sentence, number, level = given if isinstance(given, WordPlace) else WordPlace(session.sentence)
    if not (isinstance(sentence, ScoredSentence) and sentence.scorer is session.scorer):
        text = sentence if isinstance(sentence, str) else sentence.text
        if not text.strip():
            raise UsageError(f"the sentence is empty; type at least one {session.spelling.noun}")
        sentence = read_sentence(session.scorer, text, session.spelling)
    number = sentence.most_surprising if number is None else number
    return sentence.word(min(max(number, 0), len(sentence) - 1)), level


@dataclass(frozen=True, eq=False)
class TokenPage(Page[AnyWord]):
    """A page whose subject is one word of a scored sentence.

    A subclass must be offered only for models whose scored words have the type `AnyWord`, because
    `open` does not check the type.
    """

    prompt = "Sentence"
    step_name = "word"
    needs_corpus = False

    @classmethod
    def on(cls, session: Session, word: AnyWord, level: int | None) -> Self:
        """Create the page for a scored word. Subclasses override this method instead of `open`."""
        return cls(session, word)

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        word, level = word_of(session, given)
        return cls.on(session, cast(AnyWord, word), level)

    @property
    def word(self) -> AnyWord:
        return self.subject

    @property
    def sentence(self) -> ScoredSentence:
        return self.subject.sentence

    @property
    def token(self) -> str:
        """The selected word in quotation marks, for use in a sentence."""
        return self.spelling.quoted([self.word.token])

    @property
    def text(self) -> str:
        return visible(self.sentence.text)

    @property
    def crumb(self) -> str:
        return spell_token(self.word.token)

    def given(self) -> WordPlace:
        return WordPlace(self.sentence, self.word.number)

    def place(self) -> Link:
        return Link(self.name, self.given())

    def at_word(self, number: int) -> Self:
        """Return the page at this word of the sentence, or at the nearest word that exists."""
        word = cast(AnyWord, self.sentence.word(min(max(number, 0), len(self.sentence) - 1)))
        return self if word.number == self.word.number else self.on(self.session, word, None)

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_word(number) if kind == "word" else super().click(kind, number)

    def own_keys(self) -> list[Key]:
        def step_by(by: int) -> Outcome:
            return self.at_word(self.word.number + by)

        return [
            *model_keys(self.session),
            Key("full_stop", "", lambda: step_by(1)),
            Key("comma", "", lambda: step_by(-1)),
        ]

    def strip(self, has_figures: bool = False) -> Pane:
        """Return the pane that shows the sentence, with the selected word highlighted."""
        return sentence_pane(self.sentence, self.word.number, has_figures)

    def expected(self, priority: int = 0) -> Pane:
        """Return the pane that lists the model's predictions for the selected word's position."""
        return Pane(
            "What the model expected",
            lambda room: next_word_lines(
                expectation(self.word, MOST_EXPECTED).likeliest, room.width, self.word.token
            ),
            priority=priority,
            narrowest=36,
            widest=44,
        )

    def warning(self) -> str:
        """Return the sentence's warning if the selected word is unknown, and otherwise ""."""
        warning = self.word.is_unknown and sentence_warning(self.sentence)
        return marked("problem", f" ! {visible(warning)}.") if warning else ""


class TokensPage(TokenPage[AnyWord]):
    """A page whose steps are the words of the sentence."""

    @property
    def steps(self) -> int:
        return len(self.sentence)

    @classmethod
    def on(cls, session: Session, word: AnyWord, level: int | None) -> Self:
        return cls(session, word, word.number)

    def at_step(self, step: int) -> Self:
        return self.at_word(step)


class SentencePage(TokenPage[IndexWord]):
    """A page about how an index scores one word, level by level."""

    needs_corpus = True

    @property
    def sentence(self) -> IndexSentence:
        return self.subject.sentence

    @property
    def level(self) -> int:
        """The selected level: the word's top level, unless a subclass lets the user choose."""
        return self.word.top

    def given(self) -> WordPlace:
        # Passing None keeps the top level selected when a change of order moves the top.
        level = None if self.level == self.word.top else self.level
        return WordPlace(self.sentence, self.word.number, level)

    def evidence(self) -> Contexts:
        """Return the counts of the selected level's n-gram, or of its context if it is unseen."""
        word, level = self.word, max(self.level, 1)
        # The unigram level has no context to fall back on.
        use_ngram = word.level(level).frequency or level == 1
        return Contexts(self.formatter, word.ngram(level) if use_ngram else word.context(level))
