"""A command that cstlm suggests gives a program the same arguments in every shell."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from cstlm import shells
from cstlm.shells import Shell, quote, shell_command

from support import IS_WINDOWS
from terminals import PRINT_ARGUMENTS, run_in_shell, words_in_shell

AWKWARD_TEXTS = [
    *("plain", "", "two words", "3,5", "@list", "--input=a b", "<s> a </s>", "é 长", "~", "*"),
    *("it's", "‘curly’ “quotes” $x", 'say "hi" & echo x > x', "a | b ; (c) ^d", "# {e}"),
    *("$(echo x > x) `echo x`", "100% of %PATH% !PATH!", r"C:\Zoë's texts\a.txt", "my folder\\"),
    *(r"a\"b", "-a.b"),
]


@pytest.mark.parametrize("shell", [Shell.POWERSHELL, Shell.CMD])
def test_ordinary_text_on_windows_gets_double_quotes(shell, monkeypatch):
    monkeypatch.setattr(shells, "users_shell", lambda: shell)
    arguments = ["cstlm", "count", r"texts\a.txt", "<s> it's", "--order", "3"]
    assert shell_command(arguments) == r"""cstlm count "texts\a.txt" "<s> it's" --order 3"""


@pytest.mark.parametrize(
    ("shell", "expected"),
    [
        (Shell.POSIX, """'it'"'"'s $5 & "up"'"""),
        (Shell.POWERSHELL, """'it''s $5 & "up"'"""),
        (Shell.CMD, r'''^"it's $5 ^& \^"up\^"^"'''),
    ],
)
def test_special_characters_are_quoted_for_the_users_shell(shell, expected, monkeypatch):
    monkeypatch.setattr(shells, "users_shell", lambda: shell)
    assert quote('it\'s $5 & "up"') == expected


def test_the_systems_shell_passes_every_text_whole(native_shell, tmp_path):
    assert words_in_shell(shell_command(AWKWARD_TEXTS), tmp_path) == AWKWARD_TEXTS
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not shutil.which("pwsh"), reason="PowerShell is not installed.")
def test_powershell_passes_every_text_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(shells, "users_shell", lambda: Shell.POWERSHELL)
    script = tmp_path / "command.ps1"
    command = shell_command([sys.executable, "-c", PRINT_ARGUMENTS, *AWKWARD_TEXTS])
    script.write_text(f"& {command}", "utf-8")
    variables = os.environ | {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
    printed = subprocess.check_output(["pwsh", "-NoProfile", script], cwd=tmp_path, env=variables)
    assert json.loads(printed) == AWKWARD_TEXTS
    assert list(tmp_path.iterdir()) == [script]


def test_the_shell_that_started_the_program_is_recognised():
    line = 'python -P -c "from cstlm.shells import users_shell; print(users_shell().name)"'
    assert run_in_shell(line) == (0, "CMD\n" if IS_WINDOWS else "POSIX\n", "")
