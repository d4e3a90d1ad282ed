"""Succinct data structures. Nothing here knows about language.

Each structure is a plain C struct with inline functions (`_name.pxd`), and a thin class that owns
its arrays and checks what Python passes in (`_name.pyx`). Ranges are half-open throughout.
"""
