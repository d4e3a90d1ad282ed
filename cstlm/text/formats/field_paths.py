"""Finds the text in a record by a field's name, which may be a dotted path.

The path `messages.content` means the key `content` in the value of `messages`. If a value on the
way is a list, the path continues in each of its items. A key may itself contain dots.
"""

from collections.abc import Iterator, Mapping

_MAX_LISTED_DEPTH = 8  # A deeper field can be read, but messages do not list it.


def _items(value: object) -> Iterator[object]:
    """Yield the value itself, or if it is a list, its items at any depth of lists."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        else:
            yield item


def values_at(record: object, path: str) -> Iterator[object]:
    """Yield each value that `path` leads to, in order. A list at its end yields its items."""
    pending = [(record, path)]
    while pending:
        value, rest = pending.pop()
        if isinstance(value, Mapping):
            if rest in value:
                yield from _items(value[rest])
            elif "." in rest:
                keys = [key for key in value if rest.startswith(f"{key}.")]
                pending += [(value[key], rest.removeprefix(f"{key}.")) for key in reversed(keys)]
        elif isinstance(value, list):
            pending += [(item, rest) for item in reversed(value)]
        elif isinstance(value, tuple) and len(value) == 2:  # This is one entry of a Parquet map.
            pending.append(({str(value[0]): value[1]}, rest))


def has_path(record: object, path: str) -> bool:
    """Return whether `path` leads to any value in the record, even a null."""
    return any(True for _ in values_at(record, path))


def paths_in(record: object, depth: int = _MAX_LISTED_DEPTH) -> Iterator[str]:
    """Yield the path of each field that has no fields of its own. A path may be repeated."""
    if not (depth and isinstance(record, Mapping)):
        return
    for key, value in record.items():
        inner = dict.fromkeys(path for item in _items(value) for path in paths_in(item, depth - 1))
        yield from [f"{key}.{path}" for path in inner] or [str(key)]
