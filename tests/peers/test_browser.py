"""The served explorer in headless Chromium. The screenshot is kept in build/peers/."""

import asyncio
import ssl
import subprocess
from contextlib import asynccontextmanager, closing, suppress
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest

from serving import read_until, send, served

VISITORS = 30


class Frames:
    """The messages that a page's WebSocket receives, in the form that `read_until` reads."""

    def __init__(self, page):
        self._frames = asyncio.Queue()
        page.on("websocket", lambda socket: socket.on("framereceived", self._frames.put_nowait))

    async def receive_bytes(self):
        frame = await self._frames.get()
        return frame if isinstance(frame, bytes) else b""


async def take_steps_without_a_click(page, address):
    frames, requests, errors = Frames(page), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    await page.goto(address.rstrip("/"))
    await read_until(frames, "Wavelet tree")
    steps = ("4", "lb = C[b] = 6"), ("ArrowRight", "RANK(BWT, 5, a)"), ("Enter", "How often does")
    for key, text in steps:
        await page.keyboard.press(key)
        await read_until(frames, text, 60)
    assert requests
    assert all(url.startswith((address.rstrip("/"), "data:")) for url in requests)
    assert errors == []


async def pass_on(reader, writer):
    """Copy one direction of a connection until it closes."""
    with suppress(OSError), closing(writer):
        while data := await reader.read(1 << 16):
            writer.write(data)
            await writer.drain()


@asynccontextmanager
async def behind_proxy(address, folder, host_header="Host", keeps_prefix=False):
    """Run an HTTPS proxy on loopback that forwards paths under /class/, and yield its address."""
    server = urlsplit(address)
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(folder / "cert", folder / "key")

    async def relay(reader, writer):
        with suppress(OSError, EOFError, asyncio.CancelledError), closing(writer):
            request, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
            if not request.startswith("GET /class/"):
                return
            headers = dict(line.split(": ", 1) for line in lines)
            headers |= {"Host": server.netloc} | {host_header: headers["Host"]}
            headers["Connection"] = "upgrade" if "Upgrade" in headers else "close"
            request = request if keeps_prefix else request.replace("/class", "", 1)
            head = [request, *(f"{name}: {value}" for name, value in headers.items()), "", ""]
            answer, onward = await asyncio.open_connection(server.hostname, server.port)
            onward.write("\r\n".join(head).encode())
            await asyncio.gather(pass_on(reader, onward), pass_on(answer, writer))

    with closing(await asyncio.start_server(relay, "127.0.0.1", 0, ssl=tls)) as proxy:
        yield f"https://127.0.0.1:{proxy.sockets[0].getsockname()[1]}/class{server.path}"


async def test_the_served_explorer_loads_and_takes_a_step(page, bench):
    with served() as (address, _):
        await take_steps_without_a_click(page, address)
        await page.wait_for_timeout(500)
        await page.screenshot(path=bench.folder / "served.png")


@pytest.mark.parametrize(
    "proxy_settings", [("Host", False), ("Host", True), ("X-Forwarded-Host", False)]
)
async def test_it_works_behind_an_https_proxy_with_a_prefix(page, tmp_path, proxy_settings):
    with served() as (address, _):
        async with behind_proxy(address, tmp_path, *proxy_settings) as public:
            await take_steps_without_a_click(page, public)
            async with aiohttp.ClientSession() as client:
                with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                    await client.ws_connect(public + "ws", origin="https://other.test", ssl=False)
                assert (await client.get(public[:-2] + "/", ssl=False)).status == 403


async def test_the_page_says_what_a_proxy_lacks(page, tmp_path):
    with served() as (address, _):
        async with behind_proxy(address, tmp_path, host_header="X-Unheard-Of") as public:
            await page.goto(public)
            await page.locator(".refused").wait_for()
            assert "the Host header" in await page.locator(".notice:visible").inner_text()


async def test_a_class_of_visitors_all_get_a_working_screen(kjv, capsys):
    async def visit(client, address):
        websocket = await client.ws_connect(address + "ws?width=120&height=36")
        await read_until(websocket, "What comes next")
        await send(websocket, "4", until="How does backward search")
        return websocket

    with served(kjv) as (address, process):
        async with aiohttp.ClientSession() as client:
            visitors = await asyncio.gather(*(visit(client, address) for _ in range(VISITORS)))
            explorers = psutil.Process(process.pid).children()
            assert len(visitors) == len(explorers) == VISITORS
            each = sum(child.memory_full_info().pss for child in explorers) / VISITORS
    with capsys.disabled():
        print(f"\nEach of {VISITORS} visitors took {each / 1e6:.0f} MB.")
