"""Holds the build options and paths that a user gives, and checks them against an existing index.

`BuildOptions` records only what the user asked for. settings.py has the complete settings that
result, and sources.py builds an index from them.
"""

import dataclasses
import os
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cstlm.errors import UsageError
from cstlm.index.file_format import is_index_file
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.text.files.read_options import (
    SAMPLE_PREFIX,
    FieldNames,
    ReadOptions,
    checked_field_names,
)
from cstlm.text.tokens.settings import TextSettings

if TYPE_CHECKING:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

PathLike: TypeAlias = str | bytes | os.PathLike[str]


@dataclass(frozen=True)
class BuildOptions:
    """Build options as a user gave them. None leaves the choice to the sample or to the default."""

    unit: str | None = None
    lowercase: bool | None = None
    min_count: int | None = None
    cache_depth: int | None = None
    discount_depth: int | None = None
    prose: bool | None = None
    encoding: str | None = None
    field: FieldNames = None
    verbatim: bool | None = None
    read_as: str | None = None
    adapts: bool = False  # whether to detect prose, and text without spaces, automatically
    memory: int | str | None = None  # the memory limit, in bytes or as a size such as "2GB"
    temp: str | None = None  # the folder for temporary files
    tokenizer: str | None = None  # a subword tokenizer's name, folder or file
    # These are all the files that the command reads. Each field must be in at least one of them.
    inputs: tuple[str, ...] = dataclasses.field(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", checked_field_names(self.field))

    def given_options(self) -> dict[str, object]:
        """Return the options that are not None, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self) if field.compare}
        return {name: value for name, value in values.items() if value is not None}

    def read_options(self, *names: str) -> ReadOptions:
        """Return the options that control how files are read. `names` are those files."""
        options = ReadOptions(self.encoding, self.field, self.read_as)

        @cache
        def fields_in_inputs() -> set[str]:
            from cstlm.text.input_fields import fields_found_in

            return fields_found_in(dict.fromkeys((*self.inputs, *names)), options, names)

        return replace(options, is_field_elsewhere=lambda field: field in fields_in_inputs())

    def settings(self, default_unit: str = "word") -> IndexSettings:
        """Check the options, and return them as settings with the defaults filled in."""
        return IndexSettings.of(
            unit=default_unit if self.unit is None else self.unit,
            lowercase=bool(self.lowercase),
            min_count=1 if self.min_count is None else self.min_count,
            cache_depth=self.cache_depth,
            discount_depth=self.discount_depth,
            prose=bool(self.prose),
            verbatim=bool(self.verbatim),
            tokenizer=self.loaded_tokenizer(),
        )

    def loaded_tokenizer(self) -> "Tokenizer | None":
        if self.tokenizer is None:
            return None
        from cstlm.text.tokens.subword_tokenizer import load_tokenizer

        return load_tokenizer(self.tokenizer)


def as_path(path: object) -> Path:
    """Convert a user's argument to a Path, or raise UsageError if it cannot be one."""
    with suppress(UnicodeError):
        if isinstance(path, (str, bytes, os.PathLike)) and b"\0" not in os.fsencode(path):
            return Path(os.fsdecode(path))
    raise UsageError(f"expected the path of a file, not {path!a:.60}; pass a str or a Path")


def optional_path_string(path: PathLike | None) -> str | None:
    """Check an optional path, and return it as a string without normalising it."""
    if path is None:
        return None
    as_path(path)
    return os.fsdecode(path)


def resolve_model_name(name: str, folder: Path) -> str:
    """Return the path of a tokenizer or neural model that a file in `folder` names.

    If the folder holds nothing of that name, it is a name on Hugging Face, and stays as it is.
    """
    path = folder / as_path(name)
    return str(path) if name and os.path.lexists(path) else name


def names_an_index(source: PathLike) -> bool:
    """Return whether `source` is an index file, rather than a corpus or a sample."""
    is_sample = isinstance(source, str) and source.startswith(SAMPLE_PREFIX)
    return not is_sample and is_index_file(as_path(source))


def require_same_options(
    source: str, options: BuildOptions, settings: IndexSettings | TextSettings, *only: str
) -> None:
    """Raise UsageError if an option that the user gave conflicts with the settings of `source`.

    If `only` names any options, the others are ignored. The tokenizer is always compared.
    """
    stored = {name: value for name, value in settings.options().items() if name in only or not only}
    tokenizer = (settings.text if isinstance(settings, IndexSettings) else settings).tokenizer
    stored_name = tokenizer.name if tokenizer else None
    # One tokenizer can have several names, so a different name is loaded and compared.
    if options.tokenizer not in (None, stored_name) and options.loaded_tokenizer() != tokenizer:
        description = f"the tokenizer {stored_name}" if tokenizer else "no tokenizer"
        raise UsageError(
            f"{source} has {description}, but you asked for {options.tokenizer}; "
            "leave out --tokenizer, or build a new index from the corpus"
        )
    for name, value in options.given_options().items():
        if name != "tokenizer" and value != stored.get(name, value):
            option = f"--{name.replace('_', '-')}"
            setting = f"with {option} {stored[name]}"
            if isinstance(stored[name], bool):
                setting = f"{'with' if stored[name] else 'without'} {option}"
            raise UsageError(
                f"{source} was built {setting}; "
                "leave that option out, or build a new index from the corpus"
            )


def load_index(source: PathLike, options: BuildOptions) -> Store:
    """Load an index file, and check that `options` do not conflict with its settings."""
    store = Store.load(as_path(source))
    require_same_options(os.fsdecode(source), options, store.settings)
    return store
