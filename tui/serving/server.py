"""The web server, which starts an explorer process for each browser that connects.

textual-serve supplies the terminal in the web page, and the connection to each process. Its own
server has no token, no origin check and no limit on visitors, and starts its command through a
shell. So only its `AppService` and its static files are used.
"""

import asyncio
import errno
import json
import os
import secrets
import socket
import subprocess
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from aiohttp import WSMsgType, web
from textual_serve.app_service import AppService
from textual_serve.download_manager import DownloadManager

from cstlm.cli.entry import termination_signals
from cstlm.errors import Error, describe_os_error
from cstlm.explanations.numbers import counted

from .guards import has_token, is_from_own_page
from .visit import Visit

_MAX_MESSAGE_BYTES = 1 << 19
_MAX_WIDTH, _MAX_HEIGHT = 400, 150
_QUIT_TIMEOUT_SECONDS = 3
# An explorer gets only the environment variables listed here. Others may hold the host's secrets.
_RUNTIME_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH")
_WINDOWS_VARIABLES = ("SYSTEMROOT", "USERPROFILE", "TEMP")  # Python cannot find these by itself.
_MODEL_CACHE_VARIABLES = ("HF_HOME", "HF_HUB_CACHE", "XDG_CACHE_HOME")
_TERMINAL_VARIABLES = (
    "TEXTUAL_DRIVER",
    "TEXTUAL_FPS",
    "TEXTUAL_COLOR_SYSTEM",
    "TERM_PROGRAM",
    "TERM_PROGRAM_VERSION",
    "COLUMNS",
    "ROWS",
)
_OTHER_SITE_MESSAGE = (
    "This explorer does not accept requests from other sites. If it is behind a proxy, the proxy "
    "must forward the browser's Host header, or send it as X-Forwarded-Host."
)
_HEADERS = {
    "Referrer-Policy": "no-referrer",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-store",
}


def _screen_size(width: object, height: object) -> tuple[int, int]:
    """Turn the untrusted size that a browser reports into a usable one."""

    def clamp(size: object, default: int, maximum: int) -> int:
        digits = str(size)
        if digits.isdecimal() and len(digits) < 9:
            return min(max(int(digits), 1), maximum)
        return default

    return clamp(width, 80, _MAX_WIDTH), clamp(height, 24, _MAX_HEIGHT)


class _ExplorerProcess(AppService):
    """One visitor's process. Its `command` is a `Visit` as JSON, which no shell ever sees."""

    descriptors: tuple[int, ...] = ()  # the file descriptors that the process inherits

    async def _open_app_process(self, width: int = 80, height: int = 24) -> Process:
        allowed = (
            _RUNTIME_VARIABLES + _WINDOWS_VARIABLES + _MODEL_CACHE_VARIABLES + _TERMINAL_VARIABLES
        )
        environment = self._build_environment(width, height)
        variables = {name: environment[name] for name in allowed if name in environment}
        self._process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-X", "utf8", "-m", f"{__package__}.visitor", self.command),
            stdin=PIPE,
            stdout=PIPE,
            stderr=PIPE,
            pass_fds=self.descriptors,
            env=variables | {"OPENBLAS_NUM_THREADS": "1", "HF_HUB_OFFLINE": "1"},
            # With these two, Ctrl-C reaches only the server, which then ends each explorer.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # for Windows
        )
        self._stdin = self._process.stdin
        return self._process

    async def end(self) -> None:
        """Ask the explorer to quit, and kill it if it has not done so in time."""
        with suppress(TimeoutError, ConnectionError):
            await asyncio.wait_for(self.stop(), _QUIT_TIMEOUT_SECONDS)
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
            await self._process.wait()

    async def relay(self, websocket: web.WebSocketResponse) -> None:
        """Pass the browser's keys and resizes to the explorer until the connection ends."""
        async for message in websocket:
            try:
                envelope = json.loads(message.data) if message.type == WSMsgType.TEXT else None
            except (ValueError, RecursionError):
                return
            match envelope:
                case ["stdin", str(keys)]:
                    await self.send_bytes(keys.encode(errors="replace"))
                case ["resize", {"width": width, "height": height}]:
                    await self.set_terminal_size(*_screen_size(width, height))
                case ["ping", data]:
                    await websocket.send_json(["pong", data])


