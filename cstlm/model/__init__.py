"""Kneser-Ney probabilities from an index: Algorithm 3 as written, and tuned for whole files."""
