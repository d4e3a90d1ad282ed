"""Text that looks like markup or holds control characters, under every key."""

import random
from dataclasses import replace

import pytest
from textual import events

from cstlm.draw.lines import width_of
from cstlm.draw.marks import plain
from cstlm.errors import Error
from cstlm.index.sources import BuildOptions
from cstlm.topics.corpus.building import BuildJob
from cstlm.topics.held_out.text import HeldOutText
from cstlm.topics.session import ModelSettings, Recipe
from cstlm.topics.steps import Link
from cstlm.tui.catalogue import open_page
from cstlm.tui.frame import HEADER_HEIGHT, draw_frame
from cstlm.tui.navigation import Position

from driving import explorer

LONG = "long" * 125
SHOWN = {token: token for token in ("[/s]", "[bold]", "[UNK]", ":smile:", "#", "$", "中文", "🙂")}
SHOWN |= {"a\x1b[31m": "a␛[31m", "\x02x\x03": "␂x␃", LONG: LONG[:9]}
CORPUS = "\n".join([" ".join(SHOWN), *(f"we say {token}" for token in SHOWN)])
KEYS = [
    *["left", "right", "up", "down", "enter", "enter", "tab"] * 4,
    *"home end pageup pagedown escape escape shift+tab f1 0 1 2 3 4 5 6 7 8 9".split(),  # noqa: SIM905
    *"oOsSrchlmpune",
]
SIZES = [(80, 24), (140, 45), (50, 14), (61, 17), (160, 50), (100, 30), (230, 70), (20, 5)]


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    folder = tmp_path.joinpath(*"deep" * 5)  # so that random keys do not climb out to other files
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    (folder / "[b]odd.txt").write_text(CORPUS, "utf-8")
    return "[b]odd.txt"


@pytest.mark.parametrize("token", SHOWN, ids=lambda token: ascii(token[:8]))
async def test_a_token_shows_as_written_in_every_view(corpus, token):
    typed, shown = SHOWN[token] if token != LONG else LONG, SHOWN[token]
    async with explorer(corpus) as user:
        inputs = {"2": typed, "3": typed, "4": f"say {typed}", "5": f"3 {typed}", "6": typed}
        for keys, text in (*inputs.items(), ("8", f"we say {typed}")):
            await user.press(keys)
            await user.enter(text)
            assert "✗" not in user.screen
            assert shown in "\n".join(user.lines[3:])
        assert "matched 2 3 4 5" in user.screen
        assert shown in await user.press("1 shift+tab right")
        await user.press("7 tab")
        while shown not in user.screen:
            assert user.page.step < user.page.steps - 1
            await user.press("right")
        assert "⟨#⟩" in await user.press("2")


async def test_thousands_of_random_keys_with_resizes(corpus):
    generator = random.Random(3)
    keys = [*KEYS, "slash", "space", "plus", "minus", "a", "ctrl+t", "backspace", "t", "b"]
    async with explorer(corpus, "--test", corpus) as user:
        for number in range(3000):
            key = generator.choice(keys)
            event = events.Key(key, key if len(key) == 1 else None)
            event.set_sender(user.app)
            user.app.post_message(event)  # quicker than a pilot, which waits for an idle processor
            if number % 60 == 0:
                await user.pilot.resize_terminal(*generator.choice(SIZES))
            if number % 4 == 0:
                await user.settle()
                assert all(line.isprintable() for line in user.lines)
        await user.pilot.resize_terminal(80, 24)
        assert "[8 Score]" in await user.press("escape escape escape 8")


RECIPES = {
    "awkward": Recipe(CORPUS, BuildOptions(), is_typed=True),
    "awkward by character": Recipe(
        CORPUS.replace(LONG, "<s>"), BuildOptions("char"), is_typed=True
    ),
    "one word": Recipe("a", BuildOptions(cache_depth=0, discount_depth=1), is_typed=True),
    "one long run": Recipe("a" * 60, BuildOptions("char", cache_depth=2), is_typed=True),
    "rare words": Recipe("sample:force", BuildOptions(min_count=5, cache_depth=1, lowercase=True)),
    "figure2": Recipe("sample:figure2", BuildOptions()),
    "chinese": Recipe("sample:chinese", BuildOptions()),
    "python-docs": Recipe("sample:python-docs", BuildOptions()),
}


@pytest.mark.parametrize("name", RECIPES)
def test_every_frame_fits_its_screen_whatever_is_pressed(name, corpus):
    generator = random.Random(name)
    session = BuildJob(RECIPES[name], ModelSettings(), 1).run()
    session = replace(session, held_out=HeldOutText(session.store, corpus))
    position, size = Position(open_page(session, Link("score"))), SIZES[0]
    words = [session.speller.typed_symbol(each) for each in session.speller.frequent_symbols]
    texts = [*words, *words, "<s>", "</s>", "<unk>", "new", "0", "1", "2", "7", "01", "root", ""]
    for number in range(2500):
        size = generator.choice(SIZES) if number % 25 == 0 else size
        try:
            if generator.random() < 0.12 and position.page.prompt and position.page.name != "build":
                gap = generator.choice([" ", session.speller.gap])
                text = gap.join(generator.choices(texts, k=generator.choice([1, 1, 2, 2, 3, 30])))
                position = position.afresh().submit(text)
            else:
                position = position.afresh().press(generator.choice(KEYS))
        except Error as error:
            position = position.with_problem(error)
        frame = draw_frame(position, *size)
        assert all(plain(line).isprintable() for line in frame.header + frame.body)
        if size[0] >= 80:
            assert len(frame.body) == size[1] - HEADER_HEIGHT
            assert max(map(width_of, frame.header + frame.body)) <= size[0], position.page.name