class Server:
    """The server's routes and its connected visitors. Every address contains a random token."""

    def __init__(self, visit: Visit, max_visitors: int) -> None:
        self._visit = visit
        self._max_visitors = max_visitors
        self.token = secrets.token_urlsafe(12)
        self._visitors: set[web.WebSocketResponse] = set()
        static = Path(str(files("textual_serve") / "static"))
        self._static = {each.relative_to(static).as_posix(): each for each in static.rglob("*.*")}
        self._full_message = (
            f"This explorer is full: it allows {counted(max_visitors, 'visitor')} at a time. "
            "Try again when someone has left."
        )

    def application(self) -> web.Application:
        """Return the aiohttp application, with the checks of `guards.py` on every route."""

        @web.middleware
        async def guard(
            request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
        ) -> web.StreamResponse:
            if not has_token(request, self.token):
                raise web.HTTPForbidden(
                    text="Missing or wrong token. Open the whole address that the server printed."
                )
            if not is_from_own_page(request):
                raise web.HTTPForbidden(text=_OTHER_SITE_MESSAGE)
            return await handler(request)

        application = web.Application(middlewares=[guard])
        root = "/{prefix:(?:[^/]*/)*}" + self.token  # A proxy may add its own prefix.
        application.router.add_get(root, self._add_slash)
        application.router.add_get(f"{root}/", self._page)
        application.router.add_get(f"{root}/ws", self._connect)
        application.router.add_get(root + "/static/{name:.+}", self._static_file)
        application.on_shutdown.append(self._disconnect_visitors)
        return application

    async def _add_slash(self, request: web.Request) -> web.Response:
        raise web.HTTPFound(f"{self.token}/")  # It is relative, so that it works behind a proxy.

    async def _page(self, request: web.Request) -> web.Response:
        if len(self._visitors) >= self._max_visitors:
            raise web.HTTPServiceUnavailable(text=self._full_message)
        page = files(__package__).joinpath("page.html").read_text("utf-8")
        return web.Response(text=page, content_type="text/html", headers=_HEADERS)

    async def _static_file(self, request: web.Request) -> web.FileResponse:
        if (path := self._static.get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path)

    async def _connect(self, request: web.Request) -> web.WebSocketResponse:
        """Run an explorer for one visitor, for as long as their WebSocket stays open."""
        websocket = web.WebSocketResponse(heartbeat=30, max_msg_size=_MAX_MESSAGE_BYTES)
        await websocket.prepare(request)
        if len(self._visitors) >= self._max_visitors:
            await websocket.send_bytes(self._full_message.encode())
            await websocket.close()
            return websocket

        async def close() -> None:
            await websocket.close()

        self._visitors.add(websocket)
        explorer = _ExplorerProcess(
            json.dumps(self._visit._asdict()),
            write_bytes=websocket.send_bytes,
            write_str=websocket.send_str,
            close=close,
            download_manager=DownloadManager(),
        )
        explorer.descriptors = self._visit.descriptors
        try:
            await explorer.start(
                *_screen_size(request.query.get("width"), request.query.get("height"))
            )
            await explorer.relay(websocket)
        finally:
            await explorer.end()
            self._visitors.discard(websocket)
        return websocket

    async def _disconnect_visitors(self, application: web.Application) -> None:
        await asyncio.gather(*(each.close() for each in list(self._visitors)))


def _public_host(host: str) -> str:
    """Return the host to print in the address, given the one that the server listens on."""
    if host in ("", "0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _describe_socket_error(error: OSError) -> str:
    """Return the cause of a failure to listen, if possible without the words that asyncio adds."""
    if error.errno == errno.EADDRINUSE:
        return "address already in use"
    # On Windows, the C library does not know the numbers of socket errors.
    if isinstance(error, socket.gaierror) or not error.errno or sys.platform == "win32":
        return describe_os_error(error)
    return os.strerror(error.errno).lower()


async def _run(server: Server, host: str, port: int) -> None:
    """Listen, print the address, and serve until a signal arrives."""
    stopped = asyncio.Event()
    with suppress(NotImplementedError):  # Windows does not support these handlers.
        for each in termination_signals():
            asyncio.get_running_loop().add_signal_handler(each, stopped.set)
    runner = web.AppRunner(server.application(), access_log=None)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            cause = _describe_socket_error(error)
            raise Error(
                f"cannot listen on {host}, port {port}: {cause}; give another --host or --port"
            ) from None
        print(
            f"http://{_public_host(host)}:{runner.addresses[0][1]}/{server.token}/",
            flush=True,
        )
        print(
            "Anyone with this address can use the explorer. Press Ctrl+C to stop.", file=sys.stderr
        )
        await stopped.wait()
    finally:
        await runner.cleanup()


def serve(visit: Visit, host: str, port: int, max_visitors: int) -> None:
    """Serve explorers until the process is interrupted."""
    asyncio.run(_run(Server(visit, max_visitors), host, port))
