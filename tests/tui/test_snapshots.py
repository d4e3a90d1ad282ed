"""Compares each page with its text in snapshots/.

After changing a page, run these tests with UPDATE_SNAPSHOTS=1 and read the diff.
"""

import os
from pathlib import Path

import pytest

from cstlm.index.build.stages import BUILD_STAGES
from cstlm.pages.build_job import BuildJob
from cstlm.tui.views import VIEWS

from driving import explorer

SNAPSHOTS = Path(__file__).parent / "snapshots"
UNRECORDED_PAGE = "build/samples"  # It lists the folder that the tests run in.


@pytest.fixture(autouse=True)
def steady_clock(monkeypatch):
    """Give each stage of a build a fixed duration, since the Build page shows them."""
    seconds = {stage: 0.25 * number for number, stage in enumerate(BUILD_STAGES, 1)}
    monkeypatch.setattr(BuildJob, "_seconds", lambda self: seconds)


@pytest.mark.parametrize(("sample", "size"), [("figure2", (80, 24)), ("force", (140, 45))])
@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.title)
async def test_pages_look_as_recorded(view, sample, size):
    lines = []
    with_test = ["--test", "sample:hong-kong"] if view.title == "Test" else []
    async with explorer(f"sample:{sample}", "--order", 4, *with_test, size=size) as user:
        for page in view.offered_pages(user.page.session):
            if page.name != UNRECORDED_PAGE:
                await user.go_to(page.name)
                await user.press("right right" if page.name != "build" else "down")
                lines += [f"──── {page.name}", *user.lines]
    path = SNAPSHOTS / f"{view.title.lower()}-{size[0]}x{size[1]}.txt"
    text = "\n".join(lines) + "\n"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, "utf-8")
    assert text == path.read_text("utf-8")
