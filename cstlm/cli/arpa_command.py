"""`cstlm arpa`."""

from argparse import Namespace
from functools import partial

from cstlm.cli.index_commands import open_store
from cstlm.cli.output import note, print_json, progress_bars
from cstlm.errors import FileError
from cstlm.index.discounts import fallback_note
from cstlm.index.file_format import is_index_file
from cstlm.index.sources import as_path
from cstlm.model.arpa import require_finite, write_arpa
from cstlm.model.engine import Engine
from cstlm.parallel import thread_count
from cstlm.safe_write import check_output
from cstlm.text.visible import visible
from cstlm.topics.numbers import byte_size

_USUAL_KENLM_MAX_ORDER = 6


def _kenlm_note(order: int) -> str | None:
    """Why KenLM may refuse a file of this order."""
    if order == 1:
        return "KenLM cannot load a model of order 1; for KenLM, give --order 2 or more"
    if order > _USUAL_KENLM_MAX_ORDER:
        return (
            f"KenLM is usually compiled for orders up to {_USUAL_KENLM_MAX_ORDER}, and then cannot "
            f"load this file; compile it with -DKENLM_MAX_ORDER={order} (for its Python module, "
            f"set MAX_ORDER={order}), or give a lower --order"
        )
    return None


def arpa(arguments: Namespace) -> None:
    require_finite(arguments.order)
    target = as_path(arguments.output)
    check_output(target, [arguments.source])
    if is_index_file(target):
        raise FileError(f"{target} is an index; choose another name for the ARPA file")
    engine = Engine(open_store(arguments), arguments.order, arguments.smoothing)
    note(fallback_note(engine.store.discounts.sets_in_use(engine.order, engine.smoothing)))
    with progress_bars() as show:
        threads = thread_count(arguments.threads)
        counts = write_arpa(engine, target, threads, partial(show, "Write the n-grams"))
    if len(counts) < arguments.order:
        note(f"no sentence has more than {len(counts)} tokens, so that is the file's order")
    note(_kenlm_note(len(counts)))
    if arguments.format == "json":
        print_json({"order": len(counts), "ngrams": counts})
    else:
        size = byte_size(target.stat().st_size)
        print(
            f"{visible(arguments.output)}: {sum(counts):,} n-grams to order {len(counts)}; {size}"
        )
