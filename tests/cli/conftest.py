"""The fixture with which most tests of the `cstlm` command run it, inside the test's process."""

import io
import sys

import pytest

from cstlm.cli.main import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """A function that runs `cstlm` in an empty folder and returns (exit code, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=""):
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin.encode())))
        )
        code = main(arguments)
        return (code, *capsys.readouterr())

    return call
