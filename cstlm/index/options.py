"""The options and paths that a user gives, and an index file that is opened under them."""

import os
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cstlm.errors import UsageError
from cstlm.index.file_format import is_index_file
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.text.files.read_options import SAMPLE_PREFIX, ReadOptions
from cstlm.text.tokens.settings import TextSettings

if TYPE_CHECKING:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

PathLike: TypeAlias = str | bytes | os.PathLike[str]


@dataclass(frozen=True)
class BuildOptions:
    """Build settings as a user gave them. None leaves one to the sample or to the default."""

    unit: str | None = None
    lowercase: bool | None = None
    min_count: int | None = None
    cache_depth: int | None = None
    discount_depth: int | None = None
    prose: bool | None = None
    encoding: str | None = None
    field: str | None = None
    verbatim: bool | None = None
    read_as: str | None = None
    adapts: bool = False  # to prose, and to text without spaces, where those are left open
    memory: int | str | None = None  # the most that a build may take
    temp: str | None = None  # the folder for what does not fit
    tokenizer: str | None = None  # its name, folder or file

    def given(self) -> dict[str, object]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def reading(self) -> ReadOptions:
        return ReadOptions(self.encoding, self.field, self.read_as)

    def settings(self, default_unit: str = "word") -> IndexSettings:
        return IndexSettings.of(
            default_unit if self.unit is None else self.unit,
            bool(self.lowercase),
            1 if self.min_count is None else self.min_count,
            self.cache_depth,
            self.discount_depth,
            bool(self.prose),
            bool(self.verbatim),
            tokenizer=self.loaded_tokenizer(),
        )

    def loaded_tokenizer(self) -> "Tokenizer | None":
        if self.tokenizer is None:
            return None
        from cstlm.text.tokens.subword_tokenizer import load_tokenizer

        return load_tokenizer(self.tokenizer)


def as_path(path: object) -> Path:
    with suppress(UnicodeError):
        if isinstance(path, (str, bytes, os.PathLike)) and b"\0" not in os.fsencode(path):
            return Path(os.fsdecode(path))
    raise UsageError(f"expected the path of a file, not {path!a:.60}; pass a str or a Path")


def as_name(path: PathLike | None) -> str | None:
    """Of an option that may be left out."""
    if path is not None:
        as_path(path)
    return None if path is None else os.fsdecode(path)


def resolve_model_name(name: str, folder: Path) -> str:
    """Return the path of a tokenizer or neural model that a file in `folder` names.

    If the folder holds nothing of that name, it is a name on Hugging Face, and stays as it is.
    """
    path = folder / as_path(name)
    return str(path) if name and os.path.lexists(path) else name


def names_an_index(source: PathLike) -> bool:
    is_sample = isinstance(source, str) and source.startswith(SAMPLE_PREFIX)
    return not is_sample and is_index_file(as_path(source))


def require_same_options(
    source: str, options: BuildOptions, settings: IndexSettings | TextSettings, *only: str
) -> None:
    stored = {name: each for name, each in settings.options().items() if name in only or not only}
    own = (settings.text if isinstance(settings, IndexSettings) else settings).tokenizer
    if options.tokenizer not in (None, own and own.name) and options.loaded_tokenizer() != own:
        raise UsageError(
            f"{source} has {f'the tokenizer {own.name}' if own else 'no tokenizer'}, and not "
            f"{options.tokenizer}; leave that option out, or build a new index from the corpus"
        )
    for name, value in options.given().items():
        if name != "tokenizer" and value != stored.get(name, value):
            raise UsageError(
                f"{source} was built with {name.replace('_', '-')} {stored[name]}; "
                "leave that option out, or build a new index from the corpus"
            )


def load_index(source: PathLike, options: BuildOptions) -> Store:
    store = Store.load(as_path(source))
    require_same_options(os.fsdecode(source), options, store.settings)
    return store
