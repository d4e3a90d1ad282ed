"""Writes a model of finite order as an ARPA file, in constant memory.

The walk in `_writer.pyx` produces lines of all orders at once, but the file needs them grouped by
order. So the lines are spooled to a temporary file beside the output, already compressed if the
output is gzipped, and then copied out in order.
"""

import gzip
import threading
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import groupby, pairwise
from math import log10
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

import numpy as np

from cstlm.errors import FileError, UsageError
from cstlm.index.file_format import is_index_file
from cstlm.model.arpa._writer import ArpaSpellings, ArpaWalk
from cstlm.model.arpa.escaping import choose_stand_ins, report_stand_ins
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method
from cstlm.parallel import ordered_map
from cstlm.safe_write import check_output_path, write_atomically
from cstlm.succinct._wavelet_batch import SymbolLister
from cstlm.text.tokens._vocabulary import BOUNDARY

_ROWS_PER_TASK = 1 << 16
_START_LOG10 = -99  # ARPA's conventional log10 probability for <s>, which is never predicted
_GZIP_LEVEL = 4


class _SpooledLines(NamedTuple):
    """A run of lines of one order, and where its bytes are in the spool file."""

    order: int
    lines: int
    offset: int
    size: int


def require_writable(order: int | None, method: Method) -> None:
    """Raise UsageError unless an ARPA file can represent this order and smoothing method."""
    if method.arpa_obstacle and (order != 1 or method.gives_zeros):
        writable = (kind.name for kind in METHODS if not kind.arpa_obstacle)
        raise UsageError(
            f"an ARPA file cannot represent {method.name}: {method.arpa_obstacle}; use one of "
            f"{', '.join(dict.fromkeys(writable))}"
        )
    if order is None:
        raise UsageError(
            "an ARPA file lists every n-gram up to its order, so the order cannot be infinite; "
            "choose a finite order, such as --order 5"
        )


def check_arpa_target(path: Path, inputs: Iterable[str]) -> None:
    """Raise an error if `path` is unfit for output, is one of the `inputs`, or is an index."""
    check_output_path(path, inputs)
    if is_index_file(path):
        raise FileError(f"{path} is an index; choose another name for the ARPA file")


def _special_unigrams(index_scorer: IndexScorer, walk: ArpaWalk) -> list[str]:
    """Return the lines that the walk omits: <s>, and <unk> if the corpus lacks it."""
    words = index_scorer.store.words
    backoff = f"\t{log10(walk.sentence_start_backoff()):.7f}" if index_scorer.order != 1 else ""
    lines = [f"{_START_LOG10}\t<s>{backoff}\n"]
    if words.unknown == len(words):
        unknown = np.array([words.unknown], np.uint32)
        scores = index_scorer.word_scorer(unknown).score(0, 1)[0]
        lines.insert(0, f"{scores[0]:.7f}\t<unk>\n")
    return lines


class _Spool:
    """The temporary file, to which several threads append runs of lines."""

    def __init__(self, file: IO[bytes], encode: Callable[[bytes], bytes]) -> None:
        self.file, self.encode = file, encode
        self.is_abandoned = False  # Setting this stops the other threads, as after an error.
        self._lock = threading.Lock()

    def add(self, order: int, lines: int, text: bytes) -> _SpooledLines:
        data = self.encode(text)
        with self._lock:
            piece = _SpooledLines(order, lines, self.file.tell(), len(data))
            self.file.write(data)
        return piece

    def add_walk(self, walk: ArpaWalk) -> list[_SpooledLines]:
        """Run a walk to its end, and spool all of its lines."""
        pieces: list[_SpooledLines] = []
        while not self.is_abandoned and (chunks := walk.next_lines()):
            pieces += (self.add(*chunk) for chunk in chunks)
        return pieces


def _spool_lines(
    index_scorer: IndexScorer, spool: _Spool, threads: int, progress: Callable[[float], None]
) -> list[_SpooledLines]:
    """Spool the line of every n-gram, in parallel. Return the runs in a reproducible order."""
    fm, words = index_scorer.store.fm, index_scorer.store.words
    stand_ins = choose_stand_ins(words)
    report_stand_ins(words, stand_ins)
    lister, spellings = SymbolLister(fm.bwt), ArpaSpellings(words, stand_ins)
    idle_walks = [ArpaWalk(index_scorer.smoother, lister, spellings) for _ in range(threads)]
    special = _special_unigrams(index_scorer, idle_walks[0])
    pieces = [spool.add(1, len(special), "".join(special).encode())]
    # A task is a range of last words, chosen to cover roughly _ROWS_PER_TASK rows.
    starts = {fm.first_symbol(row) for row in range(0, len(fm), _ROWS_PER_TASK)}
    tasks = list(pairwise(sorted({BOUNDARY, len(words), *starts})))

    def run_task(task: tuple[int, int]) -> list[_SpooledLines]:
        walk = idle_walks.pop()
        try:
            walk.start(*task)
            return spool.add_walk(walk)
        finally:
            idle_walks.append(walk)

    try:
        results = ordered_map(run_task, tasks, threads)
        for (_, stop), task_pieces in zip(tasks, results, strict=True):
            pieces += task_pieces
            progress(fm.first_row(stop) / len(fm))
    finally:
        spool.is_abandoned = True
    return pieces


def write_arpa(
    scorer: Scorer, path: Path, threads: int, progress: Callable[[float], None]
) -> list[int]:
    """Write the file, and return the number of n-grams of each order that has any."""
    index_scorer = require_corpus(scorer, "writing an ARPA file")
    require_writable(index_scorer.order, index_scorer.method)
    check_arpa_target(path, filter(None, [index_scorer.path]))

    def encode(text: bytes) -> bytes:
        # Concatenated gzip streams form a valid gzip file, so each piece is compressed alone.
        return gzip.compress(text, _GZIP_LEVEL, mtime=0) if path.suffix.lower() == ".gz" else text

    with write_atomically(path) as file, TemporaryFile(dir=Path(file.name).parent) as spool_file:
        pieces = _spool_lines(index_scorer, _Spool(spool_file, encode), threads, progress)
        pieces.sort(key=lambda piece: piece.order)
        counts: Counter[int] = Counter()
        for piece in pieces:
            counts[piece.order] += piece.lines
        header = "".join(f"ngram {order}={count}\n" for order, count in counts.items())
        file.write(encode(f"\\data\\\n{header}".encode()))
        for order, section in groupby(pieces, lambda piece: piece.order):
            file.write(encode(f"\n\\{order}-grams:\n".encode()))
            for piece in section:
                spool_file.seek(piece.offset)
                file.write(spool_file.read(piece.size))
        file.write(encode(b"\n\\end\\\n"))
    return list(counts.values())
