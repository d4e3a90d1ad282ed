"""What all pages have in common. A page is a cursor over something that the engine did."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

from cstlm.draw.panes import PaneTree
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index.store import Store
from cstlm.pages.narration import step_panes
from cstlm.pages.session import Recipe, Session
from cstlm.text.tokens.vocabulary import Pattern

Subject = TypeVar("Subject")
State = TypeVar("State")


class Ask(Enum):
    """For something that only the app can do."""

    EDIT = auto()
    TYPE_CORPUS = auto()


class Change(NamedTuple):
    """A page that takes this one's place or is linked to, and what follows that."""

    page: "AnyPage | Link"
    then: Ask | str


class Detour(NamedTuple):
    """A link that is followed under another model."""

    session: Session
    link: Link


# A page takes this one's place, a Link is followed, a Session changes the model, a Recipe is built,
# and a str is said.
Outcome: TypeAlias = "AnyPage | Change | Link | Detour | Session | Recipe | Ask | str | None"


class Key(NamedTuple):
    key: str
    label: str  # for the footer; a key without one is left out there
    action: Callable[[], Outcome]


@dataclass(frozen=True, eq=False)
class Page(Generic[Subject]):
    """← and → give a page at another `step`, and ↑ and ↓ one at another `row`."""

    session: Session
    subject: Subject
    step: int = 0
    row: int = 0

    name: ClassVar[str]  # by which links and lessons know it
    title: ClassVar[str]  # on its tab
    about: ClassVar[str]  # what F1 shows, in paragraphs
    # In the footer. Keys that have no name there do nothing of their own.
    step_name: ClassVar[str] = ""
    row_name: ClassVar[str] = ""
    most_rows: ClassVar[int | None] = None  # of an index for which it is offered
    needs_corpus: ClassVar[bool] = True  # it is not offered for an ARPA file or a mixture
    keeps_session: ClassVar[bool] = False  # it has a corpus and a model of its own
    plays: ClassVar[bool] = True  # Space goes through its steps
    is_live: ClassVar[bool] = False  # it follows each key that is typed into its input

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        """On text as it is typed, or on what a link holds. Given anything else, on an example.

        Slow work belongs here.
        """
        raise NotImplementedError

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        if not session.has_corpus:
            return not cls.needs_corpus
        return cls.most_rows is None or len(session.store.fm) <= cls.most_rows

    @classmethod
    def suits(cls, session: Session) -> bool:
        """If not, it comes last in its view."""
        return True

    @property
    def spelling(self) -> BasicTokenFormatter:
        return self.session.spelling

    @property
    def formatter(self) -> TokenFormatter:
        return self.session.formatter

    @property
    def store(self) -> Store:
        return self.session.store

    # What it shows

    @property
    def question(self) -> str:
        """The one that it answers."""
        raise NotImplementedError

    def panes(self) -> PaneTree:
        raise NotImplementedError

    def figure(self, hide_answer: bool) -> PaneTree:
        """Without its commentary, for a lesson. If it `hide_answer`, that is asking about it."""
        return self.panes()

    def working(self) -> Sequence[str]:
        """The formulas that go with `figure`."""
        return ()

    @property
    def banner(self) -> str:
        """In place of the list of views."""
        return ""

    @property
    def crumb(self) -> str:
        return self.title

    @property
    def counter(self) -> tuple[str, int, int] | None:
        """As in "step 3 of 4", but counted from 0."""
        return (self.step_name, self.step, self.steps) if self.steps > 1 else None

    @property
    def is_waiting(self) -> bool:
        """For work on another thread, so it should be drawn again."""
        return False

    def arrive(self) -> None:
        """Called when the user gets here."""

    # Its input

    @property
    def prompt(self) -> str:
        return ""

    @property
    def text(self) -> str:
        return ""

    @property
    def takes_text(self) -> bool:
        """Every character that is typed starts its input, and is no command."""
        return False

    def submit(self, text: str) -> Outcome:
        return self.open(self.session, text)

    def completion(self, text: str) -> str | None:
        return self.spelling.completion(text)

    # Where it leads

    @property
    def enter_name(self) -> str:
        return "open"

    def link(self) -> Link | None:
        return None

    def enter(self) -> Outcome:
        return self.link()

    def own_keys(self) -> list[Key]:
        return []

    def given(self) -> object:
        """What opens it again, and what the other pages of its view can take over."""
        return None

    def place(self) -> Link:
        return Link(self.name, self.given(), step=self.step, row=self.row)

    # Its cursor

    @property
    def steps(self) -> int:
        return 1

    @property
    def rows(self) -> int:
        return 1

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), self.steps - 1)
        return self if step == self.step else replace(self, step=step)

    def at_row(self, row: int) -> Self:
        row = max(min(row, self.rows - 1), 0)
        return self if row == self.row else replace(self, row=row)

    def at_end(self, is_last: bool) -> Self:
        if self.steps > 1:
            return self.at_step(self.steps if is_last else 0)
        return self.at_row(self.rows if is_last else 0)

    def advance(self, by: int) -> Self:
        """The page itself, if there is nowhere to go. One with no steps moves its row."""
        return self.at_step(self.step + by) if self.steps > 1 else self.at_row(self.row + by)

    def scroll(self, by: int) -> Self:
        return self.at_row(self.row + by)

    def click(self, kind: str, number: int) -> Outcome:
        """On something that the page drew as a target."""
        return self.at_row(number) if kind == "row" else self.at_step(number)


AnyPage: TypeAlias = Page[Any]


class TracePage(Page[Subject], Generic[Subject, State]):
    """Shows one step of a trace: its picture, its narration, its working and its line of code."""

    step_name = "step"

    @property
    def trace(self) -> Trace[State]:
        raise NotImplementedError

    @property
    def steps(self) -> int:
        return len(self.trace)

    @property
    def current(self) -> Step[State]:
        return self.trace[self.step]

    def link(self) -> Link | None:
        return self.current.link

    def working(self) -> Sequence[str]:
        return self.current.working

    def extra(self) -> PaneTree | None:
        """Something more, for a screen that has room."""
        return None

    def panes(self) -> PaneTree:
        return step_panes(self.trace, self.current, self.figure(False), self.extra())


class PatternPage(Page[Subject]):
    prompt = "Pattern"

    @property
    def pattern(self) -> Pattern:
        raise NotImplementedError

    @property
    def text(self) -> str:
        return self.formatter.typed(self.pattern.tokens)

    @property
    def quoted(self) -> str:
        return self.formatter.quoted(self.pattern.tokens)

    def given(self) -> object:
        return self.pattern
