"""Exports a staged lesson as a handout, a worksheet, an answer key or slides.

Read `documents.py` first: it decides what each kind of document contains. `html.py` and
`markdown.py` format a document, and `writing.py` chooses between them and writes the file.
"""
