"""The pages of the Build view on which the user chooses a corpus: a sample or a file.

Choosing one returns a `Recipe`, which the app then builds or opens in the background.
"""

import os
from pathlib import Path
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choices, listing, prose
from cstlm.errors import unreadable
from cstlm.explanations import numbers
from cstlm.index.options import BuildOptions
from cstlm.pages.page import Ask, Key, Outcome, Page
from cstlm.pages.paths import FolderEntry, _entries, complete_path, typed_path
from cstlm.pages.session import Recipe, Session
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.samples import Sample, catalogue
from cstlm.text.visible import visible


def typed_corpus_key() -> Key:
    """Return the key that opens the editor for typing a corpus."""
    return Key("t", "type a corpus", lambda: Ask.TYPE_CORPUS)


class SamplesPage(Page[list[Sample]]):
    """Lists the sample corpora that come with cstlm."""

    name, title, row_name, enter_name = "build/samples", "Samples", "sample", "build it"
    needs_corpus = False
    question = "Which sample would you like to explore?"
    about = """
        The corpora that come with cstlm. Enter builds the chosen one. On the command line they are
        called sample:NAME.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, list(catalogue().values()))

    @property
    def rows(self) -> int:
        return len(self.subject)

    def enter(self) -> Recipe:
        return Recipe(SAMPLE_PREFIX + self.subject[self.row].name, BuildOptions())

    def own_keys(self) -> list[Key]:
        return [typed_corpus_key()]

    def panes(self) -> PaneTree:
        chosen = self.subject[self.row]
        rows = [[strong(sample.name), sample.about] for sample in self.subject]
        table = choices(lambda width: grid(rows, "<<", width=width, elastic=1), self.rows, self.row)
        description = prose(f"{chosen.about}. {faint(f'Text: {chosen.origin}.')}")
        return Column(Pane("Samples", table), description)


class Folder(NamedTuple):
    """A folder and its listing, which begins with the parent folder."""

    path: Path
    entries: list[FolderEntry]


class FilesPage(Page[Folder]):
    """Lets the user browse the file system for a corpus or a model."""

    name, title, prompt, row_name = "build/files", "Files", "Path", "file"
    needs_corpus = False
    question = "Which of your files would you like to explore?"
    about = """
        Enter goes into a folder, builds a text file, or loads an index, an ARPA file or a model
        file. You can also type a path. The settings are chosen to suit the text, and you can then
        change them.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        folder = given if isinstance(given, Path) else Path.cwd()
        try:
            entries = _entries(str(folder))
        except OSError as error:
            raise unreadable(str(folder), error) from None
        parent = FolderEntry(is_file=False, name=os.pardir)
        return cls(session, Folder(folder, [parent, *entries]))

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.may_use_files

    def given(self) -> Path:
        return self.subject.path

    @property
    def text(self) -> str:
        # Adding and removing a name leaves exactly one final separator, even for the root folder.
        return visible(str(self.subject.path / "_")[:-1])

    @property
    def rows(self) -> int:
        return len(self.subject.entries)

    def _choose(self, name: str) -> Outcome:
        """Enter the named folder, or return the recipe for the named file."""
        path = self.subject.path / name
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
            return self.open(self.session, path.resolve())
        return Recipe(str(path), BuildOptions(adapts=True))

    def enter(self) -> Outcome:
        return self._choose(self.subject.entries[self.row].name)

    def submit(self, text: str) -> Outcome:
        return self._choose(typed_path(text))

    def completion(self, text: str) -> str | None:
        return complete_path(text)

    def own_keys(self) -> list[Key]:
        return [typed_corpus_key()]

    def _entry_cells(self, entry: FolderEntry) -> list[str]:
        if not entry.is_file:
            return [marked("interval.strong", visible(entry.name) + os.sep), ""]
        try:
            size = numbers.byte_size((self.subject.path / entry.name).stat().st_size)
        except OSError:  # For example, the entry is a broken symbolic link.
            size = ""
        return [visible(entry.name), faint(size)]

    def panes(self) -> PaneTree:
        def table(shown: range, width: int) -> MarkedLines:
            rows = [self._entry_cells(self.subject.entries[row]) for row in shown]
            return grid(rows, "<>", width=width)

        return Row(Pane("Files", listing(self.rows, table, self.row), widest=76))
