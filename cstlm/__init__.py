"""An exact infinite-order Kneser-Ney language model on a compressed suffix tree.

`Index` builds and searches the index of a corpus, and `Model` scores text with it. Only the names
in `__all__`, here and in `cstlm.kenlm`, are public. The other modules may change.

To read the code, start from the bottom: `succinct/` has the compressed data structures, `text/`
turns files into symbols, `index/` builds the suffix tree over the symbols, and `model/` computes
probabilities from the tree. The remaining packages explain and display what those four do.
"""

import sys
from importlib import import_module

from cstlm.pickling import RemovedModuleFinder

sys.meta_path.append(RemovedModuleFinder())

TYPE_CHECKING = False  # Importing typing would slow every command.

__all__ = [
    "Error",
    "Index",
    "LanguageModel",
    "Model",
    "State",
    "board",
    "check",
    "check_lab",
    "compare",
    "explain",
    "mix",
    "search",
]

if TYPE_CHECKING:
    from cstlm.errors import Error
    from cstlm.lessons.labs.checking import check_lab
    from cstlm.model.api import LanguageModel, Model, compare, mix
    from cstlm.model.fast._states import State
    from cstlm.model.index_api import Index
    from cstlm.notebook.check import check
    from cstlm.notebook.explanation import explain
    from cstlm.notebook.search import board, search
else:
    # Each public name is imported when it is first used. A command can then catch Ctrl-C from its
    # very start, and a program that only scores never loads Rich.
    _MODULES = {
        "Error": "errors",
        "Index": "model.index_api",
        "LanguageModel": "model.api",
        "Model": "model.api",
        "State": "model.fast._states",
        "compare": "model.api",
        "mix": "model.api",
        "check": "notebook.check",
        "check_lab": "lessons.labs.checking",
        "explain": "notebook.explanation",
        "search": "notebook.search",
        "board": "notebook.search",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cstlm' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"cstlm.{_MODULES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
