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
    """Gives the server's address, and its process."""
    command = serving_command(*arguments)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


async def read_until(websocket, text, seconds=240):
    """What the explorer draws up to that text, without its escape sequences."""
    drawn = b""
    async with asyncio.timeout(seconds):
        while text not in (
            shown := re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", drawn.decode(errors="ignore"))
        ):
            drawn += await websocket.receive_bytes()
    return shown


async def send(websocket, keys, until):
    await websocket.send_json(["stdin", keys])
    return await read_until(websocket, until)
