"""From UTF-8 bytes to text: finds the text in a file that also holds other things.

Start with `text_file.py`, which works out a file's format and chooses one of these readers:

- `documents.py` is for documents. Their readers are `web_pages.py` (HTML), `zipped_documents.py`
  (EPUB, Word and OpenDocument) and `pdf.py`, whose paragraphs are found by `pdf_layout.py`.
- `records.py` is for files of records in which some fields hold the text. The formats themselves
  are in `json_records.py`, `tables.py` (CSV and TSV) and `parquet.py`. `field_choice.py` decides
  which fields to read, and `field_paths.py` follows a dotted name such as `messages.content`.
- `annotated.py` is for text mixed with ids, times or annotations, such as FASTA and subtitles.

`gutenberg.py` removes the header and licence from a book. `line_map.py` remembers where each piece
of text came from, so that results can point to a line of the original file.
"""
