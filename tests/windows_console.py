"""Runs a command in a Windows pseudoconsole, for `in_terminal` in terminals.py.

`subprocess` cannot attach a process to a pseudoconsole, and pywinpty does not work under Wine.
"""

import _winapi
import ctypes
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from ctypes import byref, wintypes

import psutil

kernel = ctypes.WinDLL("kernel32", use_last_error=True)
ATTRIBUTE_PSEUDOCONSOLE = 0x20016
EXTENDED_STARTUPINFO_PRESENT = 0x80000
CREATE_UNICODE_ENVIRONMENT = 0x400
# Wine's console does not interpret escape sequences, so it would wrap lines in the middle of them.
# Programs take their width from the COLUMNS variable instead.
WIDTH = 4000
# The console adds these to the output: changes of mode, erasures, and the window's title.
CONSOLE_CONTROLS = re.compile(rb"\x1b\[(\?\d+[hl]|2J|m|H|K|\d*t|c)|\x1b\][^\x07]*\x07")
QUIET_SECONDS = 1  # how long the console gets to pass on the last output of a process
# Wine 8 attaches a process to the console without giving it the standard streams. This program
# therefore opens them and runs the real command. It leaves Ctrl-C to that command.
LAUNCHER = """
import os, signal, subprocess, sys
signal.signal(signal.SIGINT, lambda *_: None)
keyboard, screen = os.open("CONIN$", os.O_RDWR), os.open("CONOUT$", os.O_RDWR)
sys.exit(subprocess.call(sys.argv[1:], stdin=keyboard, stdout=screen, stderr=screen))
"""
# Wine does not turn a typed Ctrl-C into an event, so this program joins the console and sends one.
CTRL_C_SENDER = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


class StartupInfo(ctypes.Structure):
    """STARTUPINFOEXW, with names for only the fields that are used here."""

    _fields_ = (
        ("size", wintypes.DWORD),
        ("strings", wintypes.LPWSTR * 3),
        ("window", wintypes.DWORD * 7),
        ("flags", wintypes.DWORD),
        ("show", wintypes.WORD * 2),
        ("reserved", wintypes.LPVOID),
        ("standard_handles", wintypes.HANDLE * 3),
        ("attributes", wintypes.LPVOID),
    )


def check(has_succeeded):
    if not has_succeeded:
        raise ctypes.WinError(ctypes.get_last_error())


def start_process(command, variables, console):
    """Start a process on the console, and return the process's handle and its id."""
    size = ctypes.c_size_t()
    kernel.InitializeProcThreadAttributeList(None, 1, 0, byref(size))
    attributes = ctypes.create_string_buffer(size.value)
    check(kernel.InitializeProcThreadAttributeList(attributes, 1, 0, byref(size)))
    attribute, length = map(ctypes.c_size_t, (ATTRIBUTE_PSEUDOCONSOLE, ctypes.sizeof(console)))
    check(kernel.UpdateProcThreadAttribute(attributes, 0, attribute, console, length, None, None))
    startup = StartupInfo(
        size=ctypes.sizeof(StartupInfo),
        flags=subprocess.STARTF_USESTDHANDLES,  # The handles are null, so none is inherited.
        attributes=ctypes.addressof(attributes),
    )
    line = ctypes.create_unicode_buffer(
        subprocess.list2cmdline([sys.executable, "-c", LAUNCHER, *command])
    )
    environment = "".join(f"{name}={value}\0" for name, value in variables.items())
    flags = EXTENDED_STARTUPINFO_PRESENT | CREATE_UNICODE_ENVIRONMENT
    started = (wintypes.HANDLE * 3)()  # PROCESS_INFORMATION
    kernel.SetConsoleCtrlHandler(None, False)  # The process would inherit an ignored Ctrl-C.
    check(
        kernel.CreateProcessW(
            *(None, line, None, None, False, flags),
            *(ctypes.create_unicode_buffer(environment), None, byref(startup), started),
        )
    )
    _winapi.CloseHandle(started[1])
    return started[0], started[2] & 0xFFFFFFFF


class ConsoleProcess:
    """A process in a console of its own."""

    def __init__(self, command, variables):
        their_input, self._keyboard = _winapi.CreatePipe(None, 0)
        self._screen, their_output = _winapi.CreatePipe(None, 1 << 20)
        self._console = wintypes.HANDLE()
        size = WIDTH | int(variables["LINES"]) << 16  # a COORD
        ends = map(wintypes.HANDLE, (their_input, their_output))
        check(kernel.CreatePseudoConsole(size, *ends, 0, byref(self._console)) == 0)
        self._handle, self.pid = start_process(command, variables, self._console)
        _winapi.CloseHandle(their_input)
        _winapi.CloseHandle(their_output)

    def wait(self, seconds):
        """Return the exit code, or None if the process is still running after so many seconds."""
        if _winapi.WaitForSingleObject(self._handle, int(seconds * 1000)) == _winapi.WAIT_TIMEOUT:
            return None
        return _winapi.GetExitCodeProcess(self._handle)

    def read(self, seconds):
        """Return the next output, or b"" if none comes in time or the process has ended."""
        deadline = time.monotonic() + seconds
        with suppress(BrokenPipeError):  # Wine closes a console when its last process ends.
            while time.monotonic() < deadline:
                if waiting := _winapi.PeekNamedPipe(self._screen)[0]:
                    output = _winapi.ReadFile(self._screen, waiting)[0]
                    if output := CONSOLE_CONTROLS.sub(b"", output):
                        return output
                elif self.wait(0) is not None:
                    deadline = min(deadline, time.monotonic() + QUIET_SECONDS)
                time.sleep(0.02)
        return b""

    def type(self, keys):
        _winapi.WriteFile(self._keyboard, keys.encode())

    def send_signal(self, number):
        """Interrupt every process on the console, as Ctrl-C does."""
        assert number == signal.SIGINT
        subprocess.run([sys.executable, "-c", CTRL_C_SENDER, str(self.pid)], check=True)

    def close(self):
        with suppress(psutil.Error):  # The processes may have ended.
            for child in psutil.Process(self.pid).children(recursive=True):
                child.kill()
        for handle in (self._screen, self._keyboard, self._handle):
            _winapi.CloseHandle(handle)
        kernel.ClosePseudoConsole(self._console)
