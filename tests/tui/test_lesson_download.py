"""A lesson asks before it downloads a neural model. No test here makes a request."""

import io
import sys

import pytest

import cstlm
from cstlm.lessons import list_page
from cstlm.lessons.downloads import download_notice
from cstlm.lessons.lesson_file import find_lesson
from cstlm.model.neural import loading
from cstlm.tui.confirmation import confirm_download

from driving import explorer

hub = pytest.importorskip("huggingface_hub")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def loads(neural_extra, monkeypatch):
    """Pretend that the extra is installed and the cache is empty. Collect each attempt to load."""
    attempts = []

    def load(lesson, *_):
        attempts.append(lesson.key)
        raise cstlm.Error("no model")

    monkeypatch.setattr(loading, "find_spec", lambda name: True)
    monkeypatch.setattr(hub, "try_to_load_from_cache", lambda *_: None)
    monkeypatch.setattr(list_page, "load_lesson_network", load)
    return attempts


async def test_the_list_asks_first_and_enter_does_not_agree(loads):
    async with explorer(size=(80, 24)) as user:
        await user.press("9 end up enter enter")
        assert "(350 MB). Press y to download it, or n to cancel." in user.unwrapped
        assert "350 MB" not in await user.press("n y")
        assert loads == []
        await user.press("enter y")
        assert loads == ["neural"]


def test_a_model_on_this_machine_needs_no_question(monkeypatch):
    monkeypatch.setattr(hub, "try_to_load_from_cache", lambda name, file: f"/cache/{file}")
    assert download_notice(find_lesson("neural")) == ""


@pytest.mark.parametrize("reply", ["", "\n", "no\n"])
def test_the_command_line_needs_a_yes(reply, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(sys, "stdin", Terminal(f"Y\n{reply}"))
    confirm_download(find_lesson("neural"), may_run_unattended=True)
    assert sys.stderr.getvalue().endswith("(350 MB). Download it now? [y/N] ")
    with pytest.raises(cstlm.Error, match="answer y"):
        confirm_download(find_lesson("neural"), may_run_unattended=True)


def test_without_a_terminal_only_an_export_or_a_server_goes_ahead(capsys):
    confirm_download(find_lesson("neural"), may_run_unattended=True)
    assert "350 MB" in capsys.readouterr().err
    with pytest.raises(cstlm.Error, match="in a terminal"):
        confirm_download(find_lesson("neural"), may_run_unattended=False)
