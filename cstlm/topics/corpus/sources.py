"""The pages of the Build view on which the user chooses a corpus: a sample or a file.

Choosing one returns a `ModelRecipe`, which the app then builds or opens in the background.
"""

import os
from pathlib import Path
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, lazy_choice_list, prose_pane
from cstlm.errors import unreadable_file_error
from cstlm.explanations import numbers
from cstlm.index.options import BuildOptions
from cstlm.pages.page import AppRequest, Key, Outcome, Page
from cstlm.pages.paths import FolderEntry, complete_path, expand_typed_path, list_folder
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.samples import Sample, catalogue
from cstlm.text.visible import visible

TYPE_CORPUS_KEY = Key("t", "type a corpus", lambda: AppRequest.TYPE_CORPUS)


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
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, list(catalogue().values()))

    @property
    def rows(self) -> int:
        return len(self.subject)

    def enter(self) -> ModelRecipe:
        return ModelRecipe(SAMPLE_PREFIX + self.subject[self.row].name, BuildOptions())

    def extra_keys(self) -> list[Key]:
        return [TYPE_CORPUS_KEY]

    def panes(self) -> PaneTree:
        chosen = self.subject[self.row]
        rows = [[strong(sample.name), sample.about] for sample in self.subject]
        table = choice_list(
            lambda width: grid(rows, "<<", width=width, elastic=1), self.rows, self.row
        )
        description = prose_pane(f"{chosen.about}. {faint(f'Text: {chosen.origin}.')}")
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
    def open(cls, session: Session, link_subject: object) -> Self:
        folder = link_subject if isinstance(link_subject, Path) else Path.cwd()
        try:
            entries = list_folder(str(folder))
        except OSError as error:
            raise unreadable_file_error(str(folder), error) from None
        parent = FolderEntry(is_file=False, name=os.pardir)
        return cls(session, Folder(folder, [parent, *entries]))

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.may_use_files

    def link_subject(self) -> Path:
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
        return ModelRecipe(str(path), BuildOptions(adapts=True))

    def enter(self) -> Outcome:
        return self._choose(self.subject.entries[self.row].name)

    def submit(self, text: str) -> Outcome:
        return self._choose(expand_typed_path(text))

    def completion(self, text: str) -> str | None:
        return complete_path(text)

    def extra_keys(self) -> list[Key]:
        return [TYPE_CORPUS_KEY]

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

        return Row(Pane("Files", lazy_choice_list(self.rows, table, self.row), max_width=76))
