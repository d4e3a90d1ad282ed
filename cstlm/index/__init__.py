"""The compressed suffix tree, its counts and discounts, how it is built, and its file."""
