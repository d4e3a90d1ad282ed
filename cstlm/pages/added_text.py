"""The text that the user adds to the corpus of side B on the Compare page, and the new index.

The session holds an `AddedText`, so the index is built once, and outlives the page.
"""

import os
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.index.sources import CorpusSource
from cstlm.model.added_text import scorer_with_added_text
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.sources import OpenOptions
from cstlm.pages.background import BackgroundTask
from cstlm.pages.paths import expand_typed_path
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.notes import Note, redirect_notes
from cstlm.text.samples import find_sample

LINE_SEPARATOR = "</s>"  # The input line has no line breaks, so this stands for one.
TYPED_TEXT_NAME = "the added text"
# One word that has a folder or an extension is meant as a path, even if no such file exists.
_PATH = re.compile(r"\S*(?:[/\\]\S*|\.[A-Za-z]\w{0,6})")
_MAX_PATH_LENGTH = 4096


def typed_source(typed: str, may_use_files: bool) -> CorpusSource:
    """Return the file or sample that the user named, or else the lines that they typed."""
    if LINE_SEPARATOR not in typed and len(typed) <= _MAX_PATH_LENGTH and typed.isprintable():
        path, is_path = expand_typed_path(typed), _PATH.fullmatch(typed)
        if " " not in typed and find_sample(typed):
            return typed
        if may_use_files and (os.path.isfile(path) or (is_path and os.path.isdir(path))):  # noqa: PTH112, PTH113
            return path
        if is_path:
            problem = "a shared explorer cannot use files"
            if may_use_files:
                problem = f"there is no file {typed:.200}"
            raise UsageError(f"{problem}; to add this as text, end it with {LINE_SEPARATOR}")
    return typed_lines(typed)


def typed_lines(typed: str) -> TextSource:
    """Return the lines that the user typed, without ever reading them as the name of a file."""
    lines = [line.strip(" ") for line in typed.split(LINE_SEPARATOR)]
    return TextSource.from_text(TYPED_TEXT_NAME, "".join(f"{line}\n" for line in lines))


class ExtendedModel(NamedTuple):
    """The model of a corpus with the added text, and any notes from reading that text."""

    scorer: IndexScorer
    notes: Sequence[Note]


class AddedText:
    """Some text, and the task that indexes it together with the corpus of `base`."""

    def __init__(
        self,
        typed: str,
        source: CorpusSource,
        base: IndexScorer,
        opening: OpenOptions,
        corpus: Sequence[CorpusSource],
    ) -> None:
        """Start the task. `typed` is the user's input, and `source` is what that input means."""
        self.typed, self.source, self.base = typed, source, base
        self._opening, self._corpus = opening, corpus
        self._task = BackgroundTask(self._build)

    def _build(self, report: Callable[[float], None]) -> ExtendedModel:
        opening = self._opening._replace(
            progress=lambda stage, done: report(stage.overall_progress(done or 0))
        )
        notes: list[Note] = []
        with redirect_notes(notes.append):
            scorer = scorer_with_added_text(self.base, self.source, opening, self._corpus)
        return ExtendedModel(scorer, notes)

    @property
    def task(self) -> BackgroundTask[ExtendedModel]:
        """The task. One that was abandoned starts again, as the user may go back to this text."""
        if self._task.is_abandoned:
            self._task = BackgroundTask(self._build)
        return self._task

    def abandon(self) -> None:
        """Stop the task if it is still running."""
        if self._task.is_running:
            self._task.is_abandoned = True
