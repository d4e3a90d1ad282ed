import numpy as np
from numpy.typing import NDArray

def add_in_order(total: float, terms: NDArray[np.float64]) -> float: ...
