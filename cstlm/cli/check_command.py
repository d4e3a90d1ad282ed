"""Carries out `cstlm check`, which compares another program's numbers with ours."""

from argparse import Namespace

from cstlm.cli.error_handling import EXIT_FAILURE
from cstlm.cli.model_loading import open_models, require_stdin_at_most_once
from cstlm.cli.output import print_json, print_note, print_rich
from cstlm.draw.marks import plain
from cstlm.explanations.check.diagnosis import Diagnosis
from cstlm.explanations.check.scores_file import read_scores
from cstlm.notebook.check import CheckResult


def run_check(arguments: Namespace) -> int:
    """Print the diagnosis, and return the exit code, which is 0 only if the numbers agree."""
    require_stdin_at_most_once(arguments.source, arguments.file)
    reported = read_scores(arguments.file)  # A malformed file is reported before a slow build.
    (scorer,) = open_models(arguments, [arguments.source])
    diagnosis = Diagnosis(scorer, reported)
    if arguments.format == "json":
        if not diagnosis.explained:  # The JSON does not say why there is no explanation.
            print_note(plain(diagnosis.sections[0].text))
        print_json(CheckResult(diagnosis).to_dict())
    else:
        print_rich(CheckResult(diagnosis))
    return 0 if diagnosis.agrees else EXIT_FAILURE
