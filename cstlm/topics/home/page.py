"""The Home page, which predicts the next word as the user types a phrase.

Below the predictions it shows where the phrase occurs in the corpus, and a menu of the other views.
"""

from typing import Self

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip, fit, width_of, wrap
from cstlm.draw.marks import MarkedLines, faint, marked, plain, strong
from cstlm.draw.panes import (
    Column,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    choice_list,
    prose_pane,
    wrap_paragraphs,
)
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
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible
from cstlm.topics.home.steps import (
    MAX_HOME_PREDICTIONS,
    PhraseEvidence,
    PhrasePredictions,
    PredictedToken,
)

# The menu at the bottom of the page: each view's key, its name, and what it is for.
_MENU = {
    "8": ("Score", "Explain a sentence's score"),
    "6": ("Counts", "Look up an n-gram's counts"),
    "7": ("Smoothing", "Compare smoothing methods"),
    "9": ("Lessons", "Start here if you are new"),
    "4": ("Search", "Search for a pattern"),
    "2": ("Index", "See the suffix array"),
    "3": ("Tree", "See the suffix tree"),
    "1": ("Build", "Open another corpus"),
}
_MENU_WITHOUT_CORPUS = {key: _MENU[key] for key in "891"} | {"7": ("Smoothing", "Generate text")}
_SPECIAL_TOKENS = (CLOSE_MARKER, UNKNOWN_WORD)
_MAX_NOTES = 3
_MAX_CORPUS_LINES = 16
_TEXT_COLUMNS_WIDTH = 60  # the token, its probability and its evidence, beside the bar
_MAX_QUOTED_PHRASE_WIDTH = 16  # A wider phrase is called "this context".


def _two_column_menu(menu: dict[str, tuple[str, str]]) -> MarkedLines:
    def column(keys: list[str]) -> MarkedLines:
        rows = [[marked("symbol.strong", key), strong(menu[key][0]), menu[key][1]] for key in keys]
        lines = grid(rows, "<<<", gap=1)
        return [clickable("key", key, line) for key, line in zip(keys, lines, strict=True)]

    half = len(menu) // 2
    left, right = column([*menu][:half]), column([*menu][half:])
    width = max(map(width_of, left))
    return ["", *(f" {fit(a, width)}    {b}" for a, b in zip(left, right, strict=True))]


