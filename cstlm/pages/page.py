"""The base class of every page in the explorer, and the outcomes that a page's actions can have.

A page is an immutable value: a session (the model), a subject (what the page is about, such as a
pattern or a trace) and a cursor (`step` and `row`). It never draws to the terminal and never
changes. It describes its content as panes, and responds to a key by returning an `Outcome`, which
is usually another page. `tui/navigation.py` carries the outcomes out.

To add a page:

1. Subclass `Page` in a folder of `cstlm/topics/`, and set `name`, `title` and `about`.
2. Define `open`, `question` and `panes`. Every other member has a default.
3. Add the class to a view in `cstlm/topics/catalogue.py`, as a tab or as a tab's detail.

`TracePage` and `PatternPage` below, and the classes in `contexts_page.py` and `sentence_page.py`,
are ready-made bases for the common kinds of page.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeAlias, TypeVar

from cstlm.draw.panes import PaneTree
from cstlm.errors import UsageError
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index.store import Store
from cstlm.pages.narration import step_panes
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.tokens.patterns import Pattern

Subject = TypeVar("Subject")
State = TypeVar("State")


class AppRequest(Enum):
    """A request for something that only the app can do."""

    EDIT_INPUT = auto()  # Move the keyboard focus to the input line.
    TYPE_CORPUS = auto()  # Open the editor in which the user types a corpus.


class PageWithFollowUp(NamedTuple):
    """Two outcomes in a row: go to a page, and then make a request or show a message."""

    page: "AnyPage | Link"
    then: AppRequest | str


class LinkInSession(NamedTuple):
    """A link to follow in another session. Going back restores the current session."""

    session: Session
    link: Link


# What should happen after the user's action:
#
# - a `Page` replaces the current page;
# - a `Link` opens another page, from which Esc leads back;
# - a `Session` changes the model, and the current page is reopened with that model;
# - a `ModelRecipe` is built or opened in the background, and becomes the new session;
# - a string is shown as a message, and None does nothing;
# - `PageWithFollowUp`, `LinkInSession` and `AppRequest` are described above.
#
# To refuse an action, raise a `cstlm.Error`. The app shows its message and keeps the current page.
Outcome: TypeAlias = (
    "AnyPage | PageWithFollowUp | Link | LinkInSession | Session | ModelRecipe | AppRequest"
    " | str | None"
)


class Key(NamedTuple):
    """A key that a page handles itself."""

    key: str  # Textual's name for the key, such as "o" or "full_stop"
    label: str  # shown in the footer; with an empty label the key works but is not listed
    action: Callable[[], Outcome]


@dataclass(frozen=True, eq=False)
class Page(Generic[Subject]):
    """One screen of the explorer, with its cursor at one place.

    A subclass may set a plain class attribute in place of a property whose value is constant, as
    in `prompt = "Pattern"`.
    """

    session: Session  # the model that is being explored
    subject: Subject  # what the page is about, as prepared by `open`
    step: int = 0  # the cursor that ← and → move, from 0
    row: int = 0  # the cursor that ↑ and ↓ move, from 0

    # The identifier that links and lesson files use for the page, such as "score/flow".
    name: ClassVar[str]
    # The page's short name, in the breadcrumb trail and the command palette.
    title: ClassVar[str]
    # The help that F1 shows, in paragraphs.
    about: ClassVar[str]
    # The footer's label for ← and →. If it is empty, the footer lists neither them nor Space.
    step_name: ClassVar[str] = ""
    # The footer's label for ↑ and ↓. If it is empty, those keys scroll a pane that overflows, or
    # call `advance` if there is no such pane.
    row_name: ClassVar[str] = ""
    # The page is hidden for an index whose suffix array has more rows than this.
    max_index_rows: ClassVar[int | None] = None
    # Whether the page is hidden for a model with no index, such as an ARPA file or a mixture.
    needs_corpus: ClassVar[bool] = True
    # Whether the page brings its own corpus and model, as a lesson does. Such a page is not
    # reopened when the user changes the model elsewhere.
    has_own_session: ClassVar[bool] = False
    # Whether Space plays through the steps automatically.
    can_autoplay: ClassVar[bool] = True
    # Whether `submit` is called as the user types, and not only on Enter.
    has_live_input: ClassVar[bool] = False
    # The part of the session that the page opens on. If the user changes that part elsewhere, the
    # page is opened afresh. Otherwise it keeps its place.
    follows: ClassVar[Literal["pattern", "sentence"] | None] = None

    # Opening the page

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        """Create the page, and do any slow work that it needs.

        `link_subject` is text that the user typed, or the subject of a `Link`. If it is None, or of
        a type that this page does not understand, open the page on the session's pattern or
        sentence, or on an example.
        """
        raise NotImplementedError

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        """Return whether the page is available for this session."""
        if not session.has_corpus:
            return not cls.needs_corpus
        return cls.max_index_rows is None or len(session.store.fm) <= cls.max_index_rows

    @classmethod
    def is_well_suited(cls, session: Session) -> bool:
        """Return whether the page works well for this session. If not, its tab shows another."""
        return True

    # Shortcuts to the session

    @property
    def basic_formatter(self) -> BasicTokenFormatter:
        """The token formatter that every model has, with or without an index."""
        return self.session.basic_formatter

    @property
    def formatter(self) -> TokenFormatter:
        """The formatter for the index's tokens and symbols. It requires a corpus."""
        return self.session.formatter

    @property
    def store(self) -> Store:
        """The data structures of the index. They require a corpus."""
        return self.session.store

    # What the page shows

    @property
    def question(self) -> str:
        """The question that the page answers, which is shown as its heading."""
        raise NotImplementedError

    def panes(self) -> PaneTree:
        """Return the page's content. This is called for every frame, so it should be quick."""
        raise NotImplementedError

    def figure(self, hide_answer: bool) -> PaneTree:
        """Return the page's picture without its commentary, for a lesson to embed.

        `hide_answer` is true if the lesson asks a question about the picture.
        """
        return self.panes()

    def formulas(self) -> Sequence[str]:
        """Return the formulas, with their numbers filled in, that a lesson shows with `figure`."""
        return ()

    @property
    def banner(self) -> str:
        """Text that replaces the list of views in the top line, or "" to keep the list."""
        return ""

    @property
    def breadcrumb(self) -> str:
        """The page's label in the breadcrumb trail, which appears after following a link."""
        return self.title

    @property
    def counter(self) -> tuple[str, int, int] | None:
        """The counter beside the heading, if any: ("step", 2, 4) is shown as "step 3 of 4"."""
        return (self.step_name, self.step, self.steps) if self.steps > 1 else None

    @property
    def is_waiting(self) -> bool:
        """Whether the page awaits background work. The app keeps redrawing it while it does."""
        return False

    def on_shown(self) -> None:
        """Perform side effects, such as saving progress, now that the user sees the page.

        The app also calls this when it redraws the page, so a repeated call must be harmless.
        """

    # The input line

    @property
    def prompt(self) -> str:
        """The label of the input line, or "" if the page has no input line."""
        return ""

    @property
    def text(self) -> str:
        """The text that the input line shows until the user edits it."""
        return ""

    @property
    def pasted_line_break(self) -> str:
        """The text that replaces each line break in a paste, since the input is a single line."""
        return " "

    @property
    def captures_typing(self) -> bool:
        """Whether typed characters go straight to the input line instead of acting as commands."""
        return False

    def submit(self, text: str) -> Outcome:
        """Respond to the text in the input line. By default, reopen the page on that text."""
        return self.open(self.session, text)

    def completion(self, text: str) -> str | None:
        """Return the whole input as Tab would complete it, or None if there is no suggestion."""
        return self.basic_formatter.completion(text)

    # What the user has chosen here. When a move changes either value, the other views take it up.

    @property
    def chosen_pattern(self) -> Pattern | None:
        """The pattern that is typed or selected on this page, if any."""
        return None

    @property
    def chosen_word(self) -> ScoredToken | None:
        """The word that is selected on this page, if any. It brings its sentence with it."""
        return None

    # The page's address on the command line. `address.py` adds the step and the row.

    @property
    def address_input(self) -> str | None:
        """The text from which `open` recreates the page, or None if it needs none."""
        return self.text if self.prompt else None

    @property
    def address_settings(self) -> dict[str, str]:
        """Any other state that the page shows, in the order in which it must be restored."""
        return {}

    def with_address_setting(self, name: str, value: str) -> Self:
        """Restore one of `address_settings`. An override passes other names on to this method."""
        raise UsageError(f"the view {self.name} has no setting ‘{name:.40}’; leave it out")

    # Links and keys

    @property
    def enter_name(self) -> str:
        """The footer's label for Enter, or "" to leave the key unlisted.

        A page that does not override `enter` has the key listed only while it has a `link`.
        """
        return "open"

    def link(self) -> Link | None:
        """Return a link to the page that explains whatever is under the cursor, if there is one."""
        return None

    def enter(self) -> Outcome:
        """Respond to Enter or a double click. By default, follow `link`."""
        return self.link()

    def extra_keys(self) -> list[Key]:
        """Return the keys that this page adds. They override the usual navigation keys."""
        return []

    def link_subject(self) -> object:
        """Return the value from which `open` can recreate this page."""
        return None

    def link_here(self) -> Link:
        """Return a link to this page and cursor, which reopens it after the model changes."""
        return Link(self.name, self.link_subject(), step=self.step, row=self.row)

    # The cursor. A move that goes nowhere returns `self`, which is how autoplay detects the end.

    @property
    def steps(self) -> int:
        """The number of values that `step` can take."""
        return 1

    @property
    def rows(self) -> int:
        """The number of values that `row` can take."""
        return 1

    def at_step(self, step: int) -> Self:
        """Return the page at this step, or at the nearest step that exists."""
        step = min(max(step, 0), self.steps - 1)
        return self if step == self.step else replace(self, step=step)

    def at_row(self, row: int) -> Self:
        """Return the page at this row, or at the nearest row that exists."""
        row = max(min(row, self.rows - 1), 0)
        return self if row == self.row else replace(self, row=row)

    def at_end(self, is_last: bool) -> Self:
        """Respond to End or Home: go to the last or first step, or row if there is one step."""
        if self.steps > 1:
            return self.at_step(self.steps if is_last else 0)
        return self.at_row(self.rows if is_last else 0)

    def advance(self, by: int) -> Self:
        """Respond to ← or →: move by this many steps, or rows if there is only one step."""
        return self.at_step(self.step + by) if self.steps > 1 else self.at_row(self.row + by)

    def scroll(self, by: int) -> Self:
        """Respond to ↑, ↓, Page Up or Page Down: move by this many rows."""
        return self.at_row(self.row + by)

    def click(self, kind: str, number: int) -> Outcome:
        """Respond to a click on text that was drawn with `clickable(kind, number, text)`."""
        return self.at_row(number) if kind == "row" else self.at_step(number)


