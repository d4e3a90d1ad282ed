"""Sentences drawn from a model."""

from itertools import islice
from random import Random

from cstlm.model.scorer import Scorer
from cstlm.text.tokens._query_encoder import split_sentences

MOST_TOKENS = 1000


def generate(scorer: Scorer, prefix: str, random: Random, most: int) -> tuple[str, list[str]]:
    """The whole sentence, and the tokens that were drawn after the prefix."""
    symbols = islice(scorer.draws(scorer.encode_context(prefix, True), random), most)
    tokens = [scorer.outcome_name(symbol) for symbol in symbols]
    if tokenizer := scorer.text.tokenizer:
        return prefix.rstrip() + tokenizer.joined(tokens, opens=not prefix.strip()), tokens
    if scorer.text.by_character:
        return "".join([prefix, *tokens]), tokens
    parts = split_sentences(prefix.encode(), scorer.text.scanner_mode, False)
    return " ".join([*(word for _, words in parts for word in words), *tokens]), tokens
