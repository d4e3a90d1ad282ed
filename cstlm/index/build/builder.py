"""Builds the parts of an index from text, by running the stages of stages.py in order.

Each stage frees whatever the next one does not need, which is why there are `del` statements.
docs/architecture.md lists the memory that each stage takes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build.bwt_and_lcp import compute_columns
from cstlm.index.build.lcp_sweep import TreeBuilder
from cstlm.index.build.memory_plan import MAX_INT32_ROWS, BuildLimits, MemoryPlanner
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import (
    BuildResources,
    Progress,
    Stage,
    no_progress,
    release_freed_memory,
)
from cstlm.index.build.suffix_array import sort_suffixes
from cstlm.index.cache_rule import CacheRule
from cstlm.index.origins import OriginWriter
from cstlm.index.settings import IndexSettings
from cstlm.succinct._packed import pack
from cstlm.succinct.prefix_code import parse_code
from cstlm.succinct.scratch import Scratch, ScratchArray
from cstlm.succinct.storage import Parts, WordArray, header, words_of_bytes
from cstlm.succinct.wavelet_builder import build_wavelet
from cstlm.text.corpus import CorpusSize, encode_corpus
from cstlm.text.sentence_blocks import SentenceBlock


@dataclass(frozen=True)
class CorpusText:
    """A corpus that is ready to be read, as blocks of sentences."""

    name: str
    blocks: Iterable[SentenceBlock]
    size: int = 0  # in bytes, or 0 if unknown
    code: Sequence[str] = ()  # a prefix code for the wavelet tree, or empty for a Huffman code


@dataclass
class IndexBuilder:
    """The settings and resources of a single build."""

    settings: IndexSettings
    threads: int
    progress: Progress = no_progress
    limits: BuildLimits = field(default_factory=BuildLimits)
    scratch: Scratch = field(default_factory=Scratch)
    force_64_bit: bool = False  # Tests set this to try 64-bit positions on a small text.

    def build(self, source: CorpusText) -> Parts:
        """Read a corpus, and return all the parts of its index."""
        scratch, tokenizer = self.scratch, self.settings.text.tokenizer
        reserved_bytes = tokenizer.memory if tokenizer else 0
        planner = MemoryPlanner(source.name, self.limits, scratch, reserved_bytes)

        def on_read(extent: CorpusSize, is_complete: bool) -> None:
            share = min(extent.source_bytes / source.size, 1) if source.size else None
            if is_complete:
                self.threads = planner.finish(extent, self.threads)
            else:
                planner.check(extent, share)
                self.progress(Stage.READ, share)

        self.progress(Stage.READ, 0 if source.size else None)
        origins = OriginWriter(scratch)
        corpus = encode_corpus(
            source.name, source.blocks, self.settings.text, scratch, on_read, origins.add
        )
        parts: dict[str, WordArray | Parts] = {
            "facts": header(corpus.raw_bytes, corpus.repeats),
            "vocabulary": corpus.vocabulary,
            "origins": scratch.offload(origins.parts()),
        }
        del origins
        if tokenizer:
            parts["tokenizer"] = words_of_bytes(tokenizer.definition)
        return {**parts, **self.build_tree(corpus.text, corpus.frequencies, source.code)}

    def resources(self, length: int) -> BuildResources:
        """Return what the stages need to index a text of this many symbols."""
        needs_64_bit = self.force_64_bit or length > MAX_INT32_ROWS
        position_type = np.int64 if needs_64_bit else np.int32
        return BuildResources(self.scratch, self.threads, position_type, self.progress)

    def build_tree(
        self,
        pieces: Iterable[NDArray[np.uint32]],
        frequencies: WordArray,
        code: Sequence[str] = (),
        suffixes: ScratchArray | None = None,
    ) -> Parts:
        """Return the parts of the compressed suffix tree of a text, which is given in pieces.

        The text's last symbol must be its only 0. `frequencies` has the count of each symbol. A
        caller that already has the suffix array may pass it as `suffixes`, which is overwritten.
        """
        scratch = self.scratch
        text = PackedText(pieces, len(frequencies), scratch)
        resources = self.resources(text.length)
        if suffixes is None:
            suffixes = sort_suffixes(text, resources)
        samples, columns = compute_columns(text, suffixes, self.settings.discount_depth, resources)
        samples = {**samples, "boundaries": text.boundaries}
        bwt = columns.bwt
        del text, suffixes
        cache_rule = CacheRule.for_text(self.settings, len(bwt))
        tree_builder = TreeBuilder(cache_rule, self.settings.discount_depth, resources)
        tree_builder.sweep(columns, frequencies)
        del columns
        tree = tree_builder.finish(len(bwt))
        del tree_builder

        release_freed_memory()
        # This is the paper's C: the cumulative frequencies, after a leading 0.
        first_rows = scratch.offload(pack(np.concatenate([header(0), np.cumsum(frequencies)])))
        codes = parse_code(code) if len(code) == len(frequencies) else None
        wavelet = build_wavelet(
            bwt, frequencies, scratch, codes, lambda done: self.progress(Stage.WAVELET, done)
        )
        return {"bwt": {"first_rows": first_rows, "wavelet": wavelet}, "samples": samples, **tree}
