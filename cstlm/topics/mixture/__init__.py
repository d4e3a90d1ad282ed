"""A mixture: what each of its parts gives a word."""
