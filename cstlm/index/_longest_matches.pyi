import numpy as np
from numpy.typing import NDArray

from cstlm.index._suffix_tree import SuffixTree

def longest_matches(tree: SuffixTree, symbols: NDArray[np.uint32]) -> NDArray[np.int64]: ...
