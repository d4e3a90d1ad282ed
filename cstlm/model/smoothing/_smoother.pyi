import numpy as np
from numpy.typing import NDArray

from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.store import Store
from cstlm.model.smoothing._methods import Method

class Smoother:
    tree: SuffixTree
    method: Method
    discounts: NDArray[np.float64]
    def __init__(self, store: Store, order: int | None, method: Method) -> None: ...
