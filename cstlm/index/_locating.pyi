import numpy as np
from numpy.typing import ArrayLike, NDArray

from cstlm.index._fm_index import FmIndex
from cstlm.succinct.storage import WordArray

def locate_rows(index: FmIndex, rows: ArrayLike) -> WordArray: ...
def read_stretches(index: FmIndex, numbers: ArrayLike) -> tuple[WordArray, NDArray[np.uint32]]: ...
