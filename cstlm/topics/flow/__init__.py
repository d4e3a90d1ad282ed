"""Shows how probability flows from the longest context down to the uniform level.

The recursion builds a word's probability from the bottom level up. This topic shows the same sum
from the top down: each level gives some of the mass that reaches it to the words it has seen, and
passes the rest to the level below. Start with `steps.py`, which computes those amounts.
`picture.py` draws them, `narration.py` puts them into words, and `page.py` combines the two.
"""
