"""Exports a lesson as a handout, a worksheet, an answer key, slides or a programming lab.

Read `documents.py` first: it decides what each kind of document contains. `html.py` and
`markdown.py` format a document, and `writing.py` chooses between them and writes the file.
`lab_files.py` is separate, because a lab does not use the lesson's pages.
"""
