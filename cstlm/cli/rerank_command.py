"""`cstlm rerank`."""

from argparse import Namespace

from cstlm.cli.model_loading import open_models
from cstlm.cli.output import print_json
from cstlm.draw.marks import plain
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.mixture_sentence import read_sentence
from cstlm.index.sources import text_source
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.rerank import Candidate, reranked
from cstlm.text.files.byte_sources import Chunks
from cstlm.text.formats.detection import lines_of, utf8_chunks
from cstlm.text.visible import visible


def _why(scorer: Scorer, winner: Candidate, second: Candidate) -> dict[str, object]:
    """The word at which the winner gains most on the runner-up."""
    comparison = Comparison(read_sentence(scorer, second.text), scorer, winner.text)
    theirs, ours, gain = max(comparison.pairs, key=lambda pair: pair.difference)
    word = None if ours is None else comparison.second.tokens[ours]
    rival = None if theirs is None else comparison.first.tokens[theirs]
    quoted = comparison.first.formatter.quoted
    if winner.log10 <= second.log10:
        text = "It wins by its own total or its length: the model does not prefer it."
    else:
        where = f"at {quoted([word])}" if word else f"by leaving out {quoted([rival or ''])}"
        against = f" against {quoted([rival])}" if word and rival and word != rival else ""
        text = plain(f"It gains most {where}{against}: {gain:.3f} in log10.")
    return {"place": ours, "word": word, "rival": rival, "gain": gain, "text": text}


def run_rerank(arguments: Namespace) -> None:
    source = text_source(arguments.file)
    (scorer,) = open_models(arguments, [arguments.source], arguments.file)
    lines = lines_of(utf8_chunks(source, iter(Chunks(source)), arguments.encoding))
    for group in reranked(scorer, source.name, lines, arguments.weight, arguments.word_bonus):
        why = _why(scorer, *group[:2]) if arguments.why and group[1:] else None
        for each in group[: arguments.top]:
            if arguments.format == "json":
                print_json(each._asdict() | ({"why": why} if why else {}))
            else:
                print(
                    visible(each.id),
                    f"{each.total:.6f}",
                    f"{each.log10:.6f}",
                    visible(each.text),
                    sep="\t",
                )
                print(f"  {why['text']}\n" if why else "", end="")
            why = None
