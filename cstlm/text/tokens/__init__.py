"""From sentences to symbols: splits text into tokens, and numbers the tokens.

A token is a word, a character or a subword piece. A symbol is a token's number in the vocabulary.
Symbols 0 and 1 are the sentinels $ (end of the text) and # (sentence boundary).

Start with `settings.py`, which says how text is normalised and split, and then read:

- `_scanner.pxd`, which splits UTF-8 into words or characters;
- `_corpus_encoder.pyx`, which encodes a corpus and collects its vocabulary;
- `_vocabulary.pyx` and `vocabulary.py`, which hold the finished vocabulary;
- `_query_encoder.pyx`, which encodes text to be scored with that vocabulary.

Two optional steps rewrite the text before the scanner sees it. `prose.py` and `sentence_ends.py`
split running prose into sentences. `subword_tokenizer.py` and `subword_spelling.py` split text into
subword pieces, written so that the scanner takes each piece for a word. `subword_losses.py` finds
text that the pieces do not spell.

`patterns.py` parses search patterns, and `_similar_words.pyx` finds spelling suggestions for an
unknown word.
"""