AnyPage: TypeAlias = Page[Any]


class TracePage(Page[Subject], Generic[Subject, State]):
    """A page that steps through a recorded run of an algorithm.

    A subclass defines `trace`, and defines `figure` to draw the current step. This class adds the
    step's narration, formulas and pseudocode.
    """

    step_name = "step"

    @property
    def trace(self) -> Trace[State]:
        """The recorded run."""
        raise NotImplementedError

    @property
    def steps(self) -> int:
        return len(self.trace)

    @property
    def current(self) -> Step[State]:
        """The step of the trace that the cursor is on."""
        return self.trace[self.step]

    def link(self) -> Link | None:
        return self.current.link

    def formulas(self) -> Sequence[str]:
        return self.current.formulas

    def extra_panes(self) -> PaneTree | None:
        """Return further panes to show under the pseudocode if the screen has room."""
        return None

    def panes(self) -> PaneTree:
        return step_panes(
            self.trace, self.current, self.figure(hide_answer=False), self.extra_panes()
        )


class PatternPage(Page[Subject]):
    """A page about a pattern that the user can type. A subclass defines `pattern`."""

    prompt = "Pattern"
    follows = "pattern"

    @property
    def pattern(self) -> Pattern:
        """The pattern that the page is about."""
        raise NotImplementedError

    @property
    def text(self) -> str:
        return self.formatter.as_input(self.pattern.tokens)

    @property
    def quoted(self) -> str:
        """The pattern in quotation marks, for use in a sentence."""
        return self.formatter.quoted(self.pattern.tokens)

    def link_subject(self) -> object:
        return self.pattern

    @property
    def chosen_pattern(self) -> Pattern | None:
        return self.pattern
