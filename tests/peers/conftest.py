import importlib
import os
import shutil
import sys
from pathlib import Path

import pytest
from playwright.async_api import async_playwright

import cstlm

from workbench import Workbench


@pytest.fixture(autouse=True)
def neural_extra():
    """Here it is left as it is."""


@pytest.fixture(scope="session")
def bench():
    """KenLM is built from its PyPI package on the first run, and kept."""
    folder = Path(os.environ.get("CSTLM_PEERS", Path(__file__).parents[2] / "build" / "peers"))
    folder.mkdir(parents=True, exist_ok=True)
    return Workbench(folder)


@pytest.fixture(scope="session")
def kenlm(bench):
    sys.path.insert(0, str(bench.kenlm_module()))
    return importlib.import_module("kenlm")


@pytest.fixture(scope="session")
def kjv(bench, tmp_path_factory):
    path = tmp_path_factory.mktemp("kjv") / "kjv.cstlm"
    cstlm.Index.build(bench.text("kjv", "train")).save(path)
    return path


@pytest.fixture(scope="session")
def held_out(bench):
    return bench.text("kjv", "test").read_text("utf-8").splitlines()


@pytest.fixture
async def page():
    async with async_playwright() as playwright:
        # Root, as in a container, cannot use Chromium's own sandbox.
        browser = await playwright.chromium.launch(
            executable_path=shutil.which("chromium"), chromium_sandbox=False
        )
        yield await browser.new_page(
            viewport={"width": 1100, "height": 620}, ignore_https_errors=True
        )
        await browser.close()
