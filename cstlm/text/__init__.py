"""Turns files into the symbols that the index is built from and that the model scores.

A file goes through four steps. Each is a stream, so a corpus need not fit in memory as text.

1. From a path to bytes, in `files/`. The file is found, decompressed and converted to UTF-8.
2. From bytes to text, in `formats/`. If the file is JSON, a table, FASTA or the like, its text is
   extracted, and each piece remembers the line that it came from.
3. From text to sentences, in `sentence_blocks.py`. The text is normalised and handed on in blocks
   with one sentence on each line. Running prose is split into sentences first.
4. From sentences to symbols, in `tokens/`. Each sentence is split into tokens (words, characters
   or subword pieces), and each token is replaced by its number in the vocabulary: its symbol.

Read `sentence_blocks.py` first, since it drives steps 1 to 3. Then read `corpus.py`, which applies
step 4 to a whole corpus and returns the sequence that is indexed.

The other modules support these steps:

- `notes.py` tells the user about guesses and surprises that are not errors.
- `text_warnings.py` reports characters that are not read as they are written.
- `nul_bytes.py` replaces NUL bytes with spaces.
- `writing_style.py` guesses whether a text is prose, is wrapped, has no spaces, or lists names.
- `input_fields.py` finds out which of the user's fields a command's input files have.
- `samples.py` provides the corpora that come with cstlm.
- `visible.py` makes control characters safe to print.
"""
