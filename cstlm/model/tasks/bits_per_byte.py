"""Compares models whose tokens differ. A perplexity is per token, but the bytes are the same."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, require_words
from cstlm.model.tasks.evaluate import Tally
from cstlm.text.notes import say
from cstlm.text.sentence_blocks import SentenceBlock, sentence_blocks
from cstlm.text.tokens.settings import TextSettings


def bits_per_byte(log10: float, size: int) -> float:
    return -log10 * math.log2(10) / size


@dataclass(frozen=True)
class EvaluationInBytes(Evaluation):
    bytes: int = 0  # of the sentences in UTF-8, with one for the end of each
    bits_per_byte: float = math.nan


def differ_in_tokens(scorers: Sequence[Scorer]) -> bool:
    first = scorers[0].text
    return any(
        (each.text.unit, each.text.tokenizer) != (first.unit, first.tokenizer) for each in scorers
    )


def uncut(scorers: Sequence[Scorer]) -> TextSettings:
    """Those by which text is read into sentences, and no further."""
    is_prose = any(each.text.prose for each in scorers)
    return TextSettings("char", prose=is_prose, verbatim=not is_prose)


def in_bytes(
    scorers: Sequence[Scorer], name: str, blocks: Iterable[SentenceBlock]
) -> list[EvaluationInBytes]:
    """The blocks are read as `uncut` says."""
    tallies, size = [Tally(scorer) for scorer in scorers], 0
    for block in blocks:
        lines = [each.removesuffix(b"\r") for each in block.text.split(b"\n")]
        sentences = [each for each in lines if each.decode().strip()]
        size += sum(map(len, sentences)) + len(sentences)
        for tally in tallies:
            for own in sentence_blocks(sentences, tally.scorer.text):
                tally.add(own, tally.scorer.score_block(own))
    require_words(name, size)
    for tally in tallies:
        source, unknown = tally.scorer.origin.name, tally.totals.oov
        if unknown:
            say(
                f"{source} does not spell out the tokens that it lacks ({unknown:,} here), so its "
                "bits per byte are too few"
            )
        if tally.scorer.text.lowercase and not all(each.text.lowercase for each in scorers):
            say(f"{source} need not predict capitals, so its bits per byte are too few")
        if obstacle := tally.scorer.perplexity_obstacle:
            say(f"{source}: {obstacle}")
    return [
        EvaluationInBytes(
            **asdict(each.totals),
            bytes=size,
            bits_per_byte=bits_per_byte(each.totals.log10, size)
            if each.scorer.is_normalised
            else math.nan,
        )
        for each in tallies
    ]
