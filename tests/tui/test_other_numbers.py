"""The Compare page takes another program's numbers for the current sentence, and diagnoses them."""

import pytest
from textual import events

from cstlm.topics.comparison.sides import Sides
from cstlm.tui.command_line import command_for

from driving import explorer

SENTENCE = "The Force is strong ."
# These are the probabilities that NLTK's Laplace gives at order 2.
NUMBERS = ["0.25424", "0.042", "0.063325", "0.10455", "0.019324", "0.40678"]
MODEL = ("sample:force", "--order", "2", "--smoothing", "add-one")
COMPARE = (*MODEL, "--view", "score/compare", "--input", SENTENCE)
VERDICT = "Your vocabulary has 351 words and ours 350"


async def test_pasted_numbers_are_diagnosed_and_can_be_cleared():
    async with explorer(*COMPARE, size=(80, 24)) as user:
        await user.press_at_once(events.Paste("\n".join(NUMBERS)), "enter")
        assert VERDICT in user.unwrapped
        assert "Your way" in user.screen
        assert "b-numbers=0.25424%200.042" in command_for(user.page, user.app.launch)
        assert "B − A" in await user.enter("")


async def test_numbers_reopen_from_an_address_and_belong_to_one_sentence():
    view = f"score/compare,b-numbers={' '.join(NUMBERS)}"
    async with explorer(*MODEL, "--view", view, "--input", SENTENCE) as user:
        assert VERDICT in user.unwrapped
        await user.go_to("score")
        await user.enter("The droid is weak .")
        assert "paste another program's" in await user.go_to("score/compare")


async def test_a_diagnosis_does_not_score_side_b_but_keeps_its_settings(monkeypatch):
    async with explorer(*COMPARE) as user:
        page = user.page
    settings = {"b-sentence": "Use the Force", "b-order": "inf", "b-smoothing": "add-k:0.5"}
    for name, value in settings.items():
        page = page.with_address_setting(name, value)
    monkeypatch.setattr(Sides, "_score", lambda *_: pytest.fail("Side B was scored."))
    page = page.with_address_setting("b-numbers", " ".join(NUMBERS)).at_word(2)
    assert page.panes()
    assert page.address_settings == settings | {"b-numbers": " ".join(NUMBERS)}
    assert page.link().subject.word == page.predictions_link().subject.word == 2


async def test_a_word_among_the_numbers_is_refused_and_the_text_is_kept():
    async with explorer(*COMPARE) as user:
        await user.press("down " * 5)
        screen = await user.enter("0.25 about")
        assert "‘about’ is not a number" in screen
        assert "numbers: 0.25 about" in screen


async def test_the_debugging_lesson_shows_a_verdict():
    async with explorer("--lesson", "debugging", size=(80, 24)) as user:
        while "Why is my number different?" not in user.screen:
            await user.press("right")
        assert VERDICT in user.unwrapped
