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
from cstlm.trace.numbers import byte_size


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
    if arguments.format == "json":
        print_json({"order": len(counts), "ngrams": counts})
    else:
        size = byte_size(target.stat().st_size)
        print(
            f"{visible(arguments.output)}: {sum(counts):,} n-grams to order {len(counts)}; {size}"
        )
