"""Files to sentences to symbols, and the vocabulary."""
