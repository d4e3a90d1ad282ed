"""What all the explorer's topics share: base classes for pages, the session, and common panes.

A page answers one question about a model, and says what to show without saying where. The pages
themselves are in `cstlm.topics`, and the app that displays them is in `cstlm.tui`.

Read `page.py` first: it explains how to add a page. Then read `session.py`, which holds the model
that the pages explore. The other modules fall into these groups:

- links to a screen from the command line: `address.py`
- more base classes: `sentence_page.py`, `contexts_page.py`
- parts of pages: `panes/`, `narration.py`, `model_keys.py`, `glossary.py`, `paths.py`
- slow work on other threads: `background.py`, `build_job.py`, `held_out_text.py`
- material for lessons: `fact_context.py`, `example_finders.py`, `index_figures.py`
- tables that the command line prints too: `reports.py`
"""
