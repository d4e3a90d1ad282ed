"""The suffix tree."""
