"""Writes the report on a student's function, from its outcome on every input of a lab."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from cstlm.draw.lines import protect_formulas, restore_spaces
from cstlm.lessons.labs.answer_forms import Answer, format_answer, same_answer
from cstlm.lessons.labs.lab import Case, Lab
from cstlm.lessons.labs.running import Outcome
from cstlm.plurals import counted
from cstlm.shells import is_posix_shell, shell_command
from cstlm.text.visible import visible

_WIDTH = 80
_MAX_UNBROKEN_WIDTH = 64
_NEARLY_ALL = 0.9
_MIN_EVIDENCE = 3  # Fewer wrong answers could match a mistake by coincidence.
_MAX_PRINTED_LINES = 10
_CORPUS_FILE = "cstlm-lab-corpus.txt"


def paragraph(text: str) -> str:
    """Wrap prose, keeping each formula or short list on one line."""
    protected = protect_formulas(visible(text), _MAX_UNBROKEN_WIDTH)
    wrapped = textwrap.fill(protected, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return restore_spaces(wrapped)


def _indented(lines: Iterable[str]) -> str:
    """Return lines that are not wrapped, so that they can be copied."""
    return "\n".join(f"  {visible(line)}" for line in lines)


def _share_explained(variant: Callable[[Any], Answer], outcomes: Sequence[Outcome]) -> float:
    """Return the share of the student's answers that a mistaken program reproduces.

    An input that both get right is no evidence, so it is left out. The share is 0 unless the
    program also reproduces the first wrong answer.
    """
    matches: list[bool] = []
    wrong_matches: list[bool] = []
    for outcome in outcomes:
        is_match = same_answer(outcome.answer, variant(outcome.case))
        if not outcome.is_right:
            if not (is_match or wrong_matches):
                return 0
            wrong_matches.append(is_match)
        if not (outcome.is_right and is_match):
            matches.append(is_match)
    return sum(matches) / len(matches) if sum(wrong_matches) >= _MIN_EVIDENCE else 0


def _likely_mistake(lab: Lab[Any], outcomes: Sequence[Outcome]) -> str:
    """Describe the known mistake that explains nearly all the answers, or return ""."""
    answered = [outcome for outcome in outcomes if not outcome.problem]
    if len(answered) < len(lab.cases) / 2:
        return ""
    if all(outcome.answer is None for outcome in answered):
        return (
            "It returned None for every input. Either a `return` statement is missing, or an "
            "off-by-one error makes the interval empty every time."
        )
    shares = {
        mistake: max(_share_explained(variant, answered) for variant in mistake.variants)
        for mistake in lab.mistakes
    }
    best = max(shares, key=shares.__getitem__)
    if shares[best] < _NEARLY_ALL:
        return ""
    extent = "all" if shares[best] == 1 else "nearly all"
    return f"One common mistake would explain {extent} of your answers. {best.explanation}"


def _overlooked_edge_case(lab: Lab[Any], outcomes: Sequence[Outcome]) -> str:
    """Describe the kind of input that accounts for all the failures, or return ""."""
    failed = [outcome.case for outcome in outcomes if not outcome.is_right]
    sizes = {
        edge_case.description: sum(map(edge_case.applies, lab.cases))
        for edge_case in lab.edge_cases
        if all(map(edge_case.applies, failed))
    }
    narrowest = min(sizes, key=sizes.__getitem__, default=None)
    if narrowest is None or len(failed) < sizes[narrowest] / 2:
        return ""
    return f"Your function fails only on inputs where {narrowest}."


def _saving_command(sentences: Sequence[str]) -> str:
    """Return the command that writes the sentences to the corpus file, one on each line."""
    if is_posix_shell():
        return shell_command(["printf", r"%s\n", *sentences]) + f" > {_CORPUS_FILE}"
    text = "".join(f"{sentence}\n" for sentence in sentences).encode()
    return shell_command(["python", "-c", f"open({_CORPUS_FILE!r}, 'wb').write({text!r})"])


def explorer_commands(case: Case) -> list[str]:
    """Return the commands that open an input in the explorer, quoted for the user's shell."""
    arguments, sentences, _ = case.screen()
    if len(sentences) == 1:
        return [shell_command(["cstlm-explore", "--text", *sentences, *arguments])]
    # --text takes only one sentence, so a longer corpus goes through a file.
    return [_saving_command(sentences), shell_command(["cstlm-explore", _CORPUS_FILE, *arguments])]


def _failure(lab: Lab[Any], outcome: Outcome, opening: str) -> Iterator[str]:
    """Yield the input, what the function did with it, and the right working."""
    call, answer = lab.call_text(outcome.case), format_answer(outcome.case.answer)
    one_line = f"{opening} {call}."
    yield one_line if len(one_line) <= _WIDTH else f"{opening}\n{_indented([call])}"
    if outcome.problem:
        yield paragraph(outcome.problem)
        if outcome.source_line:
            yield _indented([outcome.source_line])
        yield f"The answer is {answer}."
    else:
        yield paragraph(f"You returned {format_answer(outcome.answer)}; the answer is {answer}.")
    yield _indented(outcome.case.working())


def _printed_output(printed: str) -> str:
    lines = [line[: _WIDTH - 2] for line in printed.splitlines()]
    kept = lines[:_MAX_PRINTED_LINES] + (["…"] if len(lines) > _MAX_PRINTED_LINES else [])
    return f"On this input, your function printed:\n{_indented(kept)}"


def _explorer_link(case: Case) -> str:
    commands = explorer_commands(case)
    saving = "save the corpus in a file, and open it" if len(commands) > 1 else "run"
    parts = [f"To see this input in the explorer, {saving}:", _indented(commands)]
    return "\n".join(filter(None, [*parts, paragraph(case.screen().note)]))


def _passing_report(lab: Lab[Any], outcomes: Sequence[Outcome]) -> str:
    inputs = counted(len(outcomes), "input")
    text = f"Passed. Your {lab.function_name} gives the right answer on all {inputs}."
    if any(outcome.printed for outcome in outcomes):
        text += " What it printed is not shown."
    return paragraph(text)


def _unfinished_report(lab: Lab[Any], outcome: Outcome) -> str:
    text = (
        f"Not yet. {lab.function_name} is unfinished: replace `raise NotImplementedError` with "
        "your own code, and run the check again. Here is a small input to start with."
    )
    example = f"{lab.call_text(outcome.case)} should return {format_answer(outcome.case.answer)}"
    return f"{paragraph(text)}\n{_indented([example])}"


def report(lab: Lab[Any], outcomes: Sequence[Outcome]) -> str:
    """Return the report. If the check was stopped early, `outcomes` ends with the cause."""
    failures = [outcome for outcome in outcomes if not outcome.is_right]
    if not failures:
        return _passing_report(lab, outcomes)
    if all(outcome.is_unfinished for outcome in outcomes):
        return _unfinished_report(lab, failures[0])
    if outcomes[-1].stops_check:
        shown, diagnosis = outcomes[-1], ""
        opening = "Not yet. The check stopped at"
    else:
        shown, opening = failures[0], "Not yet. The smallest input that fails is"
        passes = len(outcomes) - len(failures)
        score = f"Your function passes {passes:,} of the {counted(len(outcomes), 'input')}."
        cause = _likely_mistake(lab, outcomes) or _overlooked_edge_case(lab, outcomes)
        diagnosis = paragraph(f"{score} {cause}")
    parts = [
        "\n".join(_failure(lab, shown, opening)),
        shown.printed and _printed_output(shown.printed),
        diagnosis,
        _explorer_link(shown.case),
    ]
    return "\n\n".join(filter(None, parts))
