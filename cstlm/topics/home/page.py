"""The Home page, which predicts the next word as the user types a phrase.

Below the predictions it shows where the phrase occurs in the corpus, and a menu of the other views.
"""

from typing import Self

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneContent, PaneSize, PaneTree, choice_list, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.examples import example_opening
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.pages.page import Key, Page
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.reports import describe_source, mixture_lines
from cstlm.pages.sentence_page import WordReference
from cstlm.pages.session import Session
from cstlm.text.samples import find_sample
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible
from cstlm.topics.home.steps import MAX_HOME_PREDICTIONS, PhrasePredictions, PredictedToken

# The menu at the bottom of the page: each view's key, and the question that the view answers.
_QUESTIONS = {
    "8": "Why is a sentence likely, or not?",
    "6": "Which counts does the model use?",
    "7": "How do the methods differ?",
    "9": "New to this? Take the first lesson",
    "4": "How is a phrase found?",
    "2": "How is the text sorted?",
    "3": "What does the index look like?",
    "1": "Open another text",
}
_QUESTIONS_WITHOUT_CORPUS = {key: _QUESTIONS[key] for key in "891"} | {
    "7": "What does the model write?"
}
_SPECIAL_TOKEN_NAMES = {CLOSE_MARKER: "(the end)", UNKNOWN_WORD: "(a new one)"}
_MAX_NOTES = 3
_MAX_CORPUS_LINES = 16


def _two_column_menu(questions: dict[str, str]) -> MarkedLines:
    items = [
        clickable("key", key, f"{marked('symbol.strong', key)}  {text}")
        for key, text in questions.items()
    ]
    width = max(map(width_of, items))
    half = len(items) // 2
    return [""] + [
        f" {fit(left, width)}   {right}"
        for left, right in zip(items[:half], items[half:], strict=True)
    ]


