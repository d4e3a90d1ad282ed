"""Text that looks like markup or holds control characters, and long runs of random key presses."""

import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest
from textual import events

from cstlm.draw.lines import width_of
from cstlm.draw.marks import plain
from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.pages.build_job import BuildJob
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.session import ModelRecipe
from cstlm.tui.frame import draw_frame
from cstlm.tui.navigation import Position
from cstlm.tui.views import VIEWS, open_page

from driving import explorer
from support import short_and_long, slow_except

LONG = "long" * 125
# Each awkward token, and how it must appear on screen.
SHOWN = {token: token for token in ("[/s]", "[bold]", "[UNK]", ":smile:", "#", "$", "中文", "🙂")}
SHOWN |= {"a\x1b[31m": "a␛[31m", "\x02x\x03": "␂x␃", LONG: LONG[:9]}
CORPUS = "\n".join([" ".join(SHOWN), *(f"we say {token}" for token in SHOWN)])
KEYS = [
    *["left", "right", "up", "down", "enter", "enter", "tab"] * 4,
    *"home end pageup pagedown escape escape shift+tab f1 0 1 2 3 4 5 6 7 8 9".split(),  # noqa: SIM905
    *"oOsSrchgfpune",
    "comma",
    "full_stop",
]
SIZES = [(80, 24), (140, 45), (50, 14), (61, 17), (160, 50), (100, 30), (230, 70), (20, 5)]


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    # The folder is 20 levels deep, so that random keys do not climb out of it to other files.
    folder = tmp_path.joinpath(*"deep" * 5)
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    (folder / "[b]odd.txt").write_text(CORPUS, "utf-8")
    return "[b]odd.txt"


@pytest.mark.parametrize(
    "token",
    slow_except(SHOWN, quick=["[/s]", "a\x1b[31m"]),
    ids=lambda token: ascii(token[:8]),
)
async def test_a_token_shows_as_written_in_every_view(corpus, token):
    typed, shown = SHOWN[token] if token != LONG else LONG, SHOWN[token]
    async with explorer(corpus) as user:
        inputs = {"2": typed, "4": f"say {typed}", "5": f"3 {typed}", "6": typed}
        for keys, text in (*inputs.items(), ("8", f"we say {typed}")):
            await user.press(keys)
            await user.enter(text)
            assert "✗" not in user.screen
            assert shown in "\n".join(user.lines[3:])
        assert "matched 2 3 4 5" in await user.press("tab")
        await user.press("3 f")
        assert shown in await user.press_at_once(events.Paste(typed), "enter") or token == LONG
        assert "✗" not in user.screen
        await user.press("h")
        assert shown[:9] in "\n".join((await user.enter(f"say {typed}")).splitlines()[3:])
        assert shown in await user.press("1 shift+tab right")
        await user.press("7 shift+tab")
        while shown not in user.screen:
            assert user.page.step < user.page.steps - 1
            await user.press("right")
        assert "⟨#⟩" in await user.press("2")


@pytest.mark.parametrize("presses", short_and_long(150, 3000))
async def test_random_keys_with_resizes(corpus, presses):
    generator = random.Random(3)
    keys = [*KEYS, "slash", "space", "plus", "minus", "a", "ctrl+t", "backspace", "t", "b"]
    async with explorer(corpus, "--test", corpus) as user:
        for number in range(presses):
            key = generator.choice(keys)
            user.post(events.Key(key, key if len(key) == 1 else None))
            if number % 60 == 0:
                await user.resize(*generator.choice(SIZES))
            if number % 4 == 0:
                await user.settle()
                assert all(line.isprintable() for line in user.lines)
        await user.resize(80, 24)
        # The first 8 may return to a detail of Score, and the second then leads to its tab.
        assert "8▸Score" in await user.press("escape escape escape 8 8")


