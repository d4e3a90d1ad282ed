import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother
from cstlm.succinct._packed import PackedArray

def visit_edge(
    smoother: Smoother, boundaries: PackedArray | tuple[int, int], node: object
) -> tuple[int, int, int, int, int]: ...
def tally_counts(visits: NDArray[np.int64], depth: int) -> NDArray[np.int64]: ...
