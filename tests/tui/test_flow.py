"""The page that shows how probability flows down the levels, mostly on the paper's Figure 2."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.token_format import TokenFormatter
from cstlm.model.index_scorer import IndexScorer
from cstlm.topics.flow.steps import flow_of

from driving import explorer
from support import corpora, queries, store_for


async def test_it_opens_at_the_most_surprising_word_and_reveals_a_level_at_a_time():
    async with explorer("--sentence", "abd", "--order", 3, size=(80, 24)) as user:
        assert "Why does ‘</s>’ have probability 3.9% after ‘bd’?" in user.screen
        assert "context is ‘ab’" in await user.press("comma comma right") and "%" in user.screen
        assert "saved 5 of 13 backward steps" in user.unwrapped
        assert user.screen.count("↺ reused") == 2
        amounts = ["+ 16.7%", "+ 6.2%", "+ 1.2%", "+ 2.6%"]
        for steps in range(1, 5):
            assert re.findall(r"\+ [\d.]+%", await user.press("right")) == amounts[:steps]
            assert "log10 −2.274 over 4 tokens, perplexity 3.70" in user.screen
        assert "≈ 26.8%" in user.screen  # The rounded amounts add up to 26.7%.
        await user.press("up up up")
        assert "‘ab’ occurs 3 times, and is followed by ‘d’ once." in user.unwrapped
        assert "for a count of 1 is 0.5. So ‘d’ gets (1 − 0.5) / 3 = 16.7%." in user.unwrapped
        assert "▸Levels" in await user.press("tab")


async def test_each_segment_opens():
    async with explorer("--sentence", "abd", "--order", 3) as user:
        await user.press("comma")
        for text, expected in (
            ("   c   ", "Level 3 of P(c | ab)"),
            ("   d   ", "Level 3 of P(d | ab)"),
            ("·····", "▶ discounted mass γ"),
        ):
            assert expected in await user.click(text, below="after ab")
            await user.press("escape")


@settings(max_examples=60)
@given(corpora(), st.sampled_from([1, 2, 4, None]), st.data())
def test_the_tiers_hand_on_all_that_they_do_not_give_out(corpus, order, data):
    store = store_for(corpus)
    sentence = IndexSentence(
        TokenFormatter(store), IndexScorer(store, order), " ".join(data.draw(queries(corpus)))
    )
    for number, score in enumerate(sentence.scores):
        flow, word = flow_of(sentence.word(number)), sentence.word(number)
        assert [k for tier in flow.tiers[::-1] for k in tier.levels] == [*range(word.top + 1)]
        assert [1, *(tier.passed for tier in flow.tiers)] == [*(t.reaching for t in flow.tiers), 0]
        assert math.fsum(tier.to_word for tier in flow.tiers) == pytest.approx(10**score)
        for tier in flow.tiers:
            assert tier.to_word + sum(tier.to_alternatives) <= tier.reaching - tier.passed + 1e-12


@pytest.mark.parametrize("last", ["a", "z"])
async def test_hundreds_of_levels_fold_into_a_few_rows(tmp_path, last):
    (tmp_path / "run").write_text("ab" * 400)
    arguments = tmp_path / "run", "--unit", "char", "--sentence", "ab" * 150 + last
    async with explorer(*arguments, size=(80, 24)) as user:
        await user.press("end comma")
        assert user.page.word.top > 300
        merged = re.findall(r"│ ▶? ?levels (\d+)–(\d+)", user.screen)
        assert max(int(last) - int(first) for first, last in merged) >= 100
        assert len(user.page.flow.tiers) <= 8
