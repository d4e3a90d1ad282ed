"""What the server tells each visitor's explorer."""

from typing import Any, NamedTuple


class Visit(NamedTuple):
    index_file: str  # the file that all visitors map
    descriptors: tuple[int, ...]  # what they must inherit to open it
    name: str  # by which they know it: sample:NAME, or a file's name without its folder
    orders: list[int | None]
    sentence: str | None
    test: str | None
    lesson: str | None
    server: int  # its process id
    is_figure2: bool = False  # no corpus was named
    smoothing: str | None = None
    options: dict[str, Any] | None = None  # by which an ARPA or model file is read
