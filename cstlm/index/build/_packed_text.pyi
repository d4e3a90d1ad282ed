import numpy as np
from numpy.typing import NDArray

PADDING_BYTES: int

def symbols_to_bytes(symbols: NDArray[np.uint32], width: int) -> NDArray[np.uint8]: ...

class LoadedText:
    def __init__(self, padded: NDArray[np.uint8], width: int) -> None: ...
