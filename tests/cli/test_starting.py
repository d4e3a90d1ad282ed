"""The ways to start the commands, and to ask which release they are."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from cstlm.cli.main import make_parser

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
SCRIPTS = Path(sys.executable).parent
AS_A_MODULE = [sys.executable, "-m", "cstlm"]


def outcome(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("program", ["cstlm", "cstlm-explore"])
def test_version(program, tmp_path):
    expected = f"{program} {PROJECT['project']['version']}\n"
    assert outcome([SCRIPTS / program, "--version"], tmp_path) == (0, expected, "")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["--version"], 0), (["count", "sample:figure2", "b"], 0), (["info", "gone"], 1), ([], 2)],
)
def test_the_module_is_the_command(arguments, code, tmp_path):
    found = outcome([*AS_A_MODULE, *arguments], tmp_path)
    assert found == outcome([SCRIPTS / "cstlm", *arguments], tmp_path)
    assert found[0] == code


def test_a_subcommand_takes_the_settings_that_argparse_hands_on():
    parser = make_parser()
    command = type(parser)(prog="cstlm count", description="", add_help=False)
    assert "-h" in parser.format_usage()
    assert "-" not in command.format_usage()
