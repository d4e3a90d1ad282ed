"""Describes an index or a model as plain data for a pickle, and opens it again from that data.

The data holds paths and settings, never arrays, so processes that unpickle one index share one
mapped copy of it. Only built-in types may appear in it. A change to its keys needs a new
`cstlm.pickling.FORMAT`, a migration, and fixtures in tests/releases/.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

from cstlm.errors import FileError, UsageError
from cstlm.index.options import BuildOptions
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.mixing.mixture import mix_scorers
from cstlm.model.mixing.model_file import PartSpec
from cstlm.model.scorer import Origin, Scorer
from cstlm.model.smoothing._methods import Method, TunedKneserNey
from cstlm.model.smoothing.settings import parse_method
from cstlm.model.sources import OpenOptions, open_part, spec_of_part

PlainData: TypeAlias = dict[str, Any]


def _changed_file_error(path: str) -> FileError:
    return FileError(f"{path} has changed since it was pickled; load it and pickle it again")


def store_to_data(store: Store) -> PlainData:
    """Describe an index by its file and that file's checksum."""
    if store.file is None:
        raise UsageError(
            "this index is only in memory, so it cannot be pickled; call Index.save first"
        )
    return {"index": str(store.file.path), "checksum": store.file.checksum}


def store_from_data(data: PlainData) -> Store:
    """Load the index that `store_to_data` described, unless its file has changed."""
    return _load_unchanged(data["index"], data["checksum"])


@lru_cache(2)  # A pool's worker is sent the same model with every task.
def _load_unchanged(path: str, checksum: int) -> Store:
    store = Store.load(Path(path))
    if not store.file or store.file.checksum != checksum:
        raise _changed_file_error(path)
    return store


def method_to_data(method: Method) -> PlainData:
    """Describe a smoothing method, with every digit of its parameter or its tuned discounts."""
    if isinstance(method, TunedKneserNey):
        return {"discounts": method.sets}
    return {"name": f"{method.name}:{method.parameter!r}" if method.symbol else method.name}


def _method_from_data(data: PlainData) -> Method:
    return TunedKneserNey(data["discounts"]) if "discounts" in data else parse_method(data["name"])


def _part_to_data(part: Scorer) -> PlainData:
    """Describe a part by its index file if it has one, and otherwise by its source and options.

    Either way, a checksum reveals whether the file has changed by the time it is opened again.
    """
    if part.store and (part.store.file or not part.path):
        data = store_to_data(part.store)
    else:
        spec = spec_of_part(part, weight=1, purpose="pickled")
        data = {"source": spec.source, "options": spec.options.given_options()}
        data["checksum"] = part.origin.checksum
    data["settings"] = {"order": part.order}
    if part.method:
        method = method_to_data(part.method)
        data["settings"] |= {"method": method, "reuse": part.reuse, "cache": part.cache}
    return data


def _part_from_data(data: PlainData) -> Scorer:
    if "index" in data:
        part: Scorer = IndexScorer(store_from_data(data))
    else:
        spec = PartSpec(
            data["source"], options=BuildOptions(**data["options"]), place=data["source"]
        )
        part = open_part(spec, OpenOptions())
        # Samples, neural models and pickles of older formats have no checksum.
        if data.get("checksum") not in (None, part.origin.checksum):
            raise _changed_file_error(data["source"])
    settings = dict(data["settings"])
    if "method" in settings:
        settings["method"] = _method_from_data(settings["method"])
    return part.with_settings(**settings)


def scorer_to_data(scorer: Scorer) -> PlainData:
    """Describe any scorer as a mixture of one or more parts."""
    return {
        "name": scorer.origin.name,
        "path": scorer.origin.path,
        "parts": [_part_to_data(part) for part in scorer.parts],
        "weights": list(scorer.weights),
    }


def scorer_from_data(data: PlainData) -> Scorer:
    """Open the scorer that `scorer_to_data` described."""
    parts = [_part_from_data(part) for part in data["parts"]]
    return mix_scorers(parts, data["weights"], Origin(data["name"], data["path"]))
