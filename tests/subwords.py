"""Small tokenizers of the usual kinds, trained on the spot so that nothing is downloaded."""

import json
from functools import cache
from itertools import cycle
from operator import add

from tokenizers import Regex, Tokenizer, decoders, models, normalizers, pre_tokenizers, trainers

import cstlm

KINDS = ("bytes", "fallback", "wordpiece", "unigram")
# The first bytes of ▁. They appear on screen if subword tokens are mistaken for text and tokenised.
TOKENISED_TWICE = "⟨E2⟩⟨96⟩"


@cache
def story_sentences():
    """Return the sentences of sample:force, with ordinary spacing around punctuation."""
    sentences = cstlm.Index.build("sample:force").find("<s>", None)
    return [each.replace(" .", ".").replace(" ,", ",") for each in sentences]


def _untrained(kind):
    """Return a tokenizer of one of the KINDS or of the kind "merging", and its trainer."""
    sizes = {"vocab_size": 500, "show_progress": False}
    if kind in ("bytes", "merging"):  # as GPT-2's
        tokenizer = Tokenizer(models.BPE())
        tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        if kind == "merging":  # as Qwen's, which keeps line breaks with the punctuation before them
            words = pre_tokenizers.Split(Regex(r" ?\w+| ?[^\s\w]+\n*|\s+"), "isolated")
            as_bytes = pre_tokenizers.ByteLevel(add_prefix_space=False, use_regex=False)
            tokenizer.pre_tokenizer = pre_tokenizers.Sequence([words, as_bytes])
        tokenizer.decoder = decoders.ByteLevel()
        alphabet = pre_tokenizers.ByteLevel.alphabet()
        ends = ["<|endoftext|>"]
        return tokenizer, trainers.BpeTrainer(
            initial_alphabet=alphabet, special_tokens=ends, **sizes
        )
    if kind == "wordpiece":  # as BERT's
        tokenizer = Tokenizer(models.WordPiece(unk_token="[UNK]"))
        tokenizer.normalizer = normalizers.BertNormalizer(lowercase=False)
        tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
        tokenizer.decoder = decoders.WordPiece()
        return tokenizer, trainers.WordPieceTrainer(special_tokens=["[UNK]", "[SEP]"], **sizes)
    words = pre_tokenizers.Sequence([pre_tokenizers.Metaspace(), pre_tokenizers.Punctuation()])
    special = ["<unk>", "<s>", "</s>"]
    if kind == "unigram":  # as T5's
        tokenizer = Tokenizer(models.Unigram())
        tokenizer.pre_tokenizer = words
        tokenizer.decoder = decoders.Metaspace()
        return tokenizer, trainers.UnigramTrainer(
            special_tokens=special, unk_token="<unk>", **sizes
        )
    tokenizer = Tokenizer(models.BPE(byte_fallback=True))  # as Llama's
    tokenizer.pre_tokenizer = words
    steps = [decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()]
    tokenizer.decoder = decoders.Sequence([*steps, decoders.Strip(" ", 1, 0)])
    return tokenizer, trainers.BpeTrainer(special_tokens=special, **sizes)


@cache
def trained_tokenizer(kind):
    """Return a tokenizer of one of the KINDS or of the kind "merging", trained on the story."""
    tokenizer, trainer = _untrained(kind)
    endings = cycle(["\n", "\n\n"] if kind == "merging" else [""])
    tokenizer.train_from_iterator(map(add, story_sentences(), endings), trainer)
    definition = json.loads(tokenizer.to_str())
    if kind == "fallback":
        pieces = definition["model"]["vocab"]
        pieces |= {f"<0x{byte:02X}>": len(pieces) + byte for byte in range(256)}
    return Tokenizer.from_str(json.dumps(definition))


def write_story_and_tokenizer(folder, kind="bytes"):
    """Write story.txt and tokenizer.json into the folder."""
    trained_tokenizer(kind).save(str(folder / "tokenizer.json"))
    (folder / "story.txt").write_text("\n".join(story_sentences()) + "\n", "utf-8")
