"""Every command and view, on an index of subword tokens."""

import json
from pathlib import Path

import pytest

from cstlm.cli.main import main
from cstlm.tui.views import VIEWS

from driving import every_screen, explorer
from subwords import TOKENISED_TWICE, write_story_and_tokenizer
from support import slow_except

SENTENCE = "The Force is strong with the 猫."


@pytest.fixture(autouse=True)
def index(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_story_and_tokenizer(tmp_path)
    Path("test.txt").write_text(f"{SENTENCE}\nThe old master meets them at the gate.\n", "utf-8")
    Path("n.best").write_text("1\tThe boy\n1\tThe bay\n")
    assert main(["build", "story.txt", "-o", "index", "--tokenizer", "tokenizer.json"]) == 0
    capsys.readouterr()


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["info"], "tokenizer.json"),
        (["count", "the boy"], "Tokenized as ▁the ▁boy"),
        (["find", "old master meets"], "The old master meets them at the gate."),
        (["overlap", "test.txt"], "The old master meets them at the gate."),
        (["score", "test.txt"], "⟨E7⟩"),
        (["score", "test.txt", "--format", "kenlm"], "▁Force="),
        (["score", "test.txt", "--per", "file"], "test.txt"),
        (["rerank", "n.best", "--why"], "The boy"),
        (["explain", SENTENCE, "--vs-order", "2"], "▁Force"),
        (["explain", SENTENCE, "--vs-source", "sample:force"], "bits per byte"),
        (["explain", SENTENCE], "‘⟨E7⟩’ does not occur in the corpus"),
        (["next", "The Force is", "--top", "1"], "▁strong"),
        (["generate", "The old", "--seed", "1"], "The old"),
        (["arpa", "--order", "2", "-o", "out.arpa"], "out.arpa"),
        (["compare", "sample:force", "--on", "test.txt"], "bits per byte"),
        (["tune", "--on", "test.txt", "-o", "out.toml"], "out.toml"),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else "",
)
def test_every_command(command, expected, capsys):
    assert main([command[0], "index", *command[1:]]) == 0
    printed = capsys.readouterr().out
    assert expected in printed
    assert TOKENISED_TWICE not in printed


def test_a_model_file_names_the_tokenizer_from_its_own_folder(capsys):
    Path("models").mkdir()
    tune = ["tune", "story.txt", "--tokenizer", "tokenizer.json", "--on", "test.txt"]
    assert main([*tune, "-o", "models/m.toml"]) == 0
    assert 'tokenizer = "../tokenizer.json"' in Path("models/m.toml").read_text()
    capsys.readouterr()
    assert main(["next", "models/m.toml", "The Force is", "--top", "1", "--format", "json"]) == 0
    assert "▁strong" in str(json.loads(capsys.readouterr().out))


@pytest.mark.parametrize(
    "view", slow_except([each.key for each in VIEWS], quick=["h", "4", "6", "8"])
)
def test_every_page_takes_every_key(view):
    for screen in every_screen(["index", "--test", "test.txt", "--sentence", SENTENCE], view):
        assert TOKENISED_TWICE not in screen, screen
        assert not {"nan", "inf%", "None"} & set(screen.split())
        # A subword model has no <unk>. The glossary defines it, and practice uses corpora of words.
        if view != "9" and "› Help" not in screen:
            assert "<unk>" not in screen.split(), screen


async def test_home_adds_pieces_to_plain_text():
    async with explorer("index") as user:
        assert "▶ ▁strong" in await user.enter("The Force is")
        assert "The Force is strong\n" in await user.press("right")


async def test_the_build_page_takes_a_tokenizer():
    async with explorer("story.txt") as user:
        await user.press("1")
        while "▶ Tokenizer" not in user.screen:
            await user.press("down")
        await user.enter("tokenizer.json")
        await user.press("b")
        assert user.page.session.basic_formatter.noun == "token"


async def test_the_last_of_many_tabs_comes_into_view():
    async with explorer("index", size=(80, 24)) as user:
        assert "▸Compare" in await user.press("8 shift+tab")
