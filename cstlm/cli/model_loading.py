"""Opens the SOURCE arguments of a subcommand as scorers, with the options on the command line.

`cstlm.model.sources` does the opening. This module adds the progress bars, and applies `--order`
and `--smoothing`.
"""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from cstlm.cli.output import build_progress_bars
from cstlm.cli.shared_arguments import UNSET, build_options_from
from cstlm.errors import UsageError
from cstlm.model.mixing.mixture import apply_settings
from cstlm.model.scorer import Scorer
from cstlm.model.sources import OpenOptions, open_scorer
from cstlm.text.files.byte_sources import STANDARD_INPUT


def setting_changes(order: object, method: object) -> dict[str, Any]:
    """Return the model settings to change. An option that was not given changes nothing."""
    changes = {}
    if order is not UNSET:
        changes["order"] = order
    if method:
        changes["method"] = method
    return changes


def open_as_stored(arguments: Namespace, source: str) -> Scorer:
    """Open a source without applying `--order` or `--smoothing`. A corpus is indexed first."""
    with build_progress_bars() as progress:
        options = OpenOptions(build_options_from(arguments), arguments.threads, progress)
        return open_scorer(source, options)


def require_stdin_at_most_once(*names: str) -> None:
    if names.count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can be read only once; name a file for all but one input")


def open_models(arguments: Namespace, sources: Sequence[str], text_file: str = "") -> list[Scorer]:
    """Open the sources, and apply `--order` and `--smoothing` to those that can take them.

    `text_file` names the text that the caller will score. It is needed only to check that
    standard input is not read twice.
    """
    require_stdin_at_most_once(*sources, text_file)
    stored = [open_as_stored(arguments, source) for source in sources]
    return apply_settings(stored, setting_changes(arguments.order, arguments.smoothing))


def open_model(arguments: Namespace) -> Scorer:
    """Open the subcommand's one SOURCE, and apply `--order` and `--smoothing`."""
    return open_models(arguments, [arguments.source])[0]
