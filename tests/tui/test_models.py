"""The Methods view, and the explorer on each smoothing method, an ARPA file and a mixture."""

import pytest

import cstlm
from cstlm.cli.main import main
from cstlm.explanations import numbers

from driving import every_screen, explorer
from support import METHODS, slow_except

HELD_OUT = "we sell tea .\nthey drink tea in Hong Kong .\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "test.txt").write_text(HELD_OUT)
    cstlm.Model("sample:hong-kong", 3).write_arpa("hk.arpa")
    cstlm.mix(["sample:force", "hk.arpa"], [0.6, 0.4]).save("mix.toml")
    cstlm.Model("sample:hong-kong", 3).tuned("test.txt").save("tuned.toml")


def row(screen, name):
    return next(line for line in screen.splitlines() if f" {name} " in line)


async def test_a_parameter_moves_the_bars_and_the_perplexity():
    async with explorer("sample:hong-kong", "--test", "test.txt") as user:
        await user.press("7")
        await user.enter("sell")
        for keys, name in (
            ("down", "add-k:1"),
            ("minus minus", "add-k:0.3"),
            ("plus", "add-k:0.5"),
        ):
            await user.press(keys)
            model = cstlm.Model("sample:hong-kong", 2, name)
            await user.wait_for(numbers.perplexity(model.evaluate("test.txt").perplexity))
            assert f" {numbers.coarse_percent(model.next_words('sell')[0][1])} " in row(
                user.screen, name
            )
        assert "∞" in row(user.screen, "mle")
        assert "order 2, Add-k, k = 0.5" in await user.press("enter")
        assert "order ∞, Modified Kneser-Ney" in await user.press("escape")
        assert "has no parameter" in await user.press("up plus")


async def test_the_grid_shows_counts_and_then_probabilities():
    async with explorer("sample:hong-kong") as user:
        await user.go_to("methods/grid")
        count = cstlm.Index.build("sample:hong-kong").count("Hong Kong")
        assert f"Hong {count} 0 {count} 0" in await user.enter("Hong Kong")
        chance = cstlm.Model("sample:hong-kong", 2).next_words("Hong")[0][1]
        await user.press("p down right")
        assert f"a probability of {numbers.fine_percent(chance)}" in user.unwrapped
        assert "Why does ‘Kong’" in await user.press("enter")


async def test_the_page_writes_what_generate_does(capsys):
    main(["generate", "sample:force", "The", "--order", "2", "--seed", "2", "--count", "2"])
    expected = " </s> ".join(capsys.readouterr().out.splitlines())
    async with explorer("sample:force") as user:
        await user.go_to("methods/generate")
        await user.enter("The")
        assert "seed 2" in await user.press("n up " + "right " * 14)
        assert " ".join(expected.split()[:15]) in row(user.screen, "order 2")


async def test_the_page_takes_a_temperature_and_a_top_k_as_generate_does(capsys):
    options = ["--order", "3", "--seed", "1", "--temperature", "0.7", "--top-k", "10"]
    main(["generate", "sample:force", "--count", "3", *options])
    expected = " </s> ".join(capsys.readouterr().out.splitlines())
    async with explorer("sample:force") as user:
        await user.go_to("methods/generate")
        assert "seed 1, temperature 0.7, top 10" in await user.press("t k k")
        assert " ".join(expected.split()[:8]) in row(user.screen, "order 3")
        assert "the model itself gives" in user.unwrapped
        assert "top 10" not in await user.press("T K K")
        assert "the model itself gives" not in user.unwrapped


async def test_an_arpa_file_shows_its_path_and_says_what_needs_a_corpus():
    async with explorer("hk.arpa", "--sentence", "we sell Kong") as user:
        assert "does not list ‘sell Kong’, so the model backs off to ‘Kong’" in user.unwrapped
        assert "Backing off twice adds" in user.unwrapped
        assert "order 1, ARPA" in await user.press("o")
        assert "The Search view needs a corpus" in await user.press("4")
        assert "n-grams up to order 3" in await user.press("h")
        assert "force · 2,066 words" in await user.press("1 down enter")


async def test_a_mixture_opens_into_a_part_and_back():
    async with explorer("mix.toml", "--sentence", "The Force is Kong") as user:
        assert "What each part of the mixture gives ‘Kong’" in user.screen
        assert "‘Kong’ is unknown to the part ‘force’" in await user.press("up")
        assert "The back-off path" in await user.press("down enter")
        assert "mix.toml › force" in await user.press("escape up enter")
        assert "How does backward search" in await user.press("4")
        assert "What each part of the mixture gives" in await user.press("m")


async def test_the_key_for_the_smoothing_goes_through_all_and_comes_back():
    async with explorer("tuned.toml", "--sentence", "we sell tea") as user:
        labels = []
        for _ in range(10):
            await user.press("s")
            labels.append(user.page.session.scorer.label)
        assert (len(set(labels)), labels[-1]) == (10, "MKN, tuned")


MODEL_ARGUMENTS = [
    *(f"sample:hong-kong --smoothing {each} --order 3" for each in METHODS),
    *(f"sample:figure2 --smoothing {each}" for each in ("mle", "add-k", "stupid-backoff")),
    *("hk.arpa", "mix.toml", "tuned.toml"),
]
QUICK_MODEL_ARGUMENTS = [
    "sample:hong-kong --smoothing mle --order 3",
    "sample:figure2 --smoothing stupid-backoff",
    "hk.arpa",
    "mix.toml",
]


@pytest.mark.parametrize("arguments", slow_except(MODEL_ARGUMENTS, quick=QUICK_MODEL_ARGUMENTS))
def test_every_page_takes_every_key(arguments):
    sentence = "abdzb" if "sample:figure2" in arguments else "we sell Kong wookiee tea ."
    options = ["--test", "test.txt", "--sentence", sentence]
    for screen in every_screen([*arguments.split(), *options], views="h780"):
        assert not {"nan", "inf%", "None"} & set(screen.split()), screen
