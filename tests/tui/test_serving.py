"""`cstlm-explore --serve`: who may connect, what visitors may do, and how the server stops."""

import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest

from driving import explorer
from serving import explorers_of, read_until, send, served, serving_command
from support import IS_WINDOWS, posix_only, slow_except
from terminals import in_terminal

AWKWARD_NAME = "my $(touch x); `corpus` 'a'.txt"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / AWKWARD_NAME).write_text("we sail north\nthey sail home\n")
    variables = os.environ | {"TEACHERS_SECRET": "1"}
    with served(AWKWARD_NAME, "--visitors", "2", cwd=folder, env=variables) as (address, process):
        yield address, psutil.Process(process.pid)
    assert [path.name for path in folder.iterdir()] == [AWKWARD_NAME]


async def test_it_listens_on_loopback_and_wants_its_token_and_its_origin(server):
    address, process = server
    # Wine does not say which process owns a socket, and macOS lists only a process's own.
    sockets = psutil.net_connections() if IS_WINDOWS else process.net_connections()
    listening = {each.laddr for each in sockets if each.status == "LISTEN"}
    port = urlsplit(address).port
    assert {each for each in listening if each.port == port or not IS_WINDOWS} == {
        ("127.0.0.1", port)
    }
    origin = address.rsplit("/", 2)[0]
    async with aiohttp.ClientSession() as client:
        for path in ("/", "/ws", "/wrong/", "/static/js/textual.js", "/é/"):
            assert (await client.get(origin + path)).status == 403
        assert (await client.get(address, headers={"Origin": "http://example.org"})).status == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await client.ws_connect(address + "ws", origin="http://example.org")
        page = await (await client.get(address)).text()
        assert "://" not in page
        assert AWKWARD_NAME not in page
        assert (await client.get(address + "static/js/textual.js")).status == 200


@pytest.mark.parametrize(
    ("origin", "headers", "status"),
    [
        ("https://class.test", {"Host": "class.test"}, 200),
        ("https://class.test", {"Host": "Class.test:443"}, 200),
        ("https://class.test:8443", {"X-Forwarded-Host": "class.test:8443, inner.test"}, 200),
        ("https://class.test", {"Forwarded": "host=class.test;proto=https"}, 200),
        ("https://class.test", {"Host": "class.test", "X-Forwarded-Proto": "wss"}, 200),
        ("http://class.test", {"Host": "class.test", "X-Forwarded-Proto": "https"}, 403),
        ("https://class.test:8443", {"Host": "class.test"}, 403),
        ("https://class.test.other.test", {"Host": "class.test"}, 403),
        ("https://other.test", {"X-Forwarded-Host": "class.test"}, 403),
        ("https://class.test", {}, 403),
        ("null", {"Host": "null"}, 403),
    ],
)
async def test_the_origin_must_be_what_the_browser_asked_for(server, origin, headers, status):
    async with aiohttp.ClientSession() as client:
        answer = await client.get(server[0], headers=headers | {"Origin": origin})
    assert answer.status == status


async def test_a_prefix_may_stay_on_the_path(server):
    origin, token, _ = server[0].rsplit("/", 2)
    async with aiohttp.ClientSession() as client:
        page = await client.get(f"{origin}/class/one/{token}")
        assert (page.status, page.url.path) == (200, f"/class/one/{token}/")
        for path, status in {
            f"class/{token}/static/css/xterm.css": 200,
            f"class/{token}/static/..%2Fserver.py": 404,
            f"class/{token}/static/css": 404,
            f"class/{token}x/": 403,
            "class/static/css/xterm.css": 403,
        }.items():
            assert (await client.get(f"{origin}/{path}")).status == status


def test_a_port_that_is_in_use_is_reported(server):
    port = str(urlsplit(server[0]).port)
    done = subprocess.run([*serving_command()[:-1], port], capture_output=True, text=True)
    assert done.returncode == 1
    assert f"port {port}: address already in use; give another --host or --port" in done.stderr


async def test_ctrl_c_in_a_terminal_leaves_no_process_and_no_file(tmp_path):
    with in_terminal(serving_command(), TMPDIR=str(tmp_path)) as (process, read, _):
        address = re.search(r"http://\S+/", read("Ctrl+C"))[0]
        async with aiohttp.ClientSession() as client:
            websocket = await client.ws_connect(address + "ws")
            await read_until(websocket, "Wavelet tree")
            (visitor,) = explorers_of(psutil.Process(process.pid))
            process.send_signal(signal.SIGINT)
            async for _ in websocket:
                pass
        assert "Traceback" not in read()
        assert process.wait(60) == 130
        assert has_ended(visitor)
    assert list(tmp_path.iterdir()) == []


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a kill leaves the file")
@pytest.mark.parametrize(
    "name",
    slow_except(
        ["SIGHUP", "SIGINT", "SIGTERM", "SIGQUIT", "SIGUSR1", "SIGKILL"],
        quick=["SIGINT", "SIGTERM", "SIGKILL"],
    ),
)
async def test_no_signal_leaves_a_process_or_a_file(name, tmp_path):
    # A shell starts a background job with SIGQUIT ignored, and the server would respect that.
    restore_sigquit = partial(signal.signal, signal.SIGQUIT, signal.SIG_DFL)
    with served(env=os.environ | {"TMPDIR": str(tmp_path)}, preexec_fn=restore_sigquit) as (
        address,
        process,
    ):
        async with aiohttp.ClientSession() as client:
            websocket = await client.ws_connect(address + "ws")
            await read_until(websocket, "Wavelet tree")
            (visitor,) = psutil.Process(process.pid).children()
            process.send_signal(getattr(signal, name))
            async for _ in websocket:
                pass
        assert process.wait(60) == {"SIGINT": 130, "SIGKILL": -9}.get(name, 0)
        deadline = time.monotonic() + (60 if name == "SIGKILL" else 0)
        while not has_ended(visitor):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert list(tmp_path.iterdir()) == []


