"""What a release offered, and what users stored with it, must keep working.

Add to these lists and files. Never change or remove what is there.
"""

import argparse
import inspect
import json
import re
import shutil
from pathlib import Path

import pytest

import cstlm
import cstlm.kenlm
from cstlm.cli.main import make_parser
from cstlm.draw.marks import plain
from cstlm.index._algorithm2 import precompute
from cstlm.index.store import Store
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.progress import Bookmark, KindScore, Progress, earlier_pages
from cstlm.lessons.staging import stage_lesson
from cstlm.tui import main as explore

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
            names = " ".join(action.option_strings) or action.metavar
            for name in names.split() if names.startswith("--") else [names]:
                yield f"{parser.prog} {name}{choices}"


def public_surface():
    model = cstlm.Model("sample:figure2")
    index, state = cstlm.Index.build("sample:figure2"), cstlm.State()
    results = {
        "Counts": index.counts("a"),
        "Evaluation": model.evaluate(["a"]),
        "FullScoreReturn": model.BaseFullScore(state, "a", state),
        "Location": index.locate("a")[0],
        "Passage": index.overlap("abc", 2)[0],
        "Document": next(model.score_documents(["a"])),
        "Explanation": (explanation := cstlm.explain(model, "ab")),
        "Token": explanation.tokens[0],
        "Level": explanation.tokens[0].levels[0],
        "Difference": (difference := explanation.compare(explanation)),
        "Pair": difference.pairs[0],
        "Search": (search := cstlm.search(index, "ab")),
        "SearchStep": search.steps[0],
        "Check": (check := cstlm.check(model, "abd", cstlm.Model(index, 2).score("abd"))),
        "LabResult": cstlm.check_lab("suffix-array", lambda text: text),
        "Cause": check.causes[0],
        "FirstDifference": check.first_difference,
    }
    yield from (f"cstlm.{name}" for name in cstlm.__all__)
    yield from (
        f"{each.__name__}({parameters(each)})"
        for each in (
            cstlm.Model,
            cstlm.State,
            cstlm.explain,
            cstlm.check,
            cstlm.check_lab,
            cstlm.mix,
            cstlm.compare,
            cstlm.search,
            cstlm.board,
        )
    )
    for owner, value in {"Index": index, "Model": model, "State": state, **results}.items():
        for name in dir(value):
            member = getattr(value, name)
            if name[0] != "_" and not inspect.isbuiltin(member):
                yield f"{owner}.{name}" + (f"({parameters(member)})" if callable(member) else "")
    yield from (f"kenlm.{name}" for name in cstlm.kenlm.__all__)
    for each in (cstlm.kenlm.Model, cstlm.kenlm.install):
        yield f"kenlm.{each.__name__}({parameters(each)})"
    yield from flags(make_parser())
    yield from flags(explore.make_parser())


def parts(line):
    """What a line of surface.txt is about, and its parameters or choices."""
    if call := re.fullmatch(r"([\w.]+)\((.*)\)", line):
        return f"{call[1]}()", call[2].split(", ") if call[2] else []
    name, _, choices = line.rpartition(" ")
    return (name, choices.split("|")) if "|" in choices else (line, [])


def still_works(released, today):
    (name, old), (other, new) = parts(released), parts(today)
    if name != other:
        return False
    if not name.endswith("()"):
        return not new or (bool(old) and set(old) <= set(new))
    in_order = [each for each in old if each[0] != "*"]
    by_name = {each.lstrip("*") for each in old} <= {each.lstrip("*") for each in new}
    added = [each for each in new if each not in old]
    return new[: len(in_order)] == in_order and by_name and all("=" in each for each in added)


@pytest.mark.parametrize(
    ("today", "works"),
    [
        ("f(a, b=1, *c=2)", True),
        ("f(a, b=1, d=0, *e=None, *c=2)", True),
        ("f(a, d=0, b=1, *c=2)", False),
        ("f(a, b=5, *c=2)", False),
        ("f(a, b=1)", False),
        ("f(a, b=1, *c=2, *d)", False),
        ("x --k a|b|c", True),
        ("x --k", True),
        ("x --k a|c", False),
    ],
)
def test_an_addition_is_told_from_a_break(today, works):
    assert still_works("x --k a|b" if today[0] == "x" else "f(a, b=1, *c=2)", today) == works


def test_every_released_call_still_works_and_nothing_is_public_by_accident():
    today, recorded = list(public_surface()), (HERE / "surface.txt").read_text("utf-8").splitlines()
    assert [old for old in recorded if not any(still_works(old, new) for new in today)] == []
    assert sorted(set(today) - set(recorded)) == [], "add these lines to surface.txt"


