"""Home."""

from typing import Self

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, target, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Sheet, choices, prose
from cstlm.explanations import numbers
from cstlm.explanations.examples import example_opening
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link
from cstlm.pages.page import Key, Page
from cstlm.pages.panes.concordance import lines_pane
from cstlm.pages.reports import describe_source, part_lines
from cstlm.pages.sentence_page import WordPlace
from cstlm.pages.session import Session
from cstlm.text.samples import find_sample
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible
from cstlm.topics.home.steps import MOST_GUESSES, Guess, Prediction

# By the key of the view that answers it.
QUESTIONS = {
    "8": "Why is a sentence likely, or not?",
    "6": "Which counts does the model use?",
    "7": "How do the methods differ?",
    "9": "New to this? Take the first lesson",
    "4": "How is a phrase found?",
    "2": "How is the text sorted?",
    "3": "What does the index look like?",
    "1": "Open another text",
}
_WITHOUT_CORPUS = {key: QUESTIONS[key] for key in "891"} | {"7": "What does the model write?"}
_NAMES = {CLOSE_MARKER: "(the end)", UNKNOWN_WORD: "(a new one)"}
_MOST_NOTES, _MOST_LINES = 3, 16


def _question_lines(questions: dict[str, str]) -> MarkedLines:
    items = [
        target("key", key, f"{marked('symbol.strong', key)}  {text}")
        for key, text in questions.items()
    ]
    width, half = max(map(width_of, items)), len(items) // 2
    return [""] + [
        f" {fit(left, width)}   {right}"
        for left, right in zip(items[:half], items[half:], strict=True)
    ]


class HomePage(Page[Prediction]):
    name, title, prompt = "home", "Home", "Phrase (press / to type)"
    question = "What comes next?"
    step_name, row_name, enter_name = "add it", "guess", "why?"
    is_live, needs_corpus = True, False
    about = """
        A language model guesses what comes next in a text. This one has read your corpus, and
        guesses by counting what followed the same words there. It keeps a little probability for
        everything that never did.

        Press / and type the start of a sentence: the guesses follow each key. Then ↑ and ↓ choose a
        guess, → adds it to your phrase, ← takes a word away, and Enter shows why it is so likely.
        Space lets the model write on by itself.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        formatter, sample = session.spelling, find_sample(session.recipe.source)
        if isinstance(given, str):
            text = formatter.as_meant(given)
        elif sample and sample.sentence == session.sentence and not session.recipe.is_typed:
            text = sample.opening
        else:
            text = example_opening(session.formatter) if session.has_corpus else ""
        return cls(session, Prediction(formatter, session.scorer, text))

    def given(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        return visible(self.subject.text)

    @property
    def banner(self) -> str:
        parts = [strong(self.session.recipe.name), describe_source(self.session.scorer)]
        if self.session.has_corpus:
            how = "as prose" if self.spelling.settings.prose else "a sentence a line"
            parts.append(how + target("key", "b", faint(" (b to change)")))
        return faint(" · ").join(parts)

    @property
    def rows(self) -> int:
        return len(self.subject.guesses)

    def advance(self, by: int) -> Self:
        guess, text = self.subject.guesses[self.row], self.subject.text
        if by < 0:
            shorter = text[:-1] if self.spelling.by_character else text.rstrip().rpartition(" ")[0]
            return self.open(self.session, visible(shorter)) if text else self
        if guess.token in _NAMES or "\ufffd" in self.subject.with_guess(guess)[-1:]:
            return self
        return self.open(self.session, visible(self.subject.with_guess(guess)))

    def link(self) -> Link | None:
        guess = self.subject.guesses[self.row]
        if guess.token == UNKNOWN_WORD and self.spelling.by_character:
            return None
        text = self.subject.with_guess(guess)
        return (
            Link("score/flow", WordPlace(text, self.subject.place), "why") if text.strip() else None
        )

    def own_keys(self) -> list[Key]:
        return [Key("b", "", lambda: Link("build"))]

    def _evidence(self, guess: Guess) -> str:
        if not (found := self.subject.evidence):
            return ""
        length, times = self.subject.followed[guess]
        if guess.token == UNKNOWN_WORD and length < 0:
            return "any that the corpus lacks"
        if length < 1:
            return "never here, but elsewhere"
        if not found.symbols:
            return f"starts {numbers.counted(times, 'sentence')}"
        is_whole = length == len(found.symbols)
        if is_whole and found.contexts and found.contexts.frequency > 1:
            return f"followed this {times:,} of {found.contexts.frequency:,} times"
        end = "this" if is_whole else self.spelling.quoted(found.end(length).tokens)
        return f"followed {end} {numbers.times(times)}"

    def _guesses(self, width: int) -> MarkedLines:
        guesses, cells = self.subject.guesses, min(max(width - 54, 8), 50)
        rows = [
            [
                faint(_NAMES[each.token])
                if each.token in _NAMES
                else strong(spell_token(each.token)),
                marked(
                    "interval", charts.bar(each.probability / (guesses[0].probability or 1), cells)
                ),
                numbers.brief(each.probability),
                faint(self._evidence(each)),
            ]
            for each in guesses
        ]
        return grid(rows, "<<><", width=width, elastic=3)

    def _lines(self, room: PaneSize) -> Sheet | MarkedLines:
        if not (found := self.subject.evidence):
            return [f"  {line}" for line in part_lines(self.session.scorer)]
        if not (contexts := found.contexts):
            return [
                (
                    f"The corpus does not have the last {self.spelling.noun}, so the model guesses "
                    "without it."
                )
            ]
        pane = lines_pane(contexts, in_corpus_order=True)
        sheet = pane.source(room)
        assert isinstance(sheet, Sheet)
        is_shortened = found.known < len(found.symbols)
        note = faint(f"{numbers.times(contexts.frequency)}; it lacks the longer phrase")
        heading = clip(f"  {strong(pane.title)}  {note if is_shortened else pane.note}", room.width)
        return Sheet(sheet.length, lambda shown: [heading, *sheet.lines(shown)], headings=1)

    def _questions(self, room: PaneSize) -> MarkedLines:
        return _question_lines(QUESTIONS if self.session.has_corpus else _WITHOUT_CORPUS)

    def panes(self) -> PaneTree:
        prediction, noun = self.subject, self.spelling.noun
        title = (
            f"Words that start with ‘{spell_token(prediction.begun)}’"
            if prediction.begun
            else f"The likeliest next {noun}s"
        )
        # Both keep their size while the user types, so that nothing jumps.
        guesses = Pane(
            title,
            choices(self._guesses, self.rows, self.row),
            faint("shorter phrases count too; Enter shows how" * self.session.scorer.has_orders),
            reserved=min(MOST_GUESSES, self.session.scorer.outcomes),
        )
        reserved = min(_MOST_LINES, self.store.tokens // 2) if self.session.has_corpus else 0
        lines = Pane("", self._lines, tallest=_MOST_LINES, reserved=reserved)
        notes = self.session.said
        more = [f"{len(notes) - _MOST_NOTES:,} more notes."] if notes[_MOST_NOTES:] else []
        said = prose(faint(" ".join([*notes[:_MOST_NOTES], *more]))) if notes else None
        return Column(guesses, lines, Pane("", self._questions), said)
