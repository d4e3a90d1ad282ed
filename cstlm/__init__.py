"""An exact infinite-order Kneser-Ney language model on a compressed suffix tree.

Only the names in `__all__` are public. The modules below are free to change.
"""

from cstlm.errors import Error
from cstlm.index.api import Index
from cstlm.model.api import Model

__all__ = ["Error", "Index", "Model"]
