"""Compares models that split text into different tokens.

Perplexity is measured per token, so it cannot compare such models. Bits per byte can, because the
text has the same bytes for all of them.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, require_words
from cstlm.model.tasks.evaluate import Tally
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import SentenceBlock, blocks_from_sentences
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.subword_losses import TextLoss, first_loss


def bits_per_byte(log10: float, size: int) -> float:
    """Convert the log10 probability of a text of `size` bytes to bits per byte."""
    return -log10 * math.log2(10) / size


@dataclass(frozen=True)
class EvaluationInBytes(Evaluation):
    """An Evaluation that also has the text's size in `bytes`, and the model's `bits_per_byte`."""

    bytes: int = 0  # the sentences' size in UTF-8, plus one byte for each </s>
    bits_per_byte: float = math.nan


def differ_in_tokens(scorers: Sequence[Scorer]) -> bool:
    """Return whether the scorers have different units or tokenizers."""
    first = scorers[0].text
    return any(
        (scorer.text.unit, scorer.text.tokenizer) != (first.unit, first.tokenizer)
        for scorer in scorers
    )


def untokenised_settings(scorers: Sequence[Scorer]) -> TextSettings:
    """Return settings that split text into sentences, and leave tokenising to each scorer."""
    is_prose = any(scorer.text.prose for scorer in scorers)
    return TextSettings("char", prose=is_prose, verbatim=not is_prose)


def evaluate_in_bytes(
    scorers: Sequence[Scorer], name: str, blocks: Iterable[SentenceBlock]
) -> list[EvaluationInBytes]:
    """Evaluate each scorer in bits per byte, and warn of anything that makes that unfair.

    The blocks must have been read with the settings that `untokenised_settings` returns.
    """
    tallies = [Tally(scorer) for scorer in scorers]
    losses: dict[Tally, TextLoss | None] = {}
    size = 0
    for block in blocks:
        lines = [line.removesuffix(b"\r") for line in block.text.split(b"\n")]
        sentences = [line for line in lines if line.decode().strip()]
        size += sum(map(len, sentences)) + len(sentences)
        for tally in tallies:
            for tokenised in blocks_from_sentences(sentences, tally.scorer.text):
                tally.add(tokenised, tally.scorer.score_block(tokenised))
                if tally.scorer.text.tokenizer and not losses.get(tally):
                    losses[tally] = first_loss(tokenised.original_text, tokenised.text)
    require_words(name, size)
    for tally in tallies:
        source, unknown = tally.scorer.origin.name, tally.totals.oov
        if unknown:
            emit_note(
                f"{source} predicts each unknown word ({unknown:,} in this text) as <unk> without "
                "spelling it, so its bits per byte are too optimistic"
            )
        if loss := losses.get(tally):
            emit_note(
                f"the tokenizer of {source} loses some of the text ({loss}), so its bits per byte "
                "are too optimistic; for a fair comparison, use a byte-level tokenizer such as "
                "GPT-2's"
            )
        if tally.scorer.text.lowercase and not all(scorer.text.lowercase for scorer in scorers):
            emit_note(
                f"{source} lowercases the text and never predicts capital letters, so its bits per "
                "byte are too optimistic"
            )
        if obstacle := tally.scorer.perplexity_obstacle:
            emit_note(f"{source}: {obstacle}")
    return [_with_bytes(tally, size) for tally in tallies]


def _with_bytes(tally: Tally, size: int) -> EvaluationInBytes:
    bits = bits_per_byte(tally.totals.log10, size) if tally.scorer.is_normalised else math.nan
    return EvaluationInBytes(**asdict(tally.totals), bytes=size, bits_per_byte=bits)
