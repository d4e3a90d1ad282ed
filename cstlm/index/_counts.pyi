from typing import TypeAlias

from cstlm.index._suffix_tree import SuffixTree
from cstlm.succinct.storage import WordArray

_Followers: TypeAlias = tuple[int, int, int, int]

def continuation_count(
    tree: SuffixTree, start: int, stop: int, use_cache: bool
) -> tuple[int, int, int]: ...
def continuation_counts_and_ranks(
    tree: SuffixTree, ranges: WordArray
) -> tuple[WordArray, WordArray]: ...
def node_values(tree: SuffixTree, node: int) -> tuple[list[int], tuple[int, int]]: ...
def followers(
    tree: SuffixTree, start: int, stop: int, length: int, is_prime: bool, use_cache: bool
) -> tuple[_Followers, int, int]: ...
def correct_boundary(
    frequency: int, left: int, counts: _Followers
) -> tuple[int, int, _Followers]: ...
