"""Builds the parts of an index from text, stage by stage.

Each stage frees what the next does not need: docs/architecture.md has the memory that results.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build.bwt_and_lcp import read_rows
from cstlm.index.build.lcp_sweep import TreeParts
from cstlm.index.build.memory_plan import NARROW_ROWS, Capacity, Limits
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import (
    BuildResources,
    Progress,
    Stage,
    no_progress,
    release_freed_memory,
)
from cstlm.index.build.suffix_array import sort_suffixes
from cstlm.index.origins import OriginWriter
from cstlm.index.settings import IndexSettings
from cstlm.succinct._packed import pack
from cstlm.succinct.prefix_code import parse_code
from cstlm.succinct.scratch import Scratch
from cstlm.succinct.storage import Parts, WordArray, header, words_of_bytes
from cstlm.succinct.wavelet_builder import build_wavelet
from cstlm.text.corpus import Extent, encode_corpus
from cstlm.text.sentence_blocks import SentenceBlock


@dataclass(frozen=True)
class CorpusText:
    name: str
    blocks: Iterable[SentenceBlock]
    size: int = 0  # in bytes, where that is known
    code: Sequence[str] = ()  # a prefix code for the wavelet tree, if not Huffman's


@dataclass
class Builder:
    """For one build."""

    settings: IndexSettings
    threads: int
    progress: Progress = no_progress
    limits: Limits = field(default_factory=Limits)
    scratch: Scratch = field(default_factory=Scratch)
    wide: bool = False  # use 64-bit positions even where 32 would do

    def build(self, source: CorpusText) -> Parts:
        scratch, tokenizer = self.scratch, self.settings.text.tokenizer
        capacity = Capacity(source.name, self.limits, scratch, tokenizer.memory if tokenizer else 0)

        def on_read(extent: Extent, is_all: bool) -> None:
            share = min(extent.source_bytes / source.size, 1) if source.size else None
            if is_all:
                self.threads = capacity.settle(extent, self.threads)
            else:
                capacity.check(extent, share)
                self.progress(Stage.READ, share)

        self.progress(Stage.READ, 0 if source.size else None)
        writer = OriginWriter(scratch)
        corpus = encode_corpus(
            source.name, source.blocks, self.settings.text, scratch, on_read, writer.add
        )
        parts: dict[str, WordArray | Parts] = {
            "facts": header(corpus.raw_bytes, corpus.repeats),
            "vocabulary": corpus.vocabulary,
            "origins": scratch.keep(writer.parts()),
        }
        del writer
        if tokenizer:
            parts["tokenizer"] = words_of_bytes(tokenizer.definition)
        return {**parts, **self.build_tree(corpus.text, corpus.frequencies, source.code)}

    def build_tree(
        self, pieces: Iterable[NDArray[np.uint32]], frequencies: WordArray, code: Sequence[str] = ()
    ) -> Parts:
        """Of a text that ends with its only 0."""
        scratch = self.scratch
        text = PackedText(pieces, len(frequencies), scratch)
        position_type = np.int64 if self.wide or text.length > NARROW_ROWS else np.int32
        means = BuildResources(scratch, self.threads, position_type, self.progress)

        samples, columns = read_rows(
            text, sort_suffixes(text, means), self.settings.discount_depth, means
        )
        samples, bwt = {**samples, "boundaries": text.boundaries}, columns.bwt
        del text
        swept = TreeParts(self.settings, means)
        swept.sweep(columns, frequencies)
        del columns
        tree = swept.finish(len(bwt))
        del swept

        release_freed_memory()
        first_rows = scratch.keep(pack(np.concatenate([header(0), np.cumsum(frequencies)])))
        codes = parse_code(code) if len(code) == len(frequencies) else None
        wavelet = build_wavelet(
            bwt, frequencies, scratch, codes, lambda done: self.progress(Stage.WAVELET, done)
        )
        return {"bwt": {"first_rows": first_rows, "wavelet": wavelet}, "samples": samples, **tree}
