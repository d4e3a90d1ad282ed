"""From a path to UTF-8 bytes: the first step in reading a text.

Read the modules in the order in which a file passes through them:

- `byte_sources.py` opens a file, a folder, a pipe or a string, and reads it in chunks.
- `compression.py` decompresses the chunks if necessary.
- `open_file.py` opens each file in turn, and looks inside folders and archives.
  `archives.py` lists the files of a zip or tar archive for it.
- `signatures.py` refuses files that are not text, such as images.
  `model_signatures.py` recognises language models for it, and `arpa_detection.py` finds an ARPA
  model that follows a very long preamble.
- `encodings.py` detects the character encoding and converts it to UTF-8.
- `utf8_text.py` applies those last two, unifies line breaks, and splits chunks into lines.

`read_options.py` holds the user's choices about reading. Two modules are not on this route.
`checksums.py` lets a pickle notice a changed file, and `hugging_face.py` finds the files of a
tokenizer or a neural model, and downloads them if necessary.
"""
