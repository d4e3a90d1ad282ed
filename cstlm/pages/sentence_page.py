"""Base classes for pages about one word of a scored sentence, such as those of the Score view.

`TokenPage` works with any kind of model. `TokenSteppingPage` makes ← and → move from word to word,
and `IndexTokenPage` adds the levels that a model with an index has.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar, cast

from cstlm.draw.marks import marked
from cstlm.draw.panes import Pane
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.token_format import MAX_TRACED_TOKENS, format_token
from cstlm.explanations.trace import Link
from cstlm.pages.address import parse_ordinal
from cstlm.pages.model_keys import model_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.panes.sentence_strip import sentence_pane
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import visible

# A paragraph for the `about` text of a page that has the keys from `model_keys.py`.
MODEL_KEYS_HELP = """
    o and O change the order, and s and S the smoothing. r and c turn node reuse and the cache off
    and on: the work changes, and the probabilities do not.
    """
MAX_PREDICTIONS = 8  # predictions to list in a pane that shares the screen with another picture

AnyWord = TypeVar("AnyWord", bound=ScoredToken)


class WordReference(NamedTuple):
    """The subject of a link to one word of a sentence, and optionally to one of its levels."""

    sentence: ScoredSentence | str
    word: int | None = None  # an index into the sentence; None means the most surprising word
    level: int | None = None  # None means the word's top level


def resolve_word(session: Session, link_subject: object) -> tuple[ScoredToken, int | None]:
    """Return the word and level that were typed or linked to, or else the session's.

    The sentence is scored here, unless the session's current model has already scored it.
    """
    if isinstance(link_subject, str):
        link_subject = WordReference(session.basic_formatter.unescape(link_subject))
    if not isinstance(link_subject, WordReference):
        chosen = session.word
        link_subject = (
            WordReference(chosen.sentence, chosen.number)
            if chosen
            else WordReference(session.sentence)
        )
    sentence, number, level = link_subject
    if not (isinstance(sentence, ScoredSentence) and sentence.scorer is session.scorer):
        text = sentence if isinstance(sentence, str) else sentence.text
        if not text.strip():
            raise UsageError(
                f"the sentence is empty; type at least one {session.basic_formatter.noun}"
            )
        sentence = explain_sentence(session.scorer, text, session.basic_formatter)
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
    follows = "sentence"

    @classmethod
    def for_word(cls, session: Session, word: AnyWord, level: int | None) -> Self:
        """Create the page for a scored word. Subclasses override this method instead of `open`."""
        return cls(session, word)

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        word, level = resolve_word(session, link_subject)
        return cls.for_word(session, cast(AnyWord, word), level)

    @property
    def word(self) -> AnyWord:
        return self.subject

    @property
    def sentence(self) -> ScoredSentence:
        return self.subject.sentence

    @property
    def token(self) -> str:
        """The selected word in quotation marks, for use in a sentence."""
        return self.basic_formatter.quoted([self.word.token])

    @property
    def text(self) -> str:
        return visible(self.sentence.text)

    @property
    def breadcrumb(self) -> str:
        return format_token(self.word.token)

    def link_subject(self) -> WordReference:
        return WordReference(self.sentence, self.word.number)

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject())

    @property
    def chosen_word(self) -> ScoredToken:
        return self.word

    @property
    def chosen_pattern(self) -> Pattern | None:
        """The longest n-gram of the corpus that ends with the selected word."""
        word = self.word
        if not isinstance(word, IndexWord) or word.is_unknown:
            return None
        return word.ngram(min(word.matched, MAX_TRACED_TOKENS))

    @property
    def address_settings(self) -> dict[str, str]:
        return {"word": str(self.word.number + 1)}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "word":
            return self.at_word(parse_ordinal(value, name, len(self.sentence)))
        if name == "level" and isinstance(self.word, IndexWord):
            level = (
                self.word.top
                if value == "last"
                else parse_whole_number(value, name, 0, self.word.top)
            )
            return self.for_word(self.session, self.word, level)
        return super().with_address_setting(name, value)

    def at_word(self, number: int) -> Self:
        """Return the page at this word of the sentence, or at the nearest word that exists."""
        word = cast(AnyWord, self.sentence.word(min(max(number, 0), len(self.sentence) - 1)))
        return self if word.number == self.word.number else self.for_word(self.session, word, None)

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_word(number) if kind == "word" else super().click(kind, number)

    def extra_keys(self) -> list[Key]:
        def step_by(by: int) -> Outcome:
            return self.at_word(self.word.number + by)

        return [
            *model_keys(self.session),
            Key("full_stop", "", lambda: step_by(1)),
            Key("comma", "", lambda: step_by(-1)),
        ]

    def sentence_strip(self, is_detailed: bool = False) -> Pane:
        """Return the pane that shows the sentence, with the selected word highlighted."""
        return sentence_pane(self.sentence, self.word.number, is_detailed)

    def predictions_pane(self, priority: int = 0) -> Pane:
        """Return the pane that lists the model's predictions for the selected word's position."""
        return Pane(
            "What the model expected",
            lambda size: next_word_lines(
                predictions_at(self.word, MAX_PREDICTIONS).likeliest, size.width, self.word.token
            ),
            priority=priority,
            min_width=36,
            max_width=44,
        )

    def warning(self) -> str:
        """Return the sentence's warning if the selected word is unknown, and otherwise ""."""
        warning = self.word.is_unknown and sentence_warning(self.sentence)
        return marked("problem", f" ! {visible(warning)}.") if warning else ""


class TokenSteppingPage(TokenPage[AnyWord]):
    """A page whose steps are the words of the sentence."""

    @property
    def steps(self) -> int:
        return len(self.sentence)

    @classmethod
    def for_word(cls, session: Session, word: AnyWord, level: int | None) -> Self:
        return cls(session, word, word.number)

    def at_step(self, step: int) -> Self:
        return self.at_word(step)

    @property
    def address_settings(self) -> dict[str, str]:
        return {}  # The step already says which word is selected.


class IndexTokenPage(TokenPage[IndexWord]):
    """A page about how an index scores one word, level by level."""

    needs_corpus = True

    @property
    def sentence(self) -> IndexSentence:
        return self.subject.sentence

    @property
    def level(self) -> int:
        """The selected level: the word's top level, unless a subclass lets the user choose."""
        return self.word.top

    def link_subject(self) -> WordReference:
        # Passing None keeps the top level selected when a change of order moves the top.
        level = None if self.level == self.word.top else self.level
        return WordReference(self.sentence, self.word.number, level)

    def level_contexts(self) -> PatternContexts:
        """Return the counts of the selected level's n-gram, or of its context if it is unseen."""
        word, level = self.word, max(self.level, 1)
        # The unigram level has no context to fall back on.
        use_ngram = word.level(level).frequency or level == 1
        return PatternContexts(
            self.formatter, word.ngram(level) if use_ngram else word.context(level)
        )
