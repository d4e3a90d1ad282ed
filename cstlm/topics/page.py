"""What all pages have in common. A page is a cursor over something that the engine did."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

from cstlm.draw.marks import Block
from cstlm.text.vocabulary import Pattern
from cstlm.topics.layout import Drawing, step_layout
from cstlm.topics.session import Recipe, Session
from cstlm.topics.steps import SMALL_INDEX, Link, Step, Trace

State = TypeVar("State")


class Ask(Enum):
    """For something that only the app can do."""

    EDIT = auto()
    TYPE_CORPUS = auto()


class Replace(NamedTuple):
    """Go somewhere without leaving a way back."""

    link: Link
    message: str = ""


# A Link is followed, a Session replaces the model, a Recipe is built, and a str is said.
Outcome: TypeAlias = Link | Replace | Session | Recipe | Ask | str | None


class Key(NamedTuple):
    key: str
    label: str
    action: Callable[[], Outcome]


class Page:
    """← and → change `step`, and ↑ and ↓ change `row`.

    A page is made from a subject: text as it is typed, or an object of its own kind. Given
    anything else it opens on an example. Slow work belongs in the constructor.
    """

    name: ClassVar[str]  # "view" for a view's first page, and "view/page" for the others
    title: ClassVar[str]
    about: ClassVar[str]  # what F1 shows, in paragraphs
    prompt = ""  # labels the input line
    step_name, row_name = "step", ""  # in the footer
    counted = "step"  # as in "step 3 of 4"
    keeps_session = False  # it has a corpus and a model of its own
    way_back: tuple["Page", ...] = ()  # that Esc still takes after a visit to another view
    is_veiled = False  # a lesson is asking about it, so `figure` gives nothing away
    takes_digits = False  # they start its input, and do not switch views
    figure_width: int | None = None  # the least that `figure` needs, if not the whole screen
    is_waiting = False  # for something that was missing when it was last drawn

    def __init__(self, session: Session, subject: object) -> None:
        self.session, self.speller, self.store = session, session.speller, session.store
        self.subject = subject
        self.text = ""  # of the input line
        self.step = self.row = 0

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return True

    @property
    def steps(self) -> int:
        return 1

    @property
    def rows(self) -> int:
        return 1

    @property
    def crumb(self) -> str:
        return self.title

    def draw(self, width: int, height: int) -> Block:
        raise NotImplementedError

    def figure(self, width: int, height: int) -> Block:
        """The page without its own commentary, for a lesson to tell its story beside."""
        return self.draw(width, height)

    def working(self) -> Sequence[str]:
        """The formulas that go with `figure`."""
        return ()

    def link(self) -> Link | None:
        """Where Enter leads."""
        return None

    def enter(self) -> Outcome:
        return self.link()

    def keys(self) -> list[Key]:
        return []

    def submit(self, text: str) -> Outcome:
        return Replace(Link(self.name, text))

    def completion(self, text: str) -> str | None:
        return self.speller.completion(text)

    def place(self) -> Link:
        return Link(self.name, self.subject, step=self.step, row=self.row)

    def shared_subject(self) -> object:
        """What the other pages of its view can take over."""
        return self.place().subject

    def go_to_step(self, step: int) -> None:
        self.step = min(max(step, 0), self.steps - 1)

    def go_to_row(self, row: int) -> None:
        self.row = min(max(row, 0), max(self.rows - 1, 0))

    def go_to_end(self, is_last: bool) -> None:
        if self.steps > 1:
            self.go_to_step(self.steps * is_last)
        else:
            self.go_to_row(self.rows * is_last)

    def advance(self, by: int) -> bool:
        """Returns whether there was anywhere to go. A page with no steps moves its row."""
        before = self.step, self.row
        if self.steps > 1:
            self.go_to_step(self.step + by)
        else:
            self.go_to_row(self.row + by)
        return before != (self.step, self.row)

    def scroll(self, by: int) -> None:
        """A page with no rows moves its step."""
        if self.row_name:
            self.go_to_row(self.row + by)
        else:
            self.advance(by)

    def pick(self, kind: str, number: int) -> None:
        """A click on something that the page drew as a target."""
        if kind == "row":
            self.go_to_row(number)
        else:
            self.go_to_step(number)

    def read_pattern(self, subject: object) -> Pattern:
        """The pattern that a subject stands for. It becomes the page's subject and text."""
        if isinstance(subject, str):
            subject = self.speller.read_pattern(subject)
        pattern = self.subject = subject if isinstance(subject, Pattern) else self.session.pattern
        self.text = self.speller.typed(pattern.tokens)
        return pattern


class TracePage(Page, Generic[State]):
    """Shows one step of a trace: its picture, its line of code, its working and its narration."""

    trace: Trace[State]
    figure_width: int = 36

    @property
    def steps(self) -> int:
        return len(self.trace)

    @property
    def current(self) -> Step[State]:
        return self.trace[self.step]

    def link(self) -> Link | None:
        return self.current.link

    def picture(self, step: Step[State], width: int, height: int) -> Block:
        raise NotImplementedError

    def figure(self, width: int, height: int) -> Block:
        return self.picture(self.current, width, height)

    def working(self) -> Sequence[str]:
        return self.current.working

    def extra(self, step: Step[State]) -> Drawing | None:
        """Something more, for a screen that has room."""
        return None

    def draw(self, width: int, height: int) -> Block:
        step = self.current

        def picture(width: int, height: int) -> Block:
            return self.picture(step, width, height)

        least = self.figure_width
        return step_layout(self.trace, step, picture, least, width, height, self.extra(step))


def is_small(session: Session) -> bool:
    return len(session.store.fm) <= SMALL_INDEX
