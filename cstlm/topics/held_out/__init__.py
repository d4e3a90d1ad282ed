"""A test file, scored."""
