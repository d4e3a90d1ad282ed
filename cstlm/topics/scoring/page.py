"""The Score view: a sentence, a word's levels, Algorithm 3 and node reuse."""

from functools import lru_cache, partial
from typing import NamedTuple

from cstlm.draw.lines import wrap
from cstlm.draw.marks import Block, faint, marked
from cstlm.errors import UsageError
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.counts.picture import lines_panel
from cstlm.topics.counts.steps import Contexts
from cstlm.topics.later import Later
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    beside,
    choices,
    panel,
    place_note,
    prose,
    step_layout,
)
from cstlm.topics.model_keys import model_keys
from cstlm.topics.page import Key, Page
from cstlm.topics.scoring import picture as score
from cstlm.topics.scoring.algorithm3 import algorithm3_trace, why_it_stops
from cstlm.topics.scoring.expectations import expectation
from cstlm.topics.scoring.expected import next_word_lines
from cstlm.topics.scoring.picture import SentenceStrip
from cstlm.topics.scoring.quantities import (
    LevelQuantities,
    probability_formula,
    quantities,
    uniform_meaning,
)
from cstlm.topics.scoring.reasons import reason, sentence_warning
from cstlm.topics.scoring.sentence import Band, Sentence, Word
from cstlm.topics.session import Session
from cstlm.topics.spelling import spell_token
from cstlm.topics.steps import Link

MODEL_KEYS = """
    o and O change the order, and s the smoothing. r and c turn node reuse and the cache off and
    on: the work changes, and the probabilities do not.
    """


class WordPlace(NamedTuple):
    sentence: Sentence | str
    word: int | None = 0  # the most surprising if None
    level: int | None = None  # the top one if None


class SentencePage(Page):
    """Its steps are the words, unless it says otherwise."""

    prompt, step_name, counted = "Sentence", "word", "word"

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        if isinstance(subject, str):
            subject = WordPlace(self.speller.as_meant(subject))
        sentence, word, level = (
            subject if isinstance(subject, WordPlace) else WordPlace(session.sentence)
        )
        if not (isinstance(sentence, Sentence) and sentence.engine is session.engine):
            text = sentence if isinstance(sentence, str) else sentence.text
            if not text.strip():
                raise UsageError(f"the sentence is empty; type at least one {self.speller.noun}")
            sentence = Sentence(self.speller, session.engine, text)
        self.sentence, self.text = sentence, visible(sentence.text)
        self._strip: SentenceStrip | None = None
        self.go_to_word(sentence.scores.index(min(sentence.scores)) if word is None else word)
        self.level = min(self.word.top if level is None else level, self.word.top)

    def go_to_word(self, number: int) -> None:
        self.word: Word = self.sentence.word(min(max(number, 0), len(self.sentence) - 1))
        self.step, self.level = self.word.number, self.word.top

    @property
    def steps(self) -> int:
        return len(self.sentence)

    @property
    def crumb(self) -> str:
        return spell_token(self.word.token)

    def go_to_step(self, step: int) -> None:
        if step != self.step:
            self.go_to_word(step)

    def pick(self, kind: str, number: int) -> None:
        if kind == "word":
            self.go_to_word(number)
        else:
            super().pick(kind, number)

    def word_place(self) -> WordPlace:
        return WordPlace(self.sentence, self.word.number, self.level)

    def place(self) -> Link:
        is_top = self.level == self.word.top  # it stays the top when the order changes
        return Link(self.name, self.word_place()._replace(level=None if is_top else self.level))

    def keys(self) -> list[Key]:
        return model_keys(self.session)

    def strip(self, width: int, most_height: int) -> Block:
        """Short of room, it is the words alone."""
        if self._strip is None or self._strip.width != width - BORDER_WIDTH:
            self._strip = SentenceStrip(self.sentence, width - BORDER_WIDTH)
        if most_height < BORDER_HEIGHT + 3:
            return self._strip.lines(self._strip.strip_of(self.word.number), self.word.number)[:1]
        return self._strip.panel(self.word.number, most_height)

    def work(self) -> str:
        return score.work_line(self.sentence.work_before(self.word.number + 1))


class BandsPage(SentencePage):
    """Its rows are the word's levels, from the top down."""

    row_name = "level"

    @property
    def bands(self) -> list[Band]:
        return self.word.bands[::-1]

    @property
    def rows(self) -> int:
        return len(self.bands)

    @property
    def band(self) -> int:
        return next(row for row, band in enumerate(self.bands) if self.level in band.levels)

    def go_to_row(self, row: int) -> None:
        self.level = self.bands[min(max(row, 0), self.rows - 1)].levels[-1]

    def scroll(self, by: int) -> None:
        self.go_to_row(self.band + by)

    def link(self) -> Link | None:
        return Link("score/level", self.word_place(), f"level {self.level}") if self.level else None


