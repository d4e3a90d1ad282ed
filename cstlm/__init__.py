"""An exact infinite-order Kneser-Ney language model on a compressed suffix tree.

Only the names in `__all__` are public. The modules below are free to change.
"""

from typing import TYPE_CHECKING

from cstlm.errors import Error
from cstlm.index.api import Index
from cstlm.model.api import Model, engine_of
from cstlm.model.state import State

if TYPE_CHECKING:
    from cstlm.render.explanation import Explanation

__all__ = ["Error", "Index", "LanguageModel", "Model", "State", "explain"]

LanguageModel = Model  # kenlm has both names


def explain(model: Model, sentence: str | bytes) -> "Explanation":
    """Every level of every word, and why it scored so. The result draws itself.

    It is text for `print`, coloured text for `rich.print`, and HTML in Jupyter.
    """
    from cstlm.render.explanation import Explanation  # Rich is slow to import

    return Explanation.of(engine_of(model), sentence)
