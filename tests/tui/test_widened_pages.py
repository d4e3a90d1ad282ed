"""The Compare page and a mixture's page say which scores a combined vocabulary lowered."""

import cstlm
from cstlm.explanations import numbers

from driving import explorer

SENTENCE = "The tea is in Kong"


def own_explanation():
    return cstlm.explain(cstlm.Model("sample:force"), SENTENCE)


def prose(screen):
    return " ".join(screen.replace("│", " ").split())


async def test_the_compare_page_gives_the_perplexity_on_the_own_vocabulary():
    async with explorer("sample:force", "--view", "score/compare", "--input", SENTENCE) as user:
        assert "†" not in await user.press("down down down")
        await user.enter("sample:hong-kong")
        await user.wait_for("†")
        own = numbers.perplexity(own_explanation().perplexity)
        assert f"their perplexities are {own} and" in prose(user.screen)


async def test_a_mixture_shows_a_parts_own_probability(tmp_path):
    path = tmp_path / "mix.toml"
    cstlm.mix(["sample:force", "sample:hong-kong"]).save(path)
    own = numbers.log10_percent(own_explanation().tokens[4].log10)
    async with explorer(str(path), "--view", "score/mixture", "--input", SENTENCE) as user:
        await user.press("end left")
        assert f"{own} <unk>" in prose(user.screen)
        assert "scores it lower than on its own vocabulary" in prose(user.screen)
        assert "own vocabulary" not in await user.press("right")
