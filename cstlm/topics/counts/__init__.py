"""A pattern's counts and contexts, and Algorithm 1."""
