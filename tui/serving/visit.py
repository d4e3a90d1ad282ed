"""The settings that `server.py` passes, as JSON, to each process that runs `visitor.py`."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Visit(NamedTuple):
    """What a visitor's explorer should open. Most fields repeat a command-line option."""

    index_file: str  # the file that all visitors map
    descriptors: tuple[int, ...]  # the file descriptors that they must inherit to open it
    name: str  # the name that they see: sample:NAME, or a file's name without its folder
    orders: list[int | None]
    sentence: str | None
    test: str | None
    lesson: str | None
    server_pid: int
    is_figure2: bool = False  # true if no corpus was named
    smoothing: str | None = None
    options: dict[str, Any] | None = None  # the build options for an ARPA file or a model file
    index_options: dict[str, Any] | None = None  # the options that a corpus was indexed with
    text: str | None = None  # a textbook string, which each visitor indexes
    address: Sequence[str | None] = (None, None, None)  # the view, the input and the step
