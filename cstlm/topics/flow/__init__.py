"""How all of the probability flows down the levels, and what of it reaches one word."""
