"""In headless Chromium. The pictures that it takes are kept in the peers' folder."""

import asyncio
import shutil

import aiohttp
import psutil
import pytest
from playwright.async_api import async_playwright

from cstlm.tui.main import main

from serving import read_until, send, served

VISITORS = 30


@pytest.fixture
async def page():
    async with async_playwright() as playwright:
        # Root, as in a container, cannot use Chromium's own sandbox.
        browser = await playwright.chromium.launch(
            executable_path=shutil.which("chromium"), chromium_sandbox=False
        )
        yield await browser.new_page(viewport={"width": 1100, "height": 620})
        await browser.close()


async def test_the_served_explorer_loads_and_takes_a_step(page, bench):
    frames, requests = asyncio.Queue(), []
    page.on("websocket", lambda socket: socket.on("framereceived", frames.put_nowait))
    page.on("request", lambda request: requests.append(request.url))

    class Frames:
        async def receive_bytes(self):
            frame = await frames.get()
            return frame if isinstance(frame, bytes) else b""

    with served() as (address, _):
        await page.goto(address)
        await read_until(Frames(), "perplexity")
        await page.click("#terminal", position={"x": 600, "y": 480})
        for key, text in (("4", "lb = C[b] = 6"), ("ArrowRight", "RANK(BWT, 5, a)")):
            await page.keyboard.press(key)
            await read_until(Frames(), text)
        await page.wait_for_timeout(500)
        await page.screenshot(path=bench.folder / "served.png")
    assert requests
    assert all(url.startswith((address, "data:")) for url in requests)


async def test_the_handout_renders_and_fits_a_printed_page(page, bench, tmp_path):
    requests, handout = [], tmp_path / "handout.html"
    page.on("request", lambda request: requests.append(request.url))
    assert main(["--lesson", "force", "--export", str(handout)]) == 0
    await page.goto(handout.as_uri())
    assert await page.locator("h1").all_inner_texts() == ["One sentence, in full", "Answers"]
    assert requests == [handout.as_uri()]
    await page.screenshot(path=bench.folder / "handout.png")
    await page.emulate_media(media="print")
    await page.set_viewport_size({"width": 672, "height": 900})  # A4, less its margins
    assert await page.evaluate(
        "[...document.querySelectorAll('pre')].every(e => e.scrollWidth <= e.clientWidth)"
    )


async def test_a_class_of_visitors_all_get_a_working_screen(kjv, capsys):
    async def visit(client, address):
        websocket = await client.ws_connect(address + "ws?width=120&height=36")
        await read_until(websocket, "perplexity")
        await send(websocket, "4", until="Backward search")
        return websocket

    with served(kjv) as (address, process):
        async with aiohttp.ClientSession() as client:
            visitors = await asyncio.gather(*(visit(client, address) for _ in range(VISITORS)))
            explorers = psutil.Process(process.pid).children()
            assert len(visitors) == len(explorers) == VISITORS
            each = sum(child.memory_full_info().pss for child in explorers) / VISITORS
    with capsys.disabled():
        print(f"\nEach of {VISITORS} visitors took {each / 1e6:.0f} MB.")
