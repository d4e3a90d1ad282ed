"""The page on which a model writes, at several orders and from the same random numbers."""

from typing import NamedTuple, Self

from cstlm.draw.charts import Bar, bar_chart, segment
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Row, Sheet, choices, prose, wrapped
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link
from cstlm.pages.model_keys import orders_for, smoothing_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.sentence_page import WordPlace
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible
from cstlm.topics.smoothing.generation import Draw, Writing

_ORDERS = (1, 2, 3, 5, None)
_MOST_WORDS, _MOST_CHARACTERS, _FIRST_SHOWN = 60, 240, 8


class Dice(NamedTuple):
    prefix: str = ""
    seed: int = 1


class Writings(NamedTuple):
    dice: Dice
    by_order: list[Writing]


def _line_of_words(draw: Draw, width: int) -> MarkedLines:
    """The likeliest words where they lie between 0 and 1, and a pointer at the random number."""
    line, used = "", 0
    for number, each in enumerate(
        sorted({*draw.likeliest, draw.drawn}, key=lambda each: each.start)
    ):
        start = min(max(round(width * each.start), used), width - (each == draw.drawn))
        cells = min(
            max(round(width * (each.start + each.size)) - start, each == draw.drawn), width - start
        )
        if cells > 0:
            idea = "symbol.box" if each == draw.drawn else f"segment{number % 2}"
            line += faint("░" * (start - used)) + segment(spell_token(each.token), cells, idea)
            used = start + cells
        if each == draw.drawn:
            place = min(max(int(width * draw.point), start), start + cells - 1)
    label = f"{draw.point:.3f}"
    pointer = f"{' ' * place}▼ {label}" if place + 8 <= width else f"{label} ▼".rjust(place + 1)
    return [
        marked("symbol.strong", pointer),
        line + faint("░" * (width - used)),
        faint("0" + "1".rjust(width - 1)),
    ]


