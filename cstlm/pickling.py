"""The one entry point that pickles name, and the names that older pickles need.

A pickle of a Model or an Index is a call of `restore` with a format number, the class's public
name and plain data. It names nothing else in cstlm, so any other module may move. This module and
`restore` must keep their names for good. Plain results, such as an Evaluation, pickle by the name
of their class, so moving one of those needs an entry in `_OLD_NAMES`.

`import cstlm` imports this module, so it must import nothing slow.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec

from cstlm.errors import FileError

TYPE_CHECKING = False  # Importing typing would slow every command.
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

FORMAT = 3  # Formats 1 and 2 had no number, and named private modules.

_OLD_METHODS = (
    "Absolute", "AddK", "FixedKneserNey", "Interpolated", "KneserNey", "LongestMatch",
    "MaximumLikelihood", "ModifiedKneserNey", "StupidBackoff", "TunedKneserNey", "WittenBell",
)  # fmt: skip
# For each module that an older pickle may name: what it held then, and where that is today.
_OLD_NAMES = {
    "cstlm.index.api": {"Index": "cstlm:Index"},
    "cstlm.index.store": {"_reopen": "cstlm.model.old_pickles:reopen_store"},
    "cstlm.model._methods": {
        name: f"cstlm.model.smoothing._methods:{name}" for name in _OLD_METHODS
    },
    "cstlm.model.api": {"_unpickled": "cstlm.model.old_pickles:restore_model"},
    "cstlm.model.documents": {"Document": "cstlm.model.tasks.documents:Document"},
    "cstlm.model.engine": {"Evaluation": "cstlm.model.scores:Evaluation"},
    "cstlm.model.model_file": {"Plan": "cstlm.model.old_pickles:OldPart"},
    "cstlm.model.overlap": {"Passage": "cstlm.model.tasks.overlap:Passage"},
    "cstlm.model.per_byte": {
        "EvaluationInBytes": "cstlm.model.tasks.bits_per_byte:EvaluationInBytes"
    },
    "cstlm.model.sources": {"Pickled": "cstlm.model.old_pickles:OldModel"},
    "cstlm.model.state": {"FullScoreReturn": "cstlm.kenlm:FullScoreReturn"},
    "cstlm.topics.scoring.breakdown": {
        "LevelRecord": "cstlm.explanations.sentence.records:LevelRecord",
        "TokenRecord": "cstlm.explanations.sentence.records:TokenRecord",
    },
    "cstlm.topics.scoring.explanation": {"WordPair": "cstlm.notebook.explanation:WordPair"},
    "cstlm.topics.search.notebook": {"SearchStep": "cstlm.notebook.search:SearchStep"},
}


def _resolve(name: str) -> "Any":
    """Return the object that "module:attribute" names."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def reduce_to_data(instance: object, public_name: str, data: object) -> tuple[object, ...]:
    """Return what `instance.__reduce__` should. A user's own subclass is pickled by its name."""
    is_subclass = type(instance) is not _resolve(public_name)
    return restore, (FORMAT, type(instance) if is_subclass else public_name, data)


def restore(format: int, kind: "str | Any", data: object) -> object:
    """Rebuild a pickled object. `kind` is a public name such as "cstlm:Model", or a subclass."""
    if format > FORMAT:
        raise FileError(f"this pickle has format {format}; upgrade cstlm to load it")
    return (_resolve(kind) if isinstance(kind, str) else kind)._from_pickled_data(data)


def provide_old_names(module_name: str) -> None:
    """Let older pickles find what this module once held. Each name is imported on demand."""
    old_names = _OLD_NAMES[module_name]

    def find(name: str) -> object:
        if name not in old_names:
            raise AttributeError(f"module {module_name!r} has no attribute {name!r}")
        return _resolve(old_names[name])

    vars(sys.modules[module_name])["__getattr__"] = find


class RemovedModuleFinder:
    """An import hook that supplies the removed modules of `_OLD_NAMES`.

    It comes last in `sys.meta_path`, so Python only asks it about modules that have no file.
    """

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _OLD_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to create an empty module."""

    def exec_module(self, module: "ModuleType") -> None:
        provide_old_names(module.__name__)
