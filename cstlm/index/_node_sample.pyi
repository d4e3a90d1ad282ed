from cstlm.index._suffix_tree import SuffixTree
from cstlm.succinct.storage import WordArray

def survey_nodes(tree: SuffixTree, stride: int) -> WordArray: ...
