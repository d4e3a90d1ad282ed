"""The Home view, on which a corpus opens."""

import cstlm

from driving import explorer


async def test_it_says_what_the_corpus_is_and_what_comes_next(force):
    async with explorer("sample:force", size=(80, 24)) as user:
        assert user.screen.startswith("force · 2,066 words in 239 sentences · line by line")
        assert "The Force is" in user.lines[2]
        assert f"59% seen {force.count('The Force is strong')} of 20 times" in user.screen
        assert f"‘The Force is’ in the corpus {force.count('The Force is')} matches" in user.screen
        assert "1 The Force is strong with this one ." in user.screen
        assert "Why does ‘a’ have probability 17.9%" in await user.press("down enter")
        assert "4▸Search" in await user.press("4")
        assert "Context (press / to type): The Force is" in await user.press("h")


async def test_the_guesses_follow_each_key(force):
    model = cstlm.Model(force)
    async with explorer("sample:force") as user:
        await user.press("slash T h e")
        assert [each[:2] for each in user.page.subject.predictions] == model.next_words("The", 12)
        assert "Words that start with ‘Fo’" in await user.press("space F o")
        assert user.page.subject.predictions[0][:2] == (
            "Force",
            dict(model.next_words("The"))["Force"],
        )
        assert "The last word is not in the corpus" in await user.press("z z")
        assert "The Fozz" in await user.press("escape")
        assert user.app.focused is user.app.page_view


async def test_arrows_write_the_phrase():
    async with explorer("sample:force") as user:
        assert "type): The Force is strong with" in await user.press("right right")
        assert "starts " in await user.press("left left left left left left")


async def test_a_text_of_ones_own_opens_on_a_phrase_of_its_own(tmp_path):
    lines = [f"{who} sail {where}" for who in ("we", "we", "gulls") for where in ("north", "home")]
    (tmp_path / "mine").write_text("\n".join(lines))
    async with explorer(tmp_path / "mine") as user:
        assert user.page.text == "we sail"


async def test_the_size_of_each_part_of_a_mixture_is_shown_in_full(tmp_path):
    cstlm.Model("sample:force", 3).write_arpa(tmp_path / "force.arpa")
    cstlm.mix(["sample:force", tmp_path / "force.arpa"]).save(tmp_path / "mix.toml")
    async with explorer(str(tmp_path / "mix.toml"), size=(80, 24)) as user:
        assert "2,697 n-grams up to order 3, with a vocabulary of 348 words" in user.unwrapped
