"""The pages of the Score view that ask what else might have been: another word or model."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cstlm.draw.lines import flow
from cstlm.draw.marks import Block, faint, marked
from cstlm.index.sources import BuildOptions, open_source
from cstlm.model.engine import Engine, read_order
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.comparing.picture import comparison_table, describe_model
from cstlm.topics.comparing.steps import Comparison
from cstlm.topics.corpus.sources import complete_path, typed_path
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    POINTER,
    choices,
    page_of,
    panel,
    place_note,
    prose,
)
from cstlm.topics.page import Outcome, Page, Replace
from cstlm.topics.scoring.expectations import expectation
from cstlm.topics.scoring.expected import next_word_lines
from cstlm.topics.scoring.page import MODEL_KEYS, SentencePage, WordPlace
from cstlm.topics.scoring.sentence import Sentence
from cstlm.topics.session import Session
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Link

_MOST_EXPECTED = 200
_FIELDS = ("B's sentence", "B's order", "B's smoothing", "B's index")


class ExpectedPage(SentencePage):
    name, title, row_name = "score/expected", "Expected", "candidate"
    about = (
        """
    The words that the model thought likeliest in this place, and where the word that came ranks
    among them. The model gives every outcome some probability, and they must sum to 1.

    Enter puts the chosen word into the sentence.
    """
        + MODEL_KEYS
    )

    def go_to_word(self, number: int) -> None:
        super().go_to_word(number)
        self.row, self._expected = 0, expectation(self.word, _MOST_EXPECTED)

    @property
    def rows(self) -> int:
        return len(self._expected.likeliest)

    def link(self) -> Link | None:
        tokens, number = self.sentence.tokens[:-1], self.word.number
        chosen = self._expected.likeliest[self.row][0]
        if chosen in ("</s>", "<unk>"):
            return None
        text = self.speller.gap.join([*tokens[:number], chosen, *tokens[number + 1 :]])
        return Link("score", WordPlace(text, number), "with this word") if text.strip() else None

    def draw(self, width: int, height: int) -> Block:
        inner, word = width - BORDER_WIDTH, self.word
        told = prose(f"{self.speller.quoted([word.token])} {self._expected.verdict}.", width)
        strip = self.strip(width, 5 if height > 15 else 1)
        size = height - len(strip) - len(told)
        shown = page_of(self.row, self.rows, size - BORDER_HEIGHT)
        words = self._expected.likeliest[shown.start : shown.stop]
        lines = next_word_lines(words, min(inner - 2, 90), word.token, shown.start + 1)
        note = place_note(shown, self._expected.outcomes)
        return [
            *strip,
            *panel("Expected here", choices(lines, shown, self.row, inner), width, size, note),
            *told,
        ]


class Rival(NamedTuple):
    """Side B. What is None follows side A."""

    first: WordPlace
    engine: Engine  # for its order and smoothing
    text: str | None = None
    source: tuple[str, Speller] | None = None


class ComparePage(SentencePage):
    name, title = "score/compare", "Compare"
    row_name, counted = "B's setting", "pair"
    about = """
        A is the sentence and the model of the Score view. B starts as the same sentence at another
        order. Choose one of its settings with ↑ and ↓, and press / to change it: another sentence,
        order, smoothing, or index file.

        Words that the sentences share stand opposite each other. B − A is above 0 where B scores
        better. The keys for the order and the smoothing change A.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject.first if isinstance(subject, Rival) else subject)
        usual = Engine(self.store, 3 if session.model.order == 2 else 2, session.model.smoothing)
        self._rival = rival = (
            subject if isinstance(subject, Rival) else Rival(self.word_place(), usual)
        )
        speller = rival.source[1] if rival.source else self.speller
        engine = Engine(speller.store, rival.engine.order, rival.engine.smoothing)
        self._comparison = Comparison(
            self.sentence, Sentence(speller, engine, rival.text or self.sentence.text)
        )
        self.step = self._comparison.largest or 0
        self.go_to_row(0)

    def _values(self) -> list[str]:
        second, index = self._comparison.second, self._rival.source
        order = str(second.engine.order or "inf")
        return [
            visible(second.text),
            order,
            second.engine.smoothing,
            visible(index[0]) if index else "",
        ]

    @property
    def steps(self) -> int:
        return len(self._comparison.pairs)

    @property
    def rows(self) -> int:
        return len(_FIELDS)

    @property
    def crumb(self) -> str:
        return self.title

    def go_to_step(self, step: int) -> None:
        Page.go_to_step(self, step)

    def go_to_row(self, row: int) -> None:
        super().go_to_row(row)
        self.prompt, self.text = _FIELDS[self.row], self._values()[self.row]

    def place(self) -> Link:
        return Link(self.name, self._rival._replace(first=self.word_place()), row=self.row)

    def shared_subject(self) -> object:
        return self.word_place()

    def link(self) -> Link | None:
        word = self._comparison.pairs[self.step].first
        return None if word is None else Link("score", WordPlace(self.sentence, word), "A's word")

    def completion(self, text: str) -> str | None:
        if self.row == 3:
            return complete_path(text) if self.session.may_use_files else None
        return None if self.row else super().completion(text)

    def _changed(self, text: str) -> Rival:
        rival, (order, smoothing) = (
            self._rival,
            (self._rival.engine.order, self._rival.engine.smoothing),
        )
        if self.row == 0:
            # A new sentence is best seen under A's own model.
            is_first = rival.text is None and rival.source is None
            engine = self.session.engine if is_first else rival.engine
            return rival._replace(
                text=self.speller.as_meant(text) if text.strip() else None, engine=engine
            )
        if self.row == 1:
            return rival._replace(engine=Engine(self.store, read_order(text), smoothing))
        if self.row == 2:
            return rival._replace(engine=Engine(self.store, order, text.strip().lower()))
        if not text:
            return rival._replace(source=None)
        self.session.require_files(text)
        return rival._replace(source=(text, Speller(open_source(typed_path(text), BuildOptions()))))

    def submit(self, text: str) -> Outcome:
        return Replace(replace(self.place(), subject=self._changed(text)))

    def _settings(self, width: int) -> Block:
        text, order, smoothing, index = self._values()
        values = (
            "the same" if text == visible(self.sentence.text) else "another",
            order,
            smoothing,
            Path(index).name or "the same",
        )
        items = []
        for row, (name, value) in enumerate(zip(_FIELDS, values, strict=True)):
            pointer, idea = (POINTER, "symbol.strong") if row == self.row else (" ", "")
            items.append(f"{pointer}{faint(name.split()[1])} {marked(idea, value)}")
        return flow([f" B:{items[0]}", *items[1:]], width)

    def draw(self, width: int, height: int) -> Block:
        comparison, inner = self._comparison, width - BORDER_WIDTH
        top, told = self._settings(width), prose(comparison.verdict, width)
        shown = page_of(self.step, self.steps, height - len(top) - len(told) - BORDER_HEIGHT - 2)
        *table, totals = comparison_table(comparison, shown, inner - 2)
        lines = [*choices(table, shown, self.step, inner, "step"), f"  {totals}"]
        sides = (comparison.first, comparison.second)
        title = "   ".join(
            f"{name}: {describe_model(each.engine)}, perplexity "
            + numbers.perplexity(each.perplexity)
            for name, each in zip("AB", sides, strict=True)
        )
        return [*top, *panel(title, lines, width, note=place_note(shown, self.steps)), *told]
