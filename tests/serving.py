"""Starts the served explorer on a free port of loopback, and visits it."""

import asyncio
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path


def serving_command(*arguments):
    return [Path(sys.executable).with_name("cstlm-explore"), *arguments, "--serve", "--port", "0"]


@contextmanager
def served(*arguments, **options):
    """Start a server, and yield its address and its process. The options go to Popen."""
    command = serving_command(*arguments)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


def explorers_of(server):
    """Return the processes of a server's visitors, without the launchers that Windows adds."""
    leaves = [each for each in server.children(recursive=True) if not each.children()]
    return [each for each in leaves if "TEXTUAL_DRIVER" in each.environ()]


async def read_until(websocket, text, seconds=240):
    """Return what the explorer draws until the text appears, without the escape sequences."""
    drawn, shown = b"", ""
    async with asyncio.timeout(seconds):
        while text not in shown:
            drawn += await websocket.receive_bytes()
            shown = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", drawn.decode(errors="ignore"))
    return shown


async def send(websocket, keys, until):
    """Type the keys, and return what the explorer draws until the text `until` appears."""
    await websocket.send_json(["stdin", keys])
    return await read_until(websocket, until)
