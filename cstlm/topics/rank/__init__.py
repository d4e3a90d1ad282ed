"""The wavelet tree, and the queries on it."""
