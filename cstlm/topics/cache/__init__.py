"""The cache of counts."""
