"""Runs the exported labs and their solutions in Jupyter."""

import nbformat
import pytest
from nbclient import NotebookClient

from cstlm.lessons.labs.catalogue import LABS
from cstlm.tui.main import main


def shown_by_notebook(lesson, kind, folder):
    """Export and run a notebook, and return its only output as plain text and as HTML."""
    path = folder / f"{kind}.ipynb"
    assert main(["--lesson", lesson, "--export", str(path), "--as", kind]) == 0
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": folder}}).execute()
    [output] = [each for cell in notebook.cells for each in cell.get("outputs", [])]
    return output.data["text/plain"], output.data["text/html"]


@pytest.mark.parametrize("lesson", LABS)
def test_a_solution_passes(lesson, tmp_path):
    text, html = shown_by_notebook(lesson, "solution", tmp_path)
    verdict = f"Passed. Your {LABS[lesson].function_name} gives the right answer"
    assert text.startswith(verdict)
    assert verdict in html


def test_an_untouched_lab_says_that_it_is_unfinished(tmp_path):
    text, html = shown_by_notebook("backward-search", "lab", tmp_path)
    verdict = f"Not yet. {LABS['backward-search'].function_name} is unfinished"
    assert text.startswith(verdict)
    assert verdict in html
    assert "should return" in text
