"""The settings that determine the contents of an index, and are saved in its file.

They are complete and checked, unlike the `BuildOptions` in options.py that they usually come from.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cstlm.errors import require_whole_number
from cstlm.text.tokens.settings import TEXT_RULES_VERSION, TextSettings

if TYPE_CHECKING:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

MAX_DEPTH = 10_000
_DEFAULT_DEPTH = {"word": 10, "char": 50}


@dataclass(frozen=True)
class IndexSettings:
    """How the text is tokenized, and the n-gram lengths covered by the cache and the discounts."""

    text: TextSettings
    cache_depth: int  # the paper's m̂; 0 means no cache
    discount_depth: int  # the paper's m̄

    @classmethod
    def of(
        cls,
        unit: str = "word",
        lowercase: bool = False,
        min_count: int = 1,
        cache_depth: int | None = None,
        discount_depth: int | None = None,
        prose: bool = False,
        verbatim: bool = False,
        rules: int = TEXT_RULES_VERSION,
        tokenizer: "Tokenizer | None" = None,
    ) -> "IndexSettings":
        """Check the options, and fill in the depths that suit the unit."""
        text = TextSettings(unit, lowercase, min_count, prose, verbatim, rules, tokenizer)
        if cache_depth is None:
            cache_depth = _DEFAULT_DEPTH[unit]
        if discount_depth is None:
            discount_depth = _DEFAULT_DEPTH[unit]
        return cls(
            text,
            require_whole_number("the cache depth", cache_depth, 0, MAX_DEPTH),
            require_whole_number("the discount depth", discount_depth, 1, MAX_DEPTH),
        )

    def options(self) -> dict[str, str | int | bool]:
        """Return the arguments of `of` that give these settings, with a tokenizer as its name."""
        depths = {"cache_depth": self.cache_depth, "discount_depth": self.discount_depth}
        return self.text.options() | depths
