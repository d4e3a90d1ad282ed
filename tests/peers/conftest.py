"""Fixtures for the tests that run cstlm with other programs. `make test-peers` runs this folder."""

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
    """Override the fixture that hides the `neural` extra, since these tests use it."""


@pytest.fixture(scope="session")
def bench():
    """The benchmarks' Workbench, which builds KenLM from its PyPI package once and keeps it."""
    folder = Path(os.environ.get("CSTLM_PEERS", Path(__file__).parents[2] / "build" / "peers"))
    folder.mkdir(parents=True, exist_ok=True)
    return Workbench(folder)


@pytest.fixture(scope="session")
def kenlm(bench):
    """KenLM's own Python module."""
    sys.path.insert(0, str(bench.kenlm_module()))
    return importlib.import_module("kenlm")


@pytest.fixture(scope="session")
def kjv(bench, tmp_path_factory):
    """The path of an index of the King James Bible's training part."""
    path = tmp_path_factory.mktemp("kjv") / "kjv.cstlm"
    cstlm.Index.build(bench.text("kjv", "train")).save(path)
    return path


@pytest.fixture(scope="session")
def held_out(bench):
    """The King James Bible's test sentences."""
    return bench.text("kjv", "test").read_text("utf-8").splitlines()


@pytest.fixture
async def page():
    """A page in headless Chromium."""
    async with async_playwright() as playwright:
        # Root, as in a container, cannot use Chromium's own sandbox.
        browser = await playwright.chromium.launch(
            executable_path=shutil.which("chromium"), chromium_sandbox=False
        )
        yield await browser.new_page(
            viewport={"width": 1100, "height": 620}, ignore_https_errors=True
        )
        await browser.close()
