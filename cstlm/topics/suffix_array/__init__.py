"""The rows of the suffix array, and the LF mapping."""
