"""Refuses a corpus that is too large while it is being read, and not an hour later."""

from cstlm.errors import Error
from cstlm.memory import available_memory

MOST_TOKENS = 2**35
_BYTES_A_TOKEN, _WIDE_BYTES_A_TOKEN = 16, 26
_WIDE_FROM = 1_200_000_000  # about where positions start to need 64 bits
_SMALL = 1 << 20  # tokens, below which nothing is checked
_SURE_MARGIN = 0.8  # of an estimate from the corpus's start, which may not be typical


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"


class Capacity:
    def __init__(self, name: str) -> None:
        self._name = name
        self._available: int | None = None

    def check(self, tokens: int, share_read: float | None) -> None:
        """`tokens` have been read, and they are `share_read` of the corpus, if that is known."""
        if tokens < _SMALL:
            return
        if self._available is None:
            self._available = available_memory() + 4 * tokens
        expected = tokens / share_read if share_read else tokens
        each = _WIDE_BYTES_A_TOKEN if expected > _WIDE_FROM else _BYTES_A_TOKEN
        about = f"{'about' if share_read else 'over'} {expected / 1e6:,.0f} million tokens"
        least = max(tokens, _SURE_MARGIN * expected)
        if least > MOST_TOKENS:
            raise Error(
                f"{self._name} has {about}, and an index holds {MOST_TOKENS:,}; use a part of it"
            )
        if least * each > self._available:
            raise Error(
                f"{self._name} has {about}, so its build needs {_size(expected * each)} of memory, "
                f"and there is {_size(self._available)}; use a larger machine or a part of it"
            )
