"""Base classes for pages about one word of a scored sentence, such as those of the Score view.

`TokenPage` works with any kind of model. `TokenSteppingPage` makes ← and → move from word to word,
and `IndexTokenPage` adds the levels that a model with an index has.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar, cast

from cstlm.draw.lines import clickable, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneSize, prose_pane
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.sentence.reasons import describe_perplexity, sentence_warning
from cstlm.explanations.token_format import MAX_TRACED_TOKENS, format_token
from cstlm.explanations.trace import Link
from cstlm.pages.address import parse_level, parse_ordinal
from cstlm.pages.model_keys import model_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.panes.sentence_strip import sentence_pane
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import visible

# Paragraphs for the `about` text of a page that shows the sentence's strip.
SENTENCE_HELP = """
    A word's colour and bar show how surprising it is: ▂ for a probability of at least 10%, ▄ for at
    least 1%, ▆ for at least 0.1%, █ for less, and ✗ for 0.

    A sentence's score is the sum of its tokens' log10 probabilities, so short nonsense can outscore
    a long, good sentence. Perplexity corrects for length by averaging over the tokens. </s> counts
    as a token, and <s> does not. A model of high order memorises its corpus, so test it on
    sentences that are not in the corpus.
    """
# A paragraph for the `about` text of a page that has the keys from `model_keys.py`.
MODEL_KEYS_HELP = """
    The keys o and O change the order, and s and S change the smoothing method. The keys r and c
    turn node reuse and the cache off and on, which changes the work but never a probability.
    """
_MAX_QUESTION_WIDTH = 56  # This leaves room for the counter on a screen of 80 columns.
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
    def noun(self) -> str:
        """What this model's tokens are called: "word", "character" or "token"."""
        return self.basic_formatter.noun

    @property
    def step_name(self) -> str:  # type: ignore[override]
        return self.noun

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
            return self.for_word(self.session, self.word, parse_level(value, 0, self.word.top))
        return super().with_address_setting(name, value)

    def at_word(self, number: int) -> Self:
        """Return the page at this word of the sentence, or at the nearest word that exists."""
        word = cast(AnyWord, self.sentence.word(min(max(number, 0), len(self.sentence) - 1)))
        return self if word.number == self.word.number else self.for_word(self.session, word, None)

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "predictions":
            return self.predictions_link()
        return self.at_word(number) if kind == "word" else super().click(kind, number)

    def predictions_link(self) -> Link:
        """Return a link to the full list of predictions for the selected word's position."""
        return Link("score/expected", WordReference(self.sentence, self.word.number))

    def word_keys(self, label: str = "") -> list[Key]:
        """Return the keys that move to the next and the previous word."""
        return [
            Key("full_stop", label, lambda: self.at_word(self.word.number + 1)),
            Key("comma", "", lambda: self.at_word(self.word.number - 1)),
        ]

    def detail_keys(self) -> list[Key]:
        """Return the keys that open a page with more detail on the selected word."""
        return [Key("p", "predictions", self.predictions_link)]

    def extra_keys(self) -> list[Key]:
        return [*self.detail_keys(), *model_keys(self.session), *self.word_keys()]

    def why_question(self, context: str = "") -> str:
        """Ask why the selected word has its probability, naming its `context` if that fits."""
        quantity = "probability" if self.sentence.scorer.is_normalised else "score"
        opening = f"Why does {self.token} have {quantity} {numbers.log10_percent(self.word.log10)}"
        question = f"{opening} after {context}?"
        return question if context and width_of(question) <= _MAX_QUESTION_WIDTH else f"{opening}?"

    def sentence_strip(self, is_detailed: bool = False) -> Pane:
        """Return the pane that shows the sentence, with the selected word highlighted."""
        return sentence_pane(self.sentence, self.word.number, is_detailed)

    def lesson_strip(self, is_detailed: bool = False, priority: int = 1) -> Pane:
        """Return the sentence's pane for a lesson's figure, where no header names the model."""
        pane = sentence_pane(self.sentence, self.word.number, is_detailed, names_model=True)
        return replace(pane, priority=priority)

    def predictions_pane(self, priority: int = 0) -> Pane:
        """Return the pane that lists the model's predictions for the selected word's position."""

        def draw(size: PaneSize) -> MarkedLines:
            likeliest = predictions_at(self.word, MAX_PREDICTIONS).likeliest
            lines = next_word_lines(likeliest, size.width, self.word.token)
            return [clickable("predictions", 0, line) for line in lines]

        note = faint("press p for more")
        return Pane("Predictions", draw, note, priority=priority, min_width=36, max_width=44)

    def perplexity_pane(self, priority: int) -> Pane:
        """Return an optional paragraph that works out the sentence's score and perplexity."""
        pane = prose_pane(describe_perplexity(self.sentence), priority=priority)
        return replace(pane, min_height=3, reserved=3)

    def warning(self) -> str:
        """Return the sentence's warning if the selected word is unknown, and otherwise ""."""
        warning = self.word.is_unknown and sentence_warning(self.sentence)
        return marked("problem", f" Warning: {visible(warning)}.") if warning else ""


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

    @staticmethod
    def follows_algorithm3(session: Session) -> bool:
        """Return whether the paper's pseudocode describes the model, as it does for Kneser-Ney."""
        return session.has_corpus and session.index_scorer.method.uses_continuation_counts

    def detail_keys(self) -> list[Key]:
        trace = Key("t", "trace", lambda: Link("score/algorithm", self.link_subject()))
        return [*super().detail_keys(), *([trace] if self.follows_algorithm3(self.session) else [])]

    def details_hint(self, priority: int = 1) -> Pane:
        """Return a line that names the detail keys, which a narrow footer leaves out."""
        trace = ", or t to trace Algorithm 3" if self.follows_algorithm3(self.session) else ""
        hint = faint(f"Press p to list the predictions{trace}.")
        return replace(prose_pane(hint, priority=priority), min_height=1)

    def level_contexts(self) -> PatternContexts:
        """Return the counts of the selected level's n-gram, or of its context if it is unseen."""
        word, level = self.word, max(self.level, 1)
        # The unigram level has no context to fall back on.
        use_ngram = word.level(level).frequency or level == 1
        return PatternContexts(
            self.formatter, word.ngram(level) if use_ngram else word.context(level)
        )
