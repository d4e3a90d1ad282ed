"""Succinct data structures, which answer queries on data without first decompressing it.

The index is made of these structures, but nothing here knows about language. Each one's module
docstring gives its purpose, space, costs, source and an example.

    _bitvector      bits with rank and select; read this one first
    _rrr            compressed bits with rank
    _packed         integers of one fixed width
    _dac            integers of which most are small (directly addressable codes)
    elias_fano      non-decreasing integers
    _wavelet        a sequence with rank and select for any symbol; RANK is in `_wavelet_rank.pxd`
    _parentheses    the shape of a tree

A structure is stored as its *parts*: named arrays of 64-bit words (`storage.py`). A function builds
the parts, and a class opens them, whether they were just built or are mapped from an index file.
Each compiled structure is a plain C struct with inline functions (`_name.pxd`), and a thin class
that keeps the arrays alive and checks the arguments that Python passes in (`_name.pyx`).

Positions count from 0, and ranges are half-open: `start` is included and `stop` is not.
"""
