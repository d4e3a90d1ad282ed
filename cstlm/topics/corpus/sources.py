"""The pages of the Build view on which a corpus is picked."""

import os
from pathlib import Path
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.errors import unreadable
from cstlm.index.sources import BuildOptions, as_path
from cstlm.text.samples import SAMPLE_PREFIX, catalogue
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    choices,
    page_of,
    panel,
    place_note,
    prose,
)
from cstlm.topics.page import Ask, Key, Outcome, Page, Replace
from cstlm.topics.session import Recipe, Session
from cstlm.topics.steps import Link


class Entry(NamedTuple):
    is_file: bool
    name: str


def _entries(folder: str) -> list[Entry]:
    """Folders first. Hidden entries are left out."""
    with os.scandir(folder) as found:
        return sorted(Entry(not each.is_dir(), each.name) for each in found if each.name[0] != ".")


def complete_path(text: str) -> str | None:
    folder, begun = os.path.split(text)
    try:
        names = [name + os.sep * (not is_file) for is_file, name in _entries(folder or ".")]
    except (OSError, ValueError):
        return None
    names += [SAMPLE_PREFIX + name for name in catalogue() if not folder]
    fitting = (name for name in names if begun and name.startswith(begun) and name.isprintable())
    return next((text + name[len(begun) :] for name in fitting), None)


def typed_path(text: str) -> str:
    """As a shell would read it. A lone - is a file here, since the input holds the keys."""
    as_path(text)
    return os.path.join(os.curdir, text) if text == "-" else os.path.expanduser(text)  # noqa: PTH111, PTH118


def typed_corpus_key() -> Key:
    return Key("t", "type a corpus", lambda: Ask.TYPE_CORPUS)


class SamplesPage(Page):
    name, title = "build/samples", "Samples"
    step_name = row_name = "sample"
    about = """
        The corpora that come with cstlm. Enter builds the chosen one. On the command line they are
        called sample:NAME.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._samples = list(catalogue().values())

    @property
    def rows(self) -> int:
        return len(self._samples)

    def enter(self) -> Recipe:
        return Recipe(SAMPLE_PREFIX + self._samples[self.row].name, BuildOptions())

    def keys(self) -> list[Key]:
        return [Key("enter", "build it", self.enter), typed_corpus_key()]

    def draw(self, width: int, height: int) -> Block:
        inner, chosen = width - BORDER_WIDTH, self._samples[self.row]
        rows = [[strong(each.name), each.unit, each.about] for each in self._samples]
        table = grid(rows, "<<<", ("name", "unit", ""), inner - 2, elastic=2)
        lines = choices(table, range(self.rows), self.row, inner)
        told = prose(f"{chosen.about}. {faint(f'Text: {chosen.origin}.')}", width)
        return panel("Samples", lines, width) + told


class FilesPage(Page):
    name, title, prompt = "build/files", "Files", "Path"
    step_name = row_name = "file"
    about = """
        Enter goes into a folder, builds a text file, or loads an index file. You can also type a
        path. The corpus is built with the default settings, which you can then change.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._folder = self.subject = subject if isinstance(subject, Path) else Path.cwd()
        self.text = visible(str(self._folder / "_")[:-1])
        try:
            self._entries = [Entry(False, os.pardir), *_entries(str(self._folder))]
        except OSError as error:
            raise unreadable(str(self._folder), error) from None

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.may_use_files

    @property
    def rows(self) -> int:
        return len(self._entries)

    def _open(self, path: Path) -> Outcome:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
            return Replace(Link(self.name, path.resolve()))
        return Recipe(str(path), BuildOptions(adapts=True))

    def enter(self) -> Outcome:
        return self._open(self._folder / self._entries[self.row].name)

    def submit(self, text: str) -> Outcome:
        return self._open(self._folder / typed_path(text))

    def completion(self, text: str) -> str | None:
        return complete_path(text)

    def keys(self) -> list[Key]:
        return [Key("enter", "open", self.enter), typed_corpus_key()]

    def _line(self, entry: Entry) -> list[str]:
        if not entry.is_file:
            return [marked("interval.strong", visible(entry.name) + os.sep), ""]
        try:
            size = numbers.byte_size((self._folder / entry.name).stat().st_size)
        except OSError:  # a link to nothing
            size = ""
        return [visible(entry.name), faint(size)]

    def draw(self, width: int, height: int) -> Block:
        inner = width - BORDER_WIDTH
        shown = page_of(self.row, self.rows, height - BORDER_HEIGHT)
        table = grid([self._line(self._entries[row]) for row in shown], "<>", width=inner - 2)
        lines = choices(table, shown, self.row, inner)
        return panel("Files", lines, width, height, place_note(shown, self.rows))
