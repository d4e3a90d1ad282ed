"""The Textual widgets that display a `Frame`.

Read `page_view.py` first. It arranges one `PaneView` for each pane of the page. `input_line.py` and
`corpus_editor.py` take typed text.
"""
