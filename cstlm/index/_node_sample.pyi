from cstlm.index._suffix_tree import SuffixTree
from cstlm.succinct.storage import WordArray

def sample_inner_nodes(tree: SuffixTree, stride: int) -> WordArray: ...
