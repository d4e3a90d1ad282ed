"""The pages for debugging a model: a test file's sentences, a word's score, and comparisons."""

import pytest

import cstlm

from driving import explorer

LINES = [
    "The Force is strong .",
    "",
    "tea tea tea",
    "The boy drinks zork and blarg today .",
    "a </s> The girl",
]


@pytest.fixture
def text(tmp_path):
    (tmp_path / "held out.txt").write_text("\n".join(LINES))
    return tmp_path / "held out.txt"


def first_listed(screen):
    """Return the first line that has the selection marker."""
    return next(line for line in screen.splitlines() if "▶" in line)


async def test_a_test_file_is_sorted_filtered_and_opened(force, text):
    model = cstlm.Model(force)
    totals = model.evaluate(text)
    async with explorer("sample:force", "--test", text) as user:
        assert f"Perplexity {totals.perplexity:.2f}" in user.screen
        assert f"{totals.oov / totals.tokens:.2%} of the tokens are unknown" in user.screen
        assert f" / {totals.tokens}) ≈" in user.screen
        assert "held out.txt: 5 sentences" in user.screen
        assert f"▶ 3 {model.perplexity(LINES[2]):,.2f}" in user.screen
        assert f"unknown {totals.oov} " in user.screen
        assert "zork and blarg" in first_listed(await user.press("t"))
        assert "▶ 1 " in await user.press("n")
        assert "zork and blarg" in first_listed(await user.press("u"))
        assert "3 sentences" in await user.enter("The")
        assert "No sentence contains" in await user.enter("The tea")
        listing = await user.enter("blarg")
        assert "1 sentence " in listing
        scores = [score for score, *_ in model.full_scores(LINES[3])]
        assert f"[{LINES[3].split()[scores.index(min(scores))]} " in await user.press("enter")
        assert await user.press("escape") == listing
        assert (
            f"Perplexity {cstlm.Model(force, 1).evaluate(text).perplexity:.2f}"
            in await user.press("o")
        )


async def test_perplexity_against_order(force, text):
    async with explorer("sample:force", "--test", text, "--order", "4,2") as user:
        assert "order 4" in user.screen
        for typed, orders in ((None, (4, 2)), ("1,inf", (1, None))):
            screen = await (user.enter(typed) if typed else user.press("tab"))
            for order in orders:
                assert f"{cstlm.Model(force, order).evaluate(text).perplexity:.6f}" in screen
        assert "'x' is not a valid order" in await user.enter("2,x")


async def test_a_test_file_can_be_added_later_and_may_be_bad(text):
    text.write_text("\n")
    async with explorer() as user:
        assert "0 Test" not in await user.press("1 end up")
        await user.enter(str(text))
        assert "contains no text" in await user.press("0")
        assert "perplexity" in await user.press("8")


async def test_a_hundred_thousand_sentences(tmp_path):
    (tmp_path / "many").write_text("The Force is strong .\n" * 99_999 + "tea wookiee tea\n")
    async with explorer("sample:force", "--test", tmp_path / "many", size=(80, 24)) as user:
        assert "▶ 100000" in user.screen
        assert "▶ 99999" in await user.press("end")


async def test_a_word_has_its_reason_and_its_rivals(force):
    likeliest, probability = cstlm.Model(force).next_words("The Force is", 1)[0]
    async with explorer("sample:force", "--sentence", "The Force is tea, Strong") as user:
        screen = await user.press("home comma full_stop full_stop full_stop")
        assert "Did you mean ‘tea ,’ or ‘tea’?" in user.unwrapped
        assert "tokenised differently" in user.unwrapped
        assert f"1 {likeliest} {probability:.4f}" in screen
        assert f"▶ 1 {likeliest}" in await user.press("p")
        assert "ranks 350th of 350." in user.screen
        assert "all possible words sum to 1.000000000" in user.unwrapped
        assert "Sentence: The Force is strong Strong" in await user.press("enter")


async def test_comparing_orders_sentences_smoothings_and_indexes(force):
    sentence, other = "The Force is strong .", "The Force is very strong ."

    def gap(model, text):
        return f"{model.score(text) - cstlm.Model(force).score(sentence):.3f}".replace("-", "−")

    async with explorer("sample:force", "--sentence", sentence, size=(80, 24)) as user:
        assert gap(cstlm.Model(force, 2), sentence) in await user.press("shift+tab")
        screen = await user.enter(other)
        assert gap(cstlm.Model(force), other) in screen
        assert "very" in first_listed(screen.split("╭")[2])
        assert "◀ largest" in first_listed(screen.split("╭")[2])
        for text, model in (
            ("3", cstlm.Model(force, 3)),
            ("kn", cstlm.Model(force, 3, "kn")),
        ):
            await user.press("down")
            assert gap(model, other) in await user.enter(text)
        both = [force, cstlm.Model("sample:hong-kong", 3, "kn")]
        fair = cstlm.compare(both, [other])[1].log10 - cstlm.compare(both, [sentence])[0].log10
        await user.press("down")
        assert f"{fair:.3f}".replace("-", "−") in await user.enter("sample:hong-kong")
        assert "B: order 3, KN, no reuse" in await user.press("r tab shift+tab")
        assert "do not match" in " ".join((await user.enter("sample:dna")).split())


async def test_side_b_follows_the_model_and_the_reading_of_side_a(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(f"We sail, {name} rows. It rains. We sleep.")
    async with explorer(tmp_path / "a", "--sentence", "We sail, it rains.", "--order", 3) as user:
        await user.press("shift+tab down down down")
        assert "B: order 3, MKN" in await user.enter(str(tmp_path / "b"))
        assert "B: order 4, KN" in await user.press("o s")
        assert user.page.comparison.second.tokens[1:3] == ["sail", ","]