class WordsPage(BandsPage):
    name, title = "score", "Words"
    about = (
        """
    Each word has its log10 probability, and the length of the longest n-gram that matched. Green
    is expected and red is a surprise. Scores add up, so short nonsense beats a long good sentence;
    perplexity pools the tokens to make up for that. </s> is a token, and <s> is not.

    The table has a row for each level k. The top level of a finite order counts occurrences (c).
    The others count different left contexts (N1+), so a rarer word can score higher there. Each
    level takes a discount D off its count, and passes the sum γ to the level below. Its share is
    the part of the final probability that its own count gave.

    The levels end at the first context that never occurs. The uniform level is what an unknown
    word lives on.
    """
        + MODEL_KEYS
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._contexts = lru_cache(8)(partial(Contexts, self.speller))
        self._expected = lru_cache(32)(
            lambda word: Later(lambda _: expectation(self.sentence.word(word), 7))
        )
        self._warning = sentence_warning(self.sentence)

    def _notes(self, width: int) -> Block:
        word, k = self.word, self.level
        formula = probability_formula(word, k)
        if k and word.discounts(k).fallback_reason:
            formula += marked("problem", "   ! fallback discounts")
        told = reason(word) if k else uniform_meaning(word)
        if self._warning and word.is_unknown:
            told += marked("problem", f" ! {visible(self._warning)}.")
        return [f" {formula}", *prose(told, width)]

    def draw(self, width: int, height: int) -> Block:
        inner, word = width - BORDER_WIDTH, self.word
        notes = self._notes(width)
        notes += [*[""] * (3 - len(notes)), self.work()] if height > 15 else []
        notes = notes[height < 15 :]
        strip = self.strip(width, max(height // 4, 5) if height > 11 else 1)
        room = height - len(strip) - len(notes)
        size = min(room, self.rows + BORDER_HEIGHT + 1) if room > 22 else room
        size = min(size, room - 11) if room > 22 else size
        shown = around(self.band, self.rows, size - BORDER_HEIGHT - 1)
        table = score.level_table(word, self.bands[shown.start : shown.stop], inner - 2)
        note = f"{place_note(shown, self.rows)} {score.LEGEND}".strip(" ")
        levels = panel(
            score.level_title(word), choices(table, shown, self.band, inner), width, size, note
        )
        return [*strip, *levels, *notes, *self._details(width, room - size)]

    def _expected_panel(self, width: int, height: int) -> Block:
        """It comes a moment later where the context has very many followers."""
        found = self._expected(self.word.number).value(patience=0.003)
        self.is_waiting = found is None
        if found is None:
            return panel("Expected here", [faint("…")], width, height)
        lines = next_word_lines(found.likeliest, width - BORDER_WIDTH, self.word.token)
        lines += [""] * (height - BORDER_HEIGHT - 1 - len(lines))
        return panel("Expected here", [*lines, faint(f"It {found.verdict}")], width, height)

    def _details(self, width: int, height: int) -> Block:
        """For a tall screen: the chosen level, the other words, and the corpus lines."""
        self.is_waiting = False
        if height <= 0:
            return []
        word, k, side = self.word, max(self.level, 1), 62 * (width >= 128)
        table = score.quantity_table(quantities(word, k), width - side - BORDER_WIDTH)
        lines = panel(f"Level {k}, as in Table 1", table, width - side)
        if side:
            lines = beside(lines, width - side, self._expected_panel(side, len(lines)))
        seen = word.ngram(k) if word.level(k).frequency or k == 1 else word.context(k)
        if height - len(lines) > BORDER_HEIGHT + 1:
            lines += lines_panel(self._contexts(seen), None, width, height - len(lines))
        return lines


class LevelPage(SentencePage):
    name, title = "score/level", "Level"
    step_name, row_name, counted = "level", "number", "level"
    about = (
        """
    Everything that one level needs, as in the paper's Table 1. Enter opens a number: rows lead to
    their search, counts to their contexts, and a discount to its formula.

    Table 1 prints the denominator of the lower levels as N1+(• is strong). It should be
    N1+(• is strong •).
    """
        + MODEL_KEYS
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.go_to_step(self.level - 1)
        self.row = LevelQuantities._fields.index("adjusted")

    def go_to_word(self, number: int) -> None:
        super().go_to_word(number)
        self.step = self.level - 1

    @property
    def steps(self) -> int:
        return self.word.top

    @property
    def rows(self) -> int:
        return len(LevelQuantities._fields)

    @property
    def crumb(self) -> str:
        return f"level {self.level}"

    def go_to_step(self, step: int) -> None:
        Page.go_to_step(self, step)
        self.level = self.step + 1

    def place(self) -> Link:
        return Link(self.name, self.word_place(), row=self.row)

    def link(self) -> Link | None:
        return quantities(self.word, self.level)[self.row].link

    def draw(self, width: int, height: int) -> Block:
        inner, level = width - BORDER_WIDTH, quantities(self.word, self.level)
        told = [
            f" {probability_formula(self.word, self.level)}",
            *prose(level[self.row].meaning, width),
        ]
        strip = self.strip(width, min(height - self.rows - BORDER_HEIGHT - 3, 11))
        shown = around(self.row, self.rows, height - len(strip) - len(told) - BORDER_HEIGHT)
        table = score.quantity_table(level, inner - 2)[shown.start : shown.stop]
        title = f"Level {self.level} of {score.level_title(self.word)}"
        return [*strip, *panel(title, choices(table, shown, self.row, inner), width), *told]


class AlgorithmPage(SentencePage):
    name, title = "score/algorithm", "Algorithm 3"
    step_name, row_name, counted = "line", "word", "step"
    about = (
        """
    Algorithm 3, line by line; the numbers are those of the paper's lines. It starts from the
    uniform level, and makes the context one word longer at each level. After a word's last line
    comes the next word's first.

    The paper's lines 18 to 21 would take D3+ off a count of 0. A count of 0 stays 0.
    """
        + MODEL_KEYS
    )

    def go_to_word(self, number: int) -> None:
        super().go_to_word(number)
        self._trace, self.step = algorithm3_trace(self.word), 0

    @property
    def steps(self) -> int:
        return len(self._trace)

    def go_to_step(self, step: int) -> None:
        Page.go_to_step(self, step)

    def advance(self, by: int) -> bool:
        if super().advance(by):
            return True
        if not 0 <= self.word.number + by < len(self.sentence):
            return False
        self.go_to_word(self.word.number + by)
        self.go_to_end(by < 0)
        return True

    def scroll(self, by: int) -> None:
        self.go_to_word(self.word.number + by)

    def place(self) -> Link:
        return Link(self.name, WordPlace(self.sentence, self.word.number), step=self.step)

    def link(self) -> Link | None:
        return self._trace[self.step].link

    def figure(self, width: int, height: int) -> Block:
        if not self.is_veiled:
            return self.draw(width, height)
        words = map(spell_token, self.sentence.tokens[:-1])
        shown = [
            marked("symbol.box", f"[{each}]") if number == self.word.number else each
            for number, each in enumerate(words)
        ]
        return panel(
            "The sentence", wrap(self.speller.gap.join(shown), width - BORDER_WIDTH), width
        )

    def draw(self, width: int, height: int) -> Block:
        step = self._trace[self.step]
        band, known, work = step.state

        k, bands = self.word.bands[band].levels[-1], self.word.bands[band::-1]

        def levels(width: int, height: int) -> Block:
            shown = bands[: max(height - BORDER_HEIGHT - 1, 1)]
            table = score.level_table(self.word, shown, width - BORDER_WIDTH, known)
            return panel(f"Levels of {self.crumb}", table, width, height, score.LEGEND)

        def found(width: int, height: int) -> Block:
            table = (
                score.quantity_table(quantities(self.word, k)[:known], width - BORDER_WIDTH)
                if k
                else [probability_formula(self.word, 0)]
            )
            return panel(f"Level {k}", table, width, height)

        lines = self.strip(width, 5 if height > 24 else 1)
        if height > 30 and width > 100:
            lines += levels(width, min(len(self.word.bands) + BORDER_HEIGHT + 1, height - 26))
            lines += step_layout(
                self._trace, step, found, 56, width, min(height - len(lines) - 1, 20)
            )
        else:
            lines += step_layout(self._trace, step, levels, 84, width, height - len(lines) - 1)
        return [*lines, score.work_line(work)]


class ReusePage(BandsPage):
    name, title = "score/reuse", "Figure 5"
    about = (
        """
    Each level needs two nodes: that of its k-gram, and that of the context before the word. The
    context of this word at level k is the k − 1 words that end with the last word, and the last
    word found that node already. Handing it on saves half of the backward steps.
    """
        + MODEL_KEYS
    )

    def _narration(self) -> str:
        word, handed = self.word, self.word.top - 1
        steps = word.levels[-1].after_counts[0]
        took = f"This word took {numbers.counted(steps, 'backward step')}."
        if not handed:
            return f"There is no context to hand on. {why_it_stops(word)} {took}"
        if not self.session.engine.reuse:
            return f"Reuse is off, so each context is searched for again. {took}"
        return f"{numbers.counted(handed, 'context')} came from the word before, for free. {took}"

    def draw(self, width: int, height: int) -> Block:
        told = [*prose(self._narration(), width), self.work()]
        lines = self.strip(width, 5 if height > 22 else 1)
        room = height - len(lines) - len(told)
        size = min(room, 3 * self.rows + 1)
        if room - size < 7:
            size = room
        lines += score.reuse_panel(self.word, min(self.band, self.rows - 2), width, size) + told
        if room > size:
            lines += score.steps_panel(self.sentence, self.word.number, width, room - size)
        return lines
