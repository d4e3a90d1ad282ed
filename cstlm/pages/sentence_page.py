"""What the pages of the Score view have in common: a sentence, and one of its words."""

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

MODEL_KEYS = """
    o and O change the order, and s and S the smoothing. r and c turn node reuse and the cache off
    and on: the work changes, and the probabilities do not.
    """
MOST_EXPECTED = 8  # beside another picture

AnyWord = TypeVar("AnyWord", bound=ScoredToken)


class WordPlace(NamedTuple):
    sentence: ScoredSentence | str
    word: int | None = None  # the most surprising if None
    level: int | None = None  # the top one if None


def word_of(session: Session, given: object) -> tuple[ScoredToken, int | None]:
    """The word that is typed or linked to, and perhaps one of its levels."""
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
    """It is offered only for a model whose words are of its kind."""

    prompt, step_name, needs_corpus = "Sentence", "word", False

    @classmethod
    def on(cls, session: Session, word: AnyWord, level: int | None) -> Self:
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
        word = cast(AnyWord, self.sentence.word(min(max(number, 0), len(self.sentence) - 1)))
        return self if word.number == self.word.number else self.on(self.session, word, None)

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_word(number) if kind == "word" else super().click(kind, number)

    def own_keys(self) -> list[Key]:
        def step_by(by: int) -> Outcome:
            return self.at_word(self.word.number + by)

        words = [Key("full_stop", "", lambda: step_by(1)), Key("comma", "", lambda: step_by(-1))]
        return [*model_keys(self.session), *words]

    def strip(self, has_figures: bool = False) -> Pane:
        return sentence_pane(self.sentence, self.word.number, has_figures)

    def expected(self, priority: int = 0) -> Pane:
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
        warning = self.word.is_unknown and sentence_warning(self.sentence)
        return marked("problem", f" ! {visible(warning)}.") if warning else ""


class TokensPage(TokenPage[AnyWord]):
    """Its steps are the words."""

    @property
    def steps(self) -> int:
        return len(self.sentence)

    @classmethod
    def on(cls, session: Session, word: AnyWord, level: int | None) -> Self:
        return cls(session, word, word.number)

    def at_step(self, step: int) -> Self:
        return self.at_word(step)


class SentencePage(TokenPage[IndexWord]):
    """On the levels of an index."""

    needs_corpus = True

    @property
    def sentence(self) -> IndexSentence:
        return self.subject.sentence

    @property
    def level(self) -> int:
        """The chosen one."""
        return self.word.top

    def given(self) -> WordPlace:
        """The top level stays the top when the order changes."""
        level = None if self.level == self.word.top else self.level
        return WordPlace(self.sentence, self.word.number, level)

    def evidence(self) -> Contexts:
        """The chosen level's n-gram; or its context, if the n-gram never occurs."""
        word, k = self.word, max(self.level, 1)
        is_seen = word.level(k).frequency or k == 1
        return Contexts(self.formatter, word.ngram(k) if is_seen else word.context(k))
