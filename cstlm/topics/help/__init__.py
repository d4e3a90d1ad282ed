"""The help that F1 shows for any page. The only page is in `page.py`."""
