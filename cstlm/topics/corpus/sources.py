"""The page on which the user chooses a corpus: a sample or a file. The Build form opens it.

Choosing one returns a `ModelRecipe`, which the app then builds or opens in the background.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, lazy_choice_list, prose_pane
from cstlm.errors import unreadable_file_error
from cstlm.explanations import numbers
from cstlm.index.options import BuildOptions
from cstlm.pages.page import AppRequest, Key, Outcome, Page
from cstlm.pages.paths import FolderEntry, complete_path, expand_typed_path, list_folder
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.samples import Sample, catalogue, find_sample
from cstlm.text.visible import visible

TYPE_CORPUS_KEY = Key("t", "type a corpus", lambda: AppRequest.TYPE_CORPUS)
_MAX_WIDTH = 100


class CorpusChoices(NamedTuple):
    """The samples, and the listing of one folder, which begins with its parent folder."""

    samples: list[Sample]
    folder: Path | None  # None if the user may not use files
    entries: list[FolderEntry]


class SamplesPage(Page[CorpusChoices]):
    """Lists the sample corpora and the files of a folder. The row runs through both lists."""

    name, title, row_name = "build/samples", "Choose a corpus", "corpus"
    needs_corpus = False
    question = "Which corpus would you like to explore?"
    about = """
        The first list has the sample corpora that come with cstlm. On the command line, a sample is
        called sample:NAME.

        The second list has your files, unless you are visiting a shared explorer. Enter opens a
        folder, builds an index of a text file, or loads a saved index, an ARPA file or a model
        file. You can also press / and type a path.

        The build settings are chosen to suit the text. You can change them afterwards on the Corpus
        tab.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        samples = list(catalogue().values())
        if not session.may_use_files:
            return cls(session, CorpusChoices(samples, None, []))
        if isinstance(link_subject, str):
            link_subject = Path(expand_typed_path(link_subject))
        folder = link_subject if isinstance(link_subject, Path) else Path.cwd()
        try:
            entries = list_folder(str(folder))
        except OSError as error:
            raise unreadable_file_error(str(folder), error) from None
        parent = FolderEntry(is_file=False, name=os.pardir)
        return cls(session, CorpusChoices(samples, folder, [parent, *entries]))

    def link_subject(self) -> Path | None:
        return self.subject.folder

    @property
    def prompt(self) -> str:
        return "Path" if self.subject.folder else ""

    @property
    def text(self) -> str:
        # Adding and removing a name leaves exactly one final separator, even for the root folder.
        return visible(str(self.subject.folder / "_")[:-1]) if self.subject.folder else ""

    @property
    def rows(self) -> int:
        return len(self.subject.samples) + len(self.subject.entries)

    @property
    def _chosen(self) -> Sample | FolderEntry:
        samples = self.subject.samples
        is_sample = self.row < len(samples)
        return samples[self.row] if is_sample else self.subject.entries[self.row - len(samples)]

    def _choose(self, name: str) -> Outcome:
        """Return the recipe for the named sample or file, or else enter the named folder."""
        self.session.require_files(name)
        if find_sample(name):
            return ModelRecipe(name, BuildOptions())
        path = Path(self.subject.folder or "", name)
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
            return self.open(self.session, path.resolve()).at_row(len(self.subject.samples))
        return ModelRecipe(str(path), BuildOptions(adapts=True))

    @property
    def enter_name(self) -> str:
        chosen = self._chosen
        return "open folder" if isinstance(chosen, FolderEntry) and not chosen.is_file else "load"

    def enter(self) -> Outcome:
        chosen = self._chosen
        # The leading ./ keeps a file whose name starts with "sample:" from being read as a sample.
        prefix = SAMPLE_PREFIX if isinstance(chosen, Sample) else os.curdir + os.sep
        return self._choose(prefix + chosen.name)

    def submit(self, text: str) -> Outcome:
        return self._choose(expand_typed_path(text))

    def completion(self, text: str) -> str | None:
        return complete_path(text) if self.subject.folder else None

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_row(number + (len(self.subject.samples) if kind == "file" else 0))

    def extra_keys(self) -> list[Key]:
        return [TYPE_CORPUS_KEY]

    def _samples_pane(self) -> Pane:
        rows = [[strong(sample.name), sample.about] for sample in self.subject.samples]

        def table(shown: range, width: int) -> MarkedLines:
            return grid(rows, "<<", width=width, elastic=1)[shown.start : shown.stop]

        source = lazy_choice_list(len(rows), table, self.row if self.row < len(rows) else None)
        return Pane("Sample corpora", source, max_width=_MAX_WIDTH)

    def _files_pane(self, folder: Path) -> Pane:
        entries = self.subject.entries

        def cells(entry: FolderEntry) -> list[str]:
            if not entry.is_file:
                return [marked("interval.strong", visible(entry.name) + os.sep), ""]
            try:
                size = numbers.byte_size((folder / entry.name).stat().st_size)
            except OSError:  # For example, the entry is a broken symbolic link.
                size = ""
            return [visible(entry.name), faint(size)]

        def table(shown: range, width: int) -> MarkedLines:
            return grid([cells(entries[row]) for row in shown], "<>", width=width)

        row = self.row - len(self.subject.samples)
        source = lazy_choice_list(len(entries), table, row if row >= 0 else None, kind="file")
        return Pane("Your files", source, max_width=_MAX_WIDTH)

    def _description(self) -> str:
        chosen = self._chosen
        if isinstance(chosen, Sample):
            return f"{chosen.about}. {faint(f'Source: {chosen.origin}.')}"
        if chosen.is_file:
            return "Press Enter to build an index of this file, or to load it if it is a model."
        return "Press Enter to list the files in this folder."

    def panes(self) -> PaneTree:
        folder = self.subject.folder
        description = replace(prose_pane(self._description(), reserved=2), max_width=_MAX_WIDTH)
        lists = Column(self._samples_pane(), self._files_pane(folder) if folder else None)
        return Column(lists, description)
