"""What a release offered, and what users stored with it, must keep working.

Add to these lists and files. Never change or remove what is there.
"""

import argparse
import inspect
import json
import shutil
from pathlib import Path

import pytest

import cstlm
from cstlm.cli.main import make_parser
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.progress import Bookmark, Progress
from cstlm.tui import main as explore
from cstlm.tui.staging import stage

HERE = Path(__file__).parent


def parameters(function):
    found = inspect.signature(function).parameters.values()
    kinds = {inspect.Parameter.KEYWORD_ONLY: "*"}
    named = (
        kinds.get(each.kind, "")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in found
    )
    return ", ".join(each for each in named if each != "self")


def flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from flags(command)
        else:
            choices = f" {'|'.join(action.choices)}" if action.choices else ""
            yield f"{parser.prog} {' '.join(action.option_strings) or action.metavar}{choices}"


def public_surface():
    model = cstlm.Model("sample:figure2")
    index, state = cstlm.Index.build("sample:figure2"), cstlm.State()
    results = {
        "Counts": index.counts("a"),
        "Evaluation": model.evaluate(["a"]),
        "FullScoreReturn": model.BaseFullScore(state, "a", state),
    }
    yield from (f"cstlm.{name}" for name in cstlm.__all__)
    yield from (
        f"{each.__name__}({parameters(each)})" for each in (cstlm.Model, cstlm.State, cstlm.explain)
    )
    for owner, value in {"Index": index, "Model": model, "State": state, **results}.items():
        for name in dir(value):
            member = getattr(value, name)
            if name[0] != "_" and not inspect.isbuiltin(member):
                yield f"{owner}.{name}" + (f"({parameters(member)})" if callable(member) else "")
    yield from flags(make_parser())
    yield from flags(explore.make_parser())


def test_the_public_names_arguments_and_flags():
    assert sorted(public_surface()) == (HERE / "surface.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("name", ["format1", "format1-prose", "format2"])
def test_a_stored_index_gives_its_scores_and_keeps_its_text_rules(name, tmp_path):
    cstlm.Index.load(HERE / f"{name}.index").save(tmp_path / "again")
    index = cstlm.Index.load(tmp_path / "again")
    expected = json.loads((HERE / f"{name}.json").read_text("utf-8"))
    assert index.find("<s>", limit=None) == expected["sentences"]
    for order, smoothing, sentence, scores in expected["scores"]:
        found = cstlm.Model(index, order, smoothing).full_scores(sentence)
        assert [log10 for log10, *_ in found] == pytest.approx(scores, abs=1e-9)


def test_a_lesson_of_format_1_opens():
    stops = stage(find_lesson(str(HERE / "format1.lesson"))).stops
    assert [stop.question.answer for stop in stops if stop.question] == ["[3, 5]"]


def test_progress_of_format_1_is_read(data_folder):
    data_folder.mkdir(parents=True)
    shutil.copy(HERE / "progress1.json", data_folder / "progress.json")
    assert Progress(is_kept=True).bookmark("figure2") == Bookmark(4, True)
