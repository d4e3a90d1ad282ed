"""Migrates pickles of formats 1 and 2, which called private functions and classes.

`cstlm/pickling.py` directs their old names here. Each is converted to the plain data of
`pickled_data.py`. The fields of the two classes are fixed by what those pickles hold.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cstlm.index.options import BuildOptions
from cstlm.index.store import IndexFile, Store
from cstlm.model.api import Model
from cstlm.model.pickled_data import PlainData, method_to_data, store_from_data, store_to_data


class OldPart(NamedTuple):
    """A part that format 2 reopened from its source: a corpus, an ARPA file or a network."""

    source: str
    weight: object
    order: int | None
    method: None
    options: BuildOptions
    place: str


class OldModel(NamedTuple):
    """A model in format 2. Each part comes with its settings, unless it has only an order."""

    parts: Sequence[tuple[OldPart | Store, dict[str, Any]]]
    weights: Sequence[float]
    name: str
    path: str | None


def reopen_store(file: IndexFile) -> Store:
    """Load the index file that a pickle of format 1 or 2 names."""
    return store_from_data({"index": str(file.path), "checksum": file.checksum})


def _migrate_part(source: OldPart | Store, settings: dict[str, Any]) -> PlainData:
    """Convert one part of an OldModel to the plain data of the current format."""
    if "method" in settings:
        settings = settings | {"method": method_to_data(settings["method"])}
    if isinstance(source, Store):
        return store_to_data(source) | {"settings": settings}
    return {
        "source": source.source,
        "options": source.options.given_options(),
        "settings": {"order": source.order} | settings,
    }


def restore_model(kind: type[Model], old: OldModel) -> Model:
    """Rebuild a model from a pickle of format 2."""
    parts = [_migrate_part(source, settings) for source, settings in old.parts]
    return kind._from_pickled_data(old._asdict() | {"parts": parts})
