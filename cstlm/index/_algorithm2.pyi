from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.cache_rule import CacheRule

def precompute(tree: SuffixTree, rule: CacheRule) -> list[tuple[int, list[int]]]: ...
