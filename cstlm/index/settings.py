"""Everything that decides the bytes of an index."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cstlm.errors import require_whole_number
from cstlm.text.tokens.settings import RULES, TextSettings

if TYPE_CHECKING:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

MAX_DEPTH = 10_000
_DEFAULT_DEPTH = {"word": 10, "char": 50}


@dataclass(frozen=True)
class IndexSettings:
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
        rules: int = RULES,
        tokenizer: "Tokenizer | None" = None,
    ) -> "IndexSettings":
        """Check the options, and fill in the depths that suit the unit."""
        text = TextSettings(unit, lowercase, min_count, prose, verbatim, rules, tokenizer)
        cache, discount = (
            _DEFAULT_DEPTH[unit] if depth is None else depth
            for depth in (cache_depth, discount_depth)
        )
        return cls(
            text,
            require_whole_number("the cache depth", cache, 0, MAX_DEPTH),
            require_whole_number("the discount depth", discount, 1, MAX_DEPTH),
        )

    def options(self) -> dict[str, str | int | bool]:
        """The arguments of `of` that give these settings, with a tokenizer as its name."""
        depths = {"cache_depth": self.cache_depth, "discount_depth": self.discount_depth}
        return self.text.options() | depths
