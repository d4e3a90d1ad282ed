"""The explorer: a Textual app that displays the pages of `cstlm.topics` and `cstlm.lessons`.

This package is installed as `cstlm.tui`. It computes nothing about the model itself. A key press
goes through three modules, which are best read in this order:

1. `navigation.py` turns the current `Position` and the key into a new position.
2. `frame.py` turns the position into a `Frame`, the complete content of one screen.
3. `app.py` runs those two steps on a background thread, and shows the frame in `widgets/`.

`views.py` lists the pages, and `subject.py` keeps them on one pattern and sentence. `main.py`
parses the command line, `command_line.py` writes one for any screen, and `launch.py` opens the
first model. `serving/` offers the explorer in a browser. Only `app.py`, `themes.py` and `widgets/`
import Textual.
"""