@posix_only("Windows has no hang-up.")
@pytest.mark.parametrize("name", slow_except(["SIGHUP", "SIGTERM"], quick=["SIGHUP"]))
@pytest.mark.parametrize("stage", ["main.ModelRecipe.open", "os.fsync"])
def test_a_signal_before_the_server_listens_leaves_no_file(name, stage, tmp_path):
    """The signal comes as the build starts, or as its temporary file is finished."""
    program = (
        "import os, signal, sys; from cstlm.tui import main\n"
        f"{stage} = lambda *_: signal.raise_signal(signal.{name})\n"
        "main.main(sys.argv[1:])"
    )
    ended = subprocess.run(
        [sys.executable, "-c", program, *serving_command()[1:]],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
    )
    assert (ended.returncode, ended.stderr) == (128 + getattr(signal, name), b"")
    assert list(tmp_path.iterdir()) == []


@posix_only("Windows has no hang-up.")
async def test_under_nohup_it_outlives_a_hang_up():
    ignore_sighup = partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with served(preexec_fn=ignore_sighup) as (address, process):
        process.send_signal(signal.SIGHUP)
        async with aiohttp.ClientSession() as client:
            await read_until(await client.ws_connect(address + "ws"), "Wavelet tree")
        assert process.poll() is None


async def test_visitors_share_one_index_and_are_capped(server):
    address, process = server
    async with aiohttp.ClientSession() as client:
        visitors = [
            await client.ws_connect(address + "ws?width=100&height=999999") for _ in range(2)
        ]
        for visitor in visitors:
            assert AWKWARD_NAME in await read_until(visitor, "What comes next")
        await send(visitors[0], "4", until="How does backward search")
        if sys.platform != "darwin":  # macOS does not list another process's maps.
            mapped = [
                {each.path for each in child.memory_maps() if each.path.endswith(f"{os.sep}index")}
                for child in explorers_of(process)
            ]
            assert len(mapped[0]) == 1
            assert mapped == [mapped[0]] * 2
        assert all("TEACHERS_SECRET" not in child.environ() for child in explorers_of(process))
        assert all(child.environ()["HF_HUB_OFFLINE"] == "1" for child in explorers_of(process))

        refused = await client.get(address)
        assert (refused.status, "is full" in await refused.text()) == (503, True)
        await read_until(await client.ws_connect(address + "ws"), "is full")
        await visitors[1].close()
        while (await client.get(address)).status != 200:
            pass
        assert len(explorers_of(process)) == 1


@pytest.mark.parametrize("options", ["", "--lowercase --no-prose "])
async def test_a_visitors_link_reads_the_corpus_as_the_server_did(options, tmp_path):
    (tmp_path / "a.txt").write_text("We sail north\n")
    with served(tmp_path / "a.txt", *options.split()) as (address, _):
        async with aiohttp.ClientSession() as client:
            visitor = await client.ws_connect(address + "ws?width=150")
            await read_until(visitor, "What comes next")
            assert f"cstlm-explore a.txt {options}--view" in await send(visitor, "l", "--view")


async def test_a_visitor_can_use_no_file(tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "secret.txt").write_text("a b\n")
    refusal = "a shared explorer cannot use files"
    async with explorer(change=lambda launch: replace(launch, may_use_files=False)) as user:
        assert refusal in await user.press("ctrl+s")
        assert refusal in await user.press("8 shift+tab down down down slash") + await user.press(
            "s e enter"
        )
        assert "Your files" not in await user.press("1 enter")
        await user.press("escape")
        assert "secret" not in await user.press("slash s e c")
        assert refusal in await user.press("enter")
        for keys in ("end", "up"):
            await user.press(keys)
            assert refusal in await user.enter("secret.txt")
        await user.press("t")
        user.app.focused.text = "a " * 30_000
        assert "up to 50,000 characters" in await user.press("ctrl+s")
        assert "force · 2,066 words" in await user.press("home enter down enter")
        assert refusal in await user.press("1 end enter enter")
        await user.press("9 enter right")
    assert [path.name for path in tmp_path.iterdir()] == ["secret.txt"]
    assert not data_folder.exists()
