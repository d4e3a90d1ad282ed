"""Reading the corpus around one position. The only page is in `page.py`."""
