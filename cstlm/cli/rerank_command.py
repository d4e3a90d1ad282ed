"""Carries out `cstlm rerank`, which reorders an n-best list using the model's scores.

In `cstlm.model.tasks`, `nbest_list` reads the candidates and `rerank` ranks them. This module
prints them.
"""

from argparse import Namespace

from cstlm.cli.model_loading import open_models
from cstlm.cli.output import print_json
from cstlm.draw.marks import plain
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.index.sources import text_source
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.nbest_list import read_nbest_list
from cstlm.model.tasks.rerank import Candidate, rerank_candidates
from cstlm.text.visible import visible


def _explain_win(scorer: Scorer, winner: Candidate, runner_up: Candidate) -> dict[str, object]:
    """Return the JSON of `--why`: the word at which the winner gains most on the runner-up."""
    comparison = Comparison(explain_sentence(scorer, runner_up.text), scorer, winner.text)
    best = max(comparison.pairs, key=lambda pair: pair.difference)
    other_word, word = comparison.tokens_of(best)
    gain = best.difference
    quoted = comparison.first.formatter.quoted
    if winner.log10 <= runner_up.log10:
        text = (
            "The model does not prefer this candidate, which wins on its original score or "
            "its length."
        )
    else:
        where = f"with {quoted([word])}" if word else f"by leaving out {quoted([other_word or ''])}"
        against = (
            f" instead of {quoted([other_word])}"
            if word and other_word and word != other_word
            else ""
        )
        text = plain(
            f"This candidate gains most {where}{against}: {gain:.3f} in log10 probability."
        )
    return {"place": best.second, "word": word, "rival": other_word, "gain": gain, "text": text}


def _print_candidate(candidate: Candidate, why: dict[str, object] | None, as_json: bool) -> None:
    if as_json:
        print_json(candidate._asdict() | ({"why": why} if why else {}))
        return
    scores = f"{candidate.total:.6f}\t{candidate.log10:.6f}"
    print(visible(candidate.id), scores, visible(candidate.text), sep="\t")
    if why:
        print(f"  {why['text']}")


def run_rerank(arguments: Namespace) -> None:
    """Print each group of competing candidates, best first."""
    source = text_source(arguments.file)
    (scorer,) = open_models(arguments, [arguments.source], arguments.file)
    entries = read_nbest_list(source, arguments.encoding)
    as_json = arguments.format == "json"
    for group in rerank_candidates(scorer, entries, arguments.weight, arguments.word_bonus):
        why = _explain_win(scorer, group[0], group[1]) if arguments.why and len(group) > 1 else None
        _print_candidate(group[0], why, as_json)
        for candidate in group[1 : arguments.top]:
            _print_candidate(candidate, why=None, as_json=as_json)