class HomePage(Page[PhrasePredictions]):
    """Shows the likeliest next tokens for a phrase. The row selects a prediction."""

    name, title, prompt = "home", "Home", "Phrase (press / to type)"
    question = "What comes next?"
    step_name, row_name, enter_name = "add it", "guess", "why?"
    has_live_input, needs_corpus = True, False
    about = """
        A language model guesses what comes next in a text. This one has read your corpus, and
        guesses by counting what followed the same words there. It keeps a little probability for
        everything that never did.

        Press / and type the start of a sentence: the guesses follow each key. Then ↑ and ↓ choose a
        guess, → adds it to your phrase, ← takes a word away, and Enter shows why it is so likely.
        Space lets the model write on by itself.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        formatter = session.basic_formatter
        sample = find_sample(session.recipe.source)
        if isinstance(link_subject, str):
            text = formatter.unescape(link_subject)
        elif sample and sample.sentence == session.sentence and not session.recipe.is_typed:
            text = sample.opening
        else:
            text = example_opening(session.formatter) if session.has_corpus else ""
        return cls(session, PhrasePredictions(formatter, session.scorer, text))

    def link_subject(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        return visible(self.subject.text)

    @property
    def banner(self) -> str:
        parts = [strong(self.session.recipe.name), describe_source(self.session.scorer)]
        if self.session.has_corpus:
            reading = "as prose" if self.basic_formatter.settings.prose else "a sentence a line"
            parts.append(reading + clickable("key", "b", faint(" (b to change)")))
        return faint(" · ").join(parts)

    @property
    def rows(self) -> int:
        return len(self.subject.predictions)

    def advance(self, by: int) -> Self:
        """Append the selected prediction to the phrase, or remove the last token if `by` < 0."""
        text = self.subject.text
        if by < 0:
            shorter = (
                text[:-1] if self.basic_formatter.by_character else text.rstrip().rpartition(" ")[0]
            )
            return self.open(self.session, visible(shorter)) if text else self
        prediction = self.subject.predictions[self.row]
        if prediction.token in _SPECIAL_TOKEN_NAMES:
            return self
        longer = self.subject.extended_text(prediction)
        # A subword token that holds only part of a character decodes to the replacement character.
        if longer.endswith("\N{REPLACEMENT CHARACTER}"):
            return self
        return self.open(self.session, visible(longer))

    def link(self) -> Link | None:
        prediction = self.subject.predictions[self.row]
        if prediction.token == UNKNOWN_WORD and self.basic_formatter.by_character:
            return None
        text = self.subject.extended_text(prediction)
        if not text.strip():
            return None
        return Link("score/flow", WordReference(text, self.subject.word_number), "why")

    def extra_keys(self) -> list[Key]:
        return [Key("b", "", lambda: Link("build"))]

    def _describe_evidence(self, prediction: PredictedToken) -> str:
        """Say in a few words how often the predicted token follows the phrase in the corpus."""
        evidence = self.subject.evidence
        if not evidence:
            return ""
        length, frequency = self.subject.longest_contexts[prediction.symbol]
        if prediction.token == UNKNOWN_WORD and length < 0:
            return "any that the corpus lacks"
        if length < 1:
            return "never here, but elsewhere"
        if not evidence.symbols:
            return f"starts {numbers.counted(frequency, 'sentence')}"
        follows_whole_phrase = length == len(evidence.symbols)
        if follows_whole_phrase and evidence.contexts and evidence.contexts.frequency > 1:
            return f"followed this {frequency:,} of {evidence.contexts.frequency:,} times"
        context = (
            "this"
            if follows_whole_phrase
            else self.basic_formatter.quoted(evidence.suffix(length).tokens)
        )
        return f"followed {context} {numbers.times(frequency)}"

    def _prediction_lines(self, width: int) -> MarkedLines:
        bar_width = min(max(width - 54, 8), 50)  # The other three columns take about 54 cells.
        rows = []
        for prediction in self.subject.predictions:
            if prediction.token in _SPECIAL_TOKEN_NAMES:
                name = faint(_SPECIAL_TOKEN_NAMES[prediction.token])
            else:
                name = strong(format_token(prediction.token))
            share_of_best = prediction.probability / (self.subject.predictions[0].probability or 1)
            bar = marked("interval", charts.bar(share_of_best, bar_width))
            evidence = faint(self._describe_evidence(prediction))
            rows.append([name, bar, numbers.coarse_percent(prediction.probability), evidence])
        return grid(rows, "<<><", width=width, elastic=3)

    def _corpus_lines(self, size: PaneSize) -> PaneContent | MarkedLines:
        """List the occurrences of the phrase's longest matching suffix.

        A model without a corpus lists its parts instead.
        """
        evidence = self.subject.evidence
        if not evidence:
            return [f"  {line}" for line in mixture_lines(self.session.scorer)]
        contexts = evidence.contexts
        if not contexts:
            noun = self.basic_formatter.noun
            return [f"The corpus does not have the last {noun}, so the model guesses without it."]
        # The usual pane is shown without a border, so its title and note become a heading line.
        pane = concordance_pane(contexts, in_corpus_order=True)
        content = pane.source(size)
        assert isinstance(content, PaneContent)
        is_shortened = evidence.matched_length < len(evidence.symbols)
        note = faint(f"{numbers.times(contexts.frequency)}; it lacks the longer phrase")
        heading = clip(f"  {strong(pane.title)}  {note if is_shortened else pane.note}", size.width)
        return PaneContent(
            content.length, lambda shown: [heading, *content.lines(shown)], headings=1
        )

    def _menu_lines(self, size: PaneSize) -> MarkedLines:
        questions = _QUESTIONS if self.session.has_corpus else _QUESTIONS_WITHOUT_CORPUS
        return _two_column_menu(questions)

    def _notes_pane(self) -> Pane | None:
        """Show the first few notes from reading the corpus, or return None if there are none."""
        notes = self.session.reading_notes
        if not notes:
            return None
        shown = notes[:_MAX_NOTES]
        if len(notes) > _MAX_NOTES:
            shown.append(f"{len(notes) - _MAX_NOTES:,} more notes.")
        return prose_pane(faint(" ".join(shown)))

    def panes(self) -> PaneTree:
        if self.subject.unfinished_word:
            title = f"Words that start with ‘{format_token(self.subject.unfinished_word)}’"
        else:
            title = f"The likeliest next {self.basic_formatter.noun}s"
        has_orders = self.session.scorer.has_orders
        # The next two panes reserve their height, so that nothing jumps while the user types.
        predictions = Pane(
            title,
            choice_list(self._prediction_lines, self.rows, self.row),
            faint("shorter phrases count too; Enter shows how" if has_orders else ""),
            reserved=min(MAX_HOME_PREDICTIONS, self.session.scorer.outcomes),
        )
        reserved = min(_MAX_CORPUS_LINES, self.store.tokens // 2) if self.session.has_corpus else 0
        lines = Pane("", self._corpus_lines, max_height=_MAX_CORPUS_LINES, reserved=reserved)
        return Column(predictions, lines, Pane("", self._menu_lines), self._notes_pane())
