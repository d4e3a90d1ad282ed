"""Exported lessons in headless Chromium. The printed PDF is kept in build/peers/."""

import re

import pytest

from cstlm.lessons.lesson_file import course_lessons
from cstlm.tui.main import main

LESSONS = [lesson.key for lesson in course_lessons()]
OVERFLOWING = """[...document.querySelectorAll('section, .text')]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1)
    .map(e => e.innerText)"""


@pytest.fixture
def show(page, tmp_path):
    """A function that exports a lesson and opens the file, which must load nothing else."""

    async def go(lesson, kind):
        requests, path = [], tmp_path / f"{kind}.html"
        page.on("request", lambda request: requests.append(request.url))
        assert main(["--lesson", lesson, "--export", str(path), "--as", kind]) == 0
        await page.goto(path.as_uri())
        assert requests == [path.as_uri()]

    return go


async def test_the_figure_2_handout_fits_four_pages(page, show, bench):
    await show("figure2", "handout")
    printed = await page.pdf(path=bench.folder / "figure2.pdf", prefer_css_page_size=True)
    assert 2 <= len(re.findall(rb"/Type /Page\b", printed)) <= 4
    async with page.expect_download() as saving:
        await (
            page.locator("section", has_text="The whole figure").get_by_text("Save as SVG").click()
        )
    whole = (await (await saving.value).path()).read_text("utf-8")
    assert all(each in whole for each in (">cab<", ">SA<", ">010011110001111<"))


@pytest.mark.parametrize("lesson", LESSONS)
async def test_nothing_runs_off_a_page_or_a_slide(page, show, lesson):
    await page.emulate_media(media="print")
    for kind in ("handout", "worksheet", "key", "slides"):
        width, height = (1123, 631) if kind == "slides" else (680, 1009)  # less the margins
        await page.set_viewport_size({"width": width, "height": height})
        await show(lesson, kind)
        assert await page.evaluate(OVERFLOWING) == []


async def test_a_slide_shows_its_answer_on_the_next_key(page, show):
    await show("zeros", "slides")
    seen = []
    for key in (*["ArrowRight"] * 6, "ArrowLeft"):
        await page.keyboard.press(key)
        seen.append(await page.locator("section:visible").inner_text())
    assert ["Answer:" in each for each in seen] == [*[False] * 4, True, False, True]
    assert seen[4] == seen[6]