def lines_of(placed):
    """Return the lines that are visible in a placed pane."""
    return placed.content.window(
        placed.content.first_visible_line(placed.inner_size.height), placed.inner_size.height
    )


RECIPES = {
    "awkward": ModelRecipe(CORPUS, BuildOptions(), is_typed=True),
    "awkward by character": ModelRecipe(
        CORPUS.replace(LONG, "<s>"), BuildOptions("char"), is_typed=True
    ),
    "one word": ModelRecipe("a", BuildOptions(cache_depth=0, discount_depth=1), is_typed=True),
    "one long run": ModelRecipe("a" * 60, BuildOptions("char", cache_depth=2), is_typed=True),
    "rare words": ModelRecipe(
        "sample:force", BuildOptions(min_count=5, cache_depth=1, lowercase=True)
    ),
    "figure2": ModelRecipe("sample:figure2", BuildOptions()),
    "chinese": ModelRecipe("sample:chinese", BuildOptions()),
    "python-docs": ModelRecipe("sample:python-docs", BuildOptions()),
}


@pytest.mark.parametrize("presses", short_and_long(200, 2500))
@pytest.mark.parametrize("name", RECIPES)
def test_panes_keep_to_the_screen_and_off_each_other_whatever_is_pressed(name, presses, corpus):
    generator = random.Random(name)
    session = BuildJob(RECIPES[name], {}, 1).run()
    session = replace(session, held_out=HeldOutText(session.scorer.text, corpus))
    position, size = Position(open_page(session, Link("home"))), SIZES[0]
    words = [session.formatter.symbol_as_input(each) for each in session.formatter.frequent_symbols]
    texts = [*words, *words, "<s>", "</s>", "<unk>", "new", "0", "1", "2", "7", "01", "root", ""]
    for number in range(presses):
        size = generator.choice(SIZES) if number % 25 == 0 else size
        try:
            if generator.random() < 0.12 and position.page.prompt and position.page.name != "build":
                gap = generator.choice([" ", session.formatter.gap])
                text = gap.join(generator.choices(texts, k=generator.choice([1, 1, 2, 2, 3, 30])))
                position = position.without_message().submit(text)
            else:
                position = position.without_message().press(generator.choice(KEYS))
        except Error as error:
            position = position.with_problem(error)
        frame = draw_frame(position, *size)
        top = len(frame.header) + bool(frame.prompt) + len(frame.message)
        cells = [
            (x, y)
            for each in frame.panes
            for x in (each.x, each.x + each.width - 1)
            for y in range(each.y, each.y + each.height)
        ]
        assert len(set(cells)) == len(cells), position.page.name
        assert all(x < size[0] and top + y < size[1] - 1 for x, y in cells), position.page.name
        assert frame.panes or size[0] < 80
        lines = [*frame.header, *(line for each in frame.panes for line in lines_of(each))]
        assert all(plain(line).isprintable() for line in lines)
        if generator.random() < 0.1 and (targets := re.findall("@([^\x1f]*)", "".join(lines))):
            target = generator.choice(targets)
            with suppress(Error):
                position = position if target.startswith("key") else position.click(target, False)


@pytest.mark.parametrize("size", [(80, 24), (140, 45)], ids=str)
@pytest.mark.parametrize("name", ["figure2", "chinese", "python-docs"])
def test_no_line_is_wider_than_its_pane(name, size, corpus):
    """This checks the lines as the pages produce them, before they are cropped for display."""
    session = BuildJob(RECIPES[name], {}, 1).run()
    for kind in (kind for view in VIEWS for kind in view.offered_pages(session)):
        position = Position(open_page(session, Link(kind.name)))
        for _ in range(6):
            frame = draw_frame(position, *size)
            assert max(map(width_of, frame.header)) <= size[0], kind.name
            for each in frame.panes:
                assert max(map(width_of, lines_of(each)), default=0) <= each.inner_size.width, (
                    kind.name,
                    each.pane.title,
                )
            position = position.press("right")
