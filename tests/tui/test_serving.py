import os
from dataclasses import replace

import aiohttp
import psutil
import pytest

from driving import explorer
from serving import read_until, send, served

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
    assert {each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"} == {
        "127.0.0.1"
    }
    origin = address.rsplit("/", 2)[0]
    async with aiohttp.ClientSession() as client:
        for path in ("/", "/ws", "/wrong/", "/static/js/textual.js", "/é/"):
            assert (await client.get(origin + path)).status == 403
        assert (await client.get(address, headers={"Origin": "http://example.org"})).status == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await client.ws_connect(address + "ws", origin="http://example.org")
        page = await (await client.get(address)).text()
        assert page.count("://") == 1
        assert AWKWARD_NAME not in page
        assert (await client.get(address + "static/js/textual.js")).status == 200


async def test_visitors_share_one_index_and_are_capped(server):
    address, process = server
    async with aiohttp.ClientSession() as client:
        visitors = [
            await client.ws_connect(address + "ws?width=100&height=999999") for _ in range(2)
        ]
        for visitor in visitors:
            assert AWKWARD_NAME in await read_until(visitor, "perplexity")
        await send(visitors[0], "4", until="Backward search")
        mapped = [
            {each.path for each in child.memory_maps() if each.path.endswith("/index")}
            for child in process.children()
        ]
        assert len(mapped[0]) == 1
        assert mapped == [mapped[0]] * 2
        assert all("TEACHERS_SECRET" not in child.environ() for child in process.children())

        refused = await client.get(address)
        assert (refused.status, "it is full" in await refused.text()) == (503, True)
        await read_until(await client.ws_connect(address + "ws"), "it is full")
        await visitors[1].close()
        while (await client.get(address)).status != 200:
            pass
        assert len(process.children()) == 1


async def test_a_visitor_can_use_no_file(tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "secret.txt").write_text("a b\n")
    refusal = "a shared explorer cannot use files"
    async with explorer(change=lambda launch: replace(launch, may_use_files=False)) as user:
        assert refusal in await user.press("ctrl+s")
        assert refusal in await user.press("shift+tab down down down slash") + await user.press(
            "s e enter"
        )
        assert "Files" not in await user.press("1")
        assert "secret" not in await user.press("slash s e c")
        assert refusal in await user.press("enter")
        for keys in ("end", "up"):
            await user.press(keys)
            assert refusal in await user.enter("secret.txt")
        await user.press("t")
        user.app.focused.text = "a " * 30_000
        assert "up to 50,000 characters" in await user.press("ctrl+b")
        assert "force is ready" in await user.press("tab down enter")
        assert refusal in await user.press("s enter")
        await user.press("9 enter right")
    assert [path.name for path in tmp_path.iterdir()] == ["secret.txt"]
    assert not data_folder.exists()
