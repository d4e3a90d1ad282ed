"""Generates sentences by sampling from a model, one token at a time."""

from itertools import islice
from random import Random

from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.sampling import EXACT_SAMPLING, Sampling
from cstlm.text.tokens._query_encoder import split_sentences

DEFAULT_MAX_TOKENS = 1000


def generate(
    scorer: Scorer,
    prefix: str,
    random: Random,
    max_tokens: int,
    sampling: Sampling = EXACT_SAMPLING,
) -> tuple[str, list[str]]:
    """Continue `prefix` at random. Return the whole sentence, and the sampled tokens."""
    context = scorer.encode_context(prefix, bos=True)
    symbols = islice(scorer.sample_symbols(context, random, sampling), max_tokens)
    tokens = [scorer.outcome_name(symbol) for symbol in symbols]
    if tokenizer := scorer.text.tokenizer:
        return prefix.rstrip() + tokenizer.joined(tokens, opens=not prefix.strip()), tokens
    if scorer.text.by_character:
        return "".join([prefix, *tokens]), tokens
    parts = split_sentences(prefix.encode(), scorer.text.scanner_mode, has_lines=False)
    prefix_words = [word for _, words in parts for word in words]
    return " ".join(prefix_words + tokens), tokens
