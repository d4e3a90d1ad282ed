import numpy as np
from numpy.typing import NDArray

class FollowerList:
    symbols: NDArray[np.uint32]
    shares: NDArray[np.float64]
    def __len__(self) -> int: ...
    @property
    def total(self) -> float: ...
    @property
    def largest_first(self) -> NDArray[np.intp]: ...
    def shares_of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]: ...

def symbol_at(
    point: float,
    base_sums: NDArray[np.float64],
    base_weight: float,
    terms: list[tuple[float, FollowerList]],
) -> int: ...