class WritingPage(Page[Writings]):
    name, title, prompt = "methods/writing", "Writing", "Start with"
    step_name, row_name, needs_corpus = "draw", "order", False
    question = "What does the model write, if chance picks each word?"
    about = """
        All words are laid along a line from 0 to 1, in the order of the alphabet, each as wide as
        it is likely. A random number points at one. That word joins the context, and the line is
        laid out again for the next.

        Every order gets the same random numbers. Order 1 knows only how common words are. A higher
        order writes better, until it only copies its corpus. Enter shows what it has copied.

        → draws a word, Space keeps drawing, and n takes new random numbers. `cstlm generate` with
        the same --seed and --order writes the same text.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        dice = Dice(session.spelling.as_meant(given)) if isinstance(given, str) else given
        dice = dice if isinstance(dice, Dice) else Dice()
        scorer = session.scorer
        orders = orders_for(scorer, _ORDERS)
        writings = [Writing(scorer.varied(order=order), *dice) for order in orders]
        row = orders.index(scorer.order or (3 if scorer.has_orders else None))
        return cls(session, Writings(dice, writings), _FIRST_SHOWN - 1, row)

    def _with(self, dice: Dice) -> Self:
        return self.open(self.session, dice).at_row(self.row)

    def submit(self, text: str) -> Outcome:
        return self._with(self.subject.dice._replace(prefix=self.spelling.as_meant(text))).at_step(
            0
        )

    def given(self) -> Dice:
        return self.subject.dice

    @property
    def text(self) -> str:
        return visible(self.subject.dice.prefix)

    @property
    def steps(self) -> int:
        return _MOST_CHARACTERS if self.spelling.by_character else _MOST_WORDS

    @property
    def rows(self) -> int:
        return len(self.subject.by_order)

    @property
    def enter_name(self) -> str:
        return "copied?" if self.session.has_corpus else ""

    def link(self) -> Link | None:
        """To all that the chosen order writes, beside the corpus."""
        if not self.session.has_corpus:
            return None
        prefix, gap = self.subject.dice.prefix, self.spelling.gap
        if self.spelling.settings.tokenizer:
            prefix = self.spelling.settings.normalize_sentence(prefix).decode()
        ending = "\n" if self.spelling.by_character else CLOSE_MARKER
        tokens = (
            f"{ending}{gap}{prefix}" if each.ends_sentence else each.drawn.token
            for each in self.subject.by_order[self.row].first(self.steps)
        )
        text = gap.join([prefix, *tokens]).strip()
        text = self.spelling.joined(text.split()) if self.spelling.settings.tokenizer else text
        return Link("score/copied", WordPlace(text), "its copies")

    def own_keys(self) -> list[Key]:
        dice = self.subject.dice
        again = Key(
            "n",
            "new numbers",
            lambda: self._with(dice._replace(seed=dice.seed + 1)).at_step(self.step),
        )
        return [again, *smoothing_keys(self.session)]

    def _pieces(self, writing: Writing) -> list[str]:
        """What it has written, with the last draw marked."""
        try:
            draws = writing.first(self.step + 1)
        except Error:
            return [faint("nothing can follow")]
        opening = [faint(self.text)] if self.text else []
        pieces = [*opening]
        for number, draw in enumerate(draws):
            token = draw.drawn.token
            spelled = token if token == " " else spell_token(token)
            pieces.append(
                marked("symbol.box", plain(spell_token(token))) if number == self.step else spelled
            )
            pieces += opening if draw.ends_sentence and number < self.step else []
        return pieces

    def _texts(self, width: int) -> MarkedLines:
        lines, gap = [], self.spelling.gap
        for writing in self.subject.by_order:
            pieces, scorer = self._pieces(writing), writing.scorer
            label = f"order {numbers.order_name(scorer.order)}" if scorer.has_orders else "network"
            kept = len(pieces)
            while kept > 1 and width_of(gap.join(pieces[-kept:])) > width - 12:
                kept -= 1
            text = ("… " if kept < len(pieces) else "") + gap.join(pieces[-kept:])
            lines.append(clip(f"{fit(faint(label), 9)} {text}", width))
        return lines

    def _told(self, writing: Writing, draw: Draw) -> str:
        token, noun = self.spelling.quoted([draw.drawn.token]), self.spelling.noun
        told = f"The random number falls on {token}, which had {numbers.chance(draw.drawn.size)}."
        if draw.matched > 1 and self.session.has_corpus:
            told += f" The corpus has these last {draw.matched:,} tokens in a row."
        return told if writing.scorer.order != 1 else f"{told} Order 1 looks at no earlier {noun}."

    def panes(self) -> PaneTree:
        writing = self.subject.by_order[self.row]
        label = faint(f"{self.session.scorer.label}, seed {self.subject.dice.seed}")
        texts = Pane(
            "The same random numbers, at each order"
            if writing.scorer.has_orders
            else "Its latest tokens",
            choices(self._texts, self.rows, self.row),
            label,
        )
        try:
            draw = writing.first(self.step + 1)[-1]
        except Error as error:
            return Column(texts, prose(marked("problem", f"! {error}")))
        bars = [
            Bar(
                [spell_token(each.token), numbers.chance(each.size)],
                each.size,
                "symbol" if each == draw.drawn else "interval",
            )
            for each in draw.likeliest
        ]

        def whole(room: PaneSize) -> Sheet:
            lines = wrapped([self.spelling.gap.join(self._pieces(writing))], room.width)
            return Sheet.of(lines, range(len(lines) - 1, len(lines)))

        line = Pane(
            f"Draw {self.step + 1}",
            lambda room: _line_of_words(draw, room.width),
            faint("░ less likely ones"),
        )
        likeliest = Pane(
            "The likeliest",
            lambda room: bar_chart(bars, "<>", (), room.width),
            priority=1,
            widest=36,
            narrowest=30,
        )
        return Column(
            texts,
            line,
            prose(self._told(writing, draw), reserved=2),
            Row(Pane("The whole text", whole, priority=1, narrowest=36, tallest=8), likeliest),
        )
