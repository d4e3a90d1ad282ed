"""Opens a command's sources, as its options ask."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from cstlm.cli.arguments import UNSET, build_options
from cstlm.cli.output import build_progress
from cstlm.errors import UsageError
from cstlm.model.mixing.mixture import all_varied
from cstlm.model.scorer import Scorer
from cstlm.model.sources import OpenOptions, open_scorer
from cstlm.text.files.byte_sources import STANDARD_INPUT


def changes_of(order: object, method: object) -> dict[str, Any]:
    """What is not given stays as the source has it."""
    return ({} if order is UNSET else {"order": order}) | ({"method": method} if method else {})


def open_as_stored(arguments: Namespace, source: str) -> Scorer:
    with build_progress() as progress:
        return open_scorer(
            source, OpenOptions(build_options(arguments), arguments.threads, progress)
        )


def require_one_input(*names: str) -> None:
    if names.count(STANDARD_INPUT) > 1:
        raise UsageError("the input can be read only once; name a file in place of one -")


def open_models(arguments: Namespace, sources: Sequence[str], text: str = "") -> list[Scorer]:
    """`text` is the file that they are to be given."""
    require_one_input(*sources, text)
    stored = [open_as_stored(arguments, source) for source in sources]
    return all_varied(stored, changes_of(arguments.order, arguments.smoothing))


def open_model(arguments: Namespace) -> Scorer:
    return open_models(arguments, [arguments.source])[0]
