"""The corpus as it reads, round one place."""
