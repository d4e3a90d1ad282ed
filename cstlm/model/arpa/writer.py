"""Writes a model of finite order as an ARPA file, in constant memory.

The walk meets all orders at once, and the file wants them one after another. So the lines wait in
a temporary file beside the output, already compressed if the output is to be.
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
from cstlm.model.arpa._writer import ArpaWalk, Spellings
from cstlm.model.arpa.escaping import note_stand_ins, stand_ins
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method
from cstlm.parallel import ordered_map
from cstlm.safe_write import check_output, replacing
from cstlm.succinct._wavelet_batch import SymbolLister
from cstlm.text.tokens._vocabulary import BOUNDARY

_ROWS_A_TASK = 1 << 16
_NEVER = -99  # ARPA's log10 for <s>
_GZIP_LEVEL = 4


class _SpooledLines(NamedTuple):
    order: int
    lines: int
    offset: int
    size: int


def require_writable(order: int | None, method: Method) -> None:
    if method.arpa_obstacle and (order != 1 or method.gives_zeros):
        able = (kind.name for kind in METHODS if not kind.arpa_obstacle)
        raise UsageError(
            f"an ARPA file cannot hold {method.name}: {method.arpa_obstacle}; use one of "
            f"{', '.join(dict.fromkeys(able))}"
        )
    if order is None:
        raise UsageError(
            "an ARPA file lists every n-gram up to its order, so it cannot hold an infinite "
            "order; give one, such as --order 5"
        )


def check_target(path: Path, inputs: Iterable[str]) -> None:
    check_output(path, inputs)
    if is_index_file(path):
        raise FileError(f"{path} is an index; choose another name for the ARPA file")


def _special_unigrams(index_scorer: IndexScorer, walk: ArpaWalk) -> list[str]:
    words = index_scorer.store.words
    backoff = f"\t{log10(walk.opening_backoff()):.7f}" if index_scorer.order != 1 else ""
    lines = [f"{_NEVER}\t<s>{backoff}\n"]
    if words.unknown == len(words):
        unknown = np.array([words.unknown], np.uint32)
        lines.insert(0, f"{index_scorer.word_scorer(unknown).score(0, 1)[0][0]:.7f}\t<unk>\n")
    return lines


class _Spool:
    def __init__(self, file: IO[bytes], encode: Callable[[bytes], bytes]) -> None:
        self.file, self.encode = file, encode
        self.is_abandoned = False
        self._lock = threading.Lock()

    def add(self, order: int, lines: int, text: bytes) -> _SpooledLines:
        data = self.encode(text)
        with self._lock:
            piece = _SpooledLines(order, lines, self.file.tell(), len(data))
            self.file.write(data)
        return piece

    def add_walk(self, walk: ArpaWalk) -> list[_SpooledLines]:
        pieces: list[_SpooledLines] = []
        while not self.is_abandoned and (found := walk.run()):
            pieces += (self.add(*each) for each in found)
        return pieces


def _spool_lines(
    index_scorer: IndexScorer, spool: _Spool, threads: int, progress: Callable[[float], None]
) -> list[_SpooledLines]:
    fm, words = index_scorer.store.fm, index_scorer.store.words
    respelled = stand_ins(words)
    note_stand_ins(words, respelled)
    lister, spellings = SymbolLister(fm.bwt), Spellings(words, respelled)
    idle = [ArpaWalk(index_scorer.smoother, lister, spellings) for _ in range(threads)]
    special = _special_unigrams(index_scorer, idle[0])
    pieces = [spool.add(1, len(special), "".join(special).encode())]
    starts = {fm.first_symbol(row) for row in range(0, len(fm), _ROWS_A_TASK)}
    tasks = list(pairwise(sorted({BOUNDARY, len(words), *starts})))

    def walk(task: tuple[int, int]) -> list[_SpooledLines]:
        walker = idle.pop()
        try:
            walker.start(*task)
            return spool.add_walk(walker)
        finally:
            idle.append(walker)

    try:
        for (_, stop), found in zip(tasks, ordered_map(walk, tasks, threads), strict=True):
            pieces += found
            progress(fm.first_row(stop) / len(fm))
    finally:
        spool.is_abandoned = True
    return pieces


def write_arpa(
    scorer: Scorer, path: Path, threads: int, progress: Callable[[float], None]
) -> list[int]:
    """Returns how many n-grams each order has. Orders that have none are left out."""
    index_scorer = require_corpus(scorer, "writing an ARPA file")
    require_writable(index_scorer.order, index_scorer.method)
    check_target(path, filter(None, [index_scorer.path]))

    def encode(text: bytes) -> bytes:  # a gzip file may be a series of members
        return gzip.compress(text, _GZIP_LEVEL, mtime=0) if path.suffix.lower() == ".gz" else text

    with replacing(path) as file, TemporaryFile(dir=Path(file.name).parent) as waiting:
        pieces = _spool_lines(index_scorer, _Spool(waiting, encode), threads, progress)
        pieces.sort(key=lambda piece: piece.order)
        counts: Counter[int] = Counter()
        for piece in pieces:
            counts[piece.order] += piece.lines
        heading = "".join(f"ngram {order}={count}\n" for order, count in counts.items())
        file.write(encode(f"\\data\\\n{heading}".encode()))
        for order, section in groupby(pieces, lambda piece: piece.order):
            file.write(encode(f"\n\\{order}-grams:\n".encode()))
            for piece in section:
                waiting.seek(piece.offset)
                file.write(waiting.read(piece.size))
        file.write(encode(b"\n\\end\\\n"))
    return list(counts.values())
