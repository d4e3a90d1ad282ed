from numpy.typing import ArrayLike

from cstlm.index._fm_index import FmIndex
from cstlm.succinct.storage import WordArray

def locate_rows(index: FmIndex, rows: ArrayLike) -> WordArray: ...
def rows_of_positions(index: FmIndex, start: int, stop: int) -> WordArray: ...