@pytest.mark.parametrize(
    "name", ["format1", "format1-prose", "format2", "format2-pieces", "format2-rules3", "format3"]
)
def test_a_stored_index_gives_its_scores_and_keeps_its_text_rules(name, tmp_path):
    cstlm.Index.load(HERE / f"{name}.index").save(tmp_path / "again")
    index = cstlm.Index.load(tmp_path / "again")
    expected = json.loads((HERE / f"{name}.json").read_text("utf-8"))
    assert index.find("<s>", limit=None) == expected["sentences"]
    for order, smoothing, sentence, scores in expected["scores"]:
        found = cstlm.Model(index, order, smoothing).full_scores(sentence)
        assert [log10 for log10, *_ in found] == pytest.approx(scores, abs=1e-9)


@pytest.mark.parametrize(("name", "sentences"), [("format2", 1), ("format2-rules3", 3)])
def test_a_stored_index_splits_queries_as_it_split_its_corpus(name, sentences):
    tokens = cstlm.Index.load(HERE / f"{name}.index").tokenize("So p < 1 here. It held. And n > 3.")
    assert tokens.count("</s>") + 1 == sentences


@pytest.mark.parametrize(("name", "min_size"), [("format1", 2), ("format2", 2), ("format3", 4)])
def test_a_stored_index_knows_which_nodes_it_caches(name, min_size):
    store = Store.load(HERE / f"{name}.index")
    assert store.cache_rule.min_size == min_size
    marks = [bool(values) for _, values in precompute(store.tree, store.cache_rule)]
    assert marks == [bool(store.tree.is_cached[node]) for node in range(len(marks))]


def test_a_stored_index_knows_its_file_and_lines():
    found = cstlm.Index.load(HERE / "format2-pieces.index").locate("sail")
    assert [(each.file, each.line) for each in found] == [("boats.txt", 1), ("boats.txt", 4)]


def test_a_model_file_of_format_1_gives_its_scores():
    found = cstlm.Model(HERE / "model1.toml").full_scores("We sail to izmir, they don't")
    expected = json.loads((HERE / "model1.json").read_text("utf-8"))
    assert [log10 for log10, *_ in found] == pytest.approx(expected, abs=1e-9)


def test_a_lesson_of_format_1_opens():
    pages = stage_lesson(find_lesson(str(HERE / "format1.lesson"))).pages
    assert [page.question.answer for page in pages if page.question] == ["[3, 5]"]


def test_progress_of_format_1_is_read(data_folder):
    data_folder.mkdir(parents=True)
    shutil.copy(HERE / "progress1.json", data_folder / "progress.json")
    bookmark = Bookmark(4, True, list(earlier_pages()["figure2"].values())[4])
    assert Progress(is_persistent=True).bookmark("figure2") == bookmark
    Progress(is_persistent=True).record_first_try("figure2", "Why a tree?", True)
    assert Progress(is_persistent=True).bookmark("figure2") == bookmark


def test_a_lesson_of_format_2_opens():
    counted, written, chosen = (
        page.question for page in stage_lesson(find_lesson(str(HERE / "format2.lesson"))).pages
    )
    assert (counted.answer, written.answer) == ("1", "#a$nnb#aa")
    assert chosen.choices[chosen.expected.number] == "For a reason."


def test_progress_of_format_2_is_read(data_folder):
    data_folder.mkdir(parents=True)
    shutil.copy(HERE / "progress2.json", data_folder / "progress.json")
    progress = Progress(is_persistent=True)
    title = earlier_pages()["zeros"]["Your turn: add-one"]
    assert progress.bookmark("zeros") == Bookmark(3, False, title)
    assert progress.first_tries("zeros") == {title: False}
    assert progress.kinds == {"add-one": KindScore(2, 1, True)}


def test_a_lesson_of_format_3_opens():
    played, note, problem = stage_lesson(find_lesson(str(HERE / "format3.lesson"))).pages
    assert [control.start for control in played.controls] == ["0.7", "Kong"]
    assert "is 0.0163." in plain(played.first.paragraphs[-1])
    assert note.is_optional
    assert problem.question.kind == "chance"


def test_progress_of_format_3_is_read(data_folder):
    data_folder.mkdir(parents=True)
    shutil.copy(HERE / "progress3.json", data_folder / "progress.json")
    progress = Progress(is_persistent=True)
    bookmark = progress.bookmark("/course/format3.lesson")
    assert bookmark.page_in(find_lesson(str(HERE / "format3.lesson"))) == 2
    assert progress.first_tries("/course/format3.lesson") == {"A problem": True}
    assert progress.kinds == {"chance": KindScore(1, 1, False)}
