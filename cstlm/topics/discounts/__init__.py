"""The discounts, and Algorithm 4."""
