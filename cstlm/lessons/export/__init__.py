"""A lesson on paper or on a projector: a handout, a worksheet, its key, and slides."""
