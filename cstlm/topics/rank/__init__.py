"""The wavelet tree and its queries: RANK, SELECT and interval-symbols. Start with `page.py`."""