class HomePage(Page[PhrasePredictions]):
    """Shows the likeliest next tokens for a phrase. The row selects a prediction."""

    name, title, prompt = "home", "Home", "Context (press / to type)"
    question = "What comes next?"
    step_name, row_name, enter_name = "append", "prediction", "explain"
    has_live_input, needs_corpus = True, False
    about = """
        A language model predicts the next token of a text. An n-gram model does this by counting
        what follows the same context in its corpus. At order n, the context is the last n − 1
        tokens. Smoothing reserves some probability for tokens that were not seen in that context.

        Press / and type the start of a sentence. The predictions change as you type. Then ↑ and ↓
        select a prediction, → appends it to your text, and ← removes the last token. Enter explains
        the selected probability, and Space keeps appending the likeliest token.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        formatter = session.basic_formatter
        sample = find_sample(session.recipe.source) if session.recipe.is_sample else None
        if isinstance(link_subject, str):
            text = formatter.unescape(link_subject)
        elif sample and sample.unit == formatter.settings.unit:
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
            reading = "as prose" if self.basic_formatter.settings.prose else "line by line"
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
        if prediction.token in _SPECIAL_TOKENS:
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
        return Link("score/flow", WordReference(text, self.subject.word_number), "the explanation")

    def extra_keys(self) -> list[Key]:
        return [Key("b", "", lambda: Link("build"))]

    def _describe_evidence(self, prediction: PredictedToken) -> str:
        """Say how often the predicted token follows the longest context that the model uses."""
        evidence, noun = self.subject.evidence, self.basic_formatter.noun
        length, frequency = self.subject.longest_contexts.get(prediction.symbol, (-1, 0))
        is_end = prediction.token == CLOSE_MARKER
        if prediction.token == UNKNOWN_WORD and length < 0:
            return f"any unknown {noun}"
        if not evidence:
            return "the end of the sentence" if is_end else ""
        if length < 0:
            return "not in the corpus"
        if not evidence.context:
            if is_end:
                return f"ends {numbers.counted(self.store.sentences, 'sentence')}"
            return f"occurs {numbers.times(frequency)}"
        if length < evidence.min_length:
            return "not seen in this context"
        if evidence.context == [BOUNDARY]:
            return f"starts {numbers.counted(frequency, 'sentence')}"
        how_often = numbers.times(frequency)
        longest = evidence.contexts
        if length == evidence.matched_length and longest and longest.frequency > 1:
            how_often = f"{frequency:,} of {longest.frequency:,} times"
        context = self.basic_formatter.quoted(evidence.suffix(length).tokens)
        if length >= len(evidence.phrase) and width_of(context) > _MAX_QUOTED_PHRASE_WIDTH:
            return f"seen {how_often} in this context"
        return f"seen {how_often} after {context}"

    def _prediction_lines(self, width: int) -> MarkedLines:
        bar_width = min(max(width - _TEXT_COLUMNS_WIDTH, 8), 50)
        rows = []
        for prediction in self.subject.predictions:
            name = strong(format_token(prediction.token))
            share_of_best = prediction.probability / (self.subject.predictions[0].probability or 1)
            bar = marked("interval", charts.bar(share_of_best, bar_width))
            evidence = faint(self._describe_evidence(prediction))
            rows.append([name, bar, numbers.coarse_percent(prediction.probability), evidence])
        return grid(rows, "<<><", width=width, elastic=3)

    def _explain_missing_context(self, evidence: PhraseEvidence) -> str:
        """Say why there are no occurrences of a context to list."""
        noun = self.basic_formatter.noun
        if not evidence.context:
            return (
                "At order 1 the model ignores the context. It predicts each "
                f"{noun} from its frequency alone, whatever you type."
            )
        if evidence.needs_whole_context:
            return (
                "This context does not occur in the corpus, and this smoothing method does not "
                "back off to a shorter one."
            )
        return f"The last {noun} is not in the corpus, so the model backs off to the unigram level."

    def _mixture_lines(self, width: int) -> MarkedLines:
        """List a mixture's parts. A size that does not fit continues on the next line."""
        lines = [f"  {line}" for line in mixture_lines(self.session.scorer)]
        last_column = plain(lines[0]).rindex(" ") + 1
        indent = min(last_column, 2 * width // 3)
        return [piece for line in lines for piece in wrap(line, width - 1, indent)]

    def _corpus_lines(self, size: PaneSize) -> PaneContent | MarkedLines:
        """List the occurrences of the longest context that the model uses.

        A mixture lists its parts instead. Any other model without a corpus lists nothing.
        """
        evidence = self.subject.evidence
        if not evidence:
            return self._mixture_lines(size.width) if self.session.scorer.is_mixture else []
        contexts = evidence.contexts
        if not contexts:
            return wrap_paragraphs([self._explain_missing_context(evidence)], size.width)
        # The usual pane is shown without a border, so its title and note become a heading line.
        pane = concordance_pane(contexts, in_corpus_order=True)
        content = pane.source(size)
        assert isinstance(content, PaneContent)
        note, matches = pane.note, numbers.counted(contexts.frequency, "match", "matches")
        if evidence.matched_length < len(evidence.context):
            note = faint(f"{matches}; no longer context occurs")
        elif len(evidence.context) < len(evidence.phrase):
            used = numbers.counted(len(evidence.context), self.basic_formatter.noun)
            note = faint(f"{matches}; order {self.session.scorer.order} uses {used} of context")
        title = f"  {strong(pane.title)}  "
        if width_of(title + note) >= size.width:  # The last cell may hold a scroll bar.
            note = faint(matches)
        heading = clip(title + note, size.width)
        return PaneContent(
            content.length, lambda shown: [heading, *content.lines(shown)], headings=1
        )

    def _menu_lines(self, size: PaneSize) -> MarkedLines:
        return _two_column_menu(_MENU if self.session.has_corpus else _MENU_WITHOUT_CORPUS)

    def _notes_pane(self) -> Pane | None:
        """Show the first few notes from reading the corpus, or return None if there are none."""
        notes = self.session.reading_notes
        if not notes:
            return None
        shown = notes[:_MAX_NOTES]
        if len(notes) > _MAX_NOTES:
            shown.append(f"({numbers.counted(len(notes) - _MAX_NOTES, 'more note')} not shown.)")
        return prose_pane(faint(" ".join(shown)))

    def panes(self) -> PaneTree:
        if self.subject.unfinished_word:
            title = f"Words that start with ‘{format_token(self.subject.unfinished_word)}’"
        else:
            title = f"The likeliest next {self.basic_formatter.noun}s"
        evidence = self.subject.evidence
        # The probabilities then differ from the counts beside them, so a note says why.
        is_smoothed = (
            evidence and evidence.context and not self.session.index_scorer.method.uses_one_level
        )
        # The next two panes reserve their height, so that nothing jumps while the user types.
        predictions = Pane(
            title,
            choice_list(self._prediction_lines, self.rows, self.row),
            faint("shorter contexts also contribute; Enter shows how") if is_smoothed else "",
            reserved=min(MAX_HOME_PREDICTIONS, self.session.scorer.outcomes),
        )
        has_context = evidence and evidence.context
        reserved = min(_MAX_CORPUS_LINES, self.store.tokens // 2) if has_context else 0
        lines = Pane("", self._corpus_lines, max_height=_MAX_CORPUS_LINES, reserved=reserved)
        return Column(predictions, lines, Pane("", self._menu_lines), self._notes_pane())
