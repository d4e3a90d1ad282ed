"""Backward search."""
