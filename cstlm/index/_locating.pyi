from numpy.typing import ArrayLike

from cstlm.index._fm_index import FmIndex
from cstlm.succinct._wavelet_batch import SymbolLister
from cstlm.succinct.storage import WordArray

def locate_rows(index: FmIndex, lister: SymbolLister, rows: ArrayLike) -> WordArray: ...
