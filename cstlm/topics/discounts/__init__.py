"""Kneser-Ney's discounts, and Algorithm 4, which tallies the counts that they are estimated from.

Start with `page.py`. The traces come from `cstlm/explanations/index/discounts.py`.
"""
