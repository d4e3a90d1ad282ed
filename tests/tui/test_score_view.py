"""The Score view's wording, its arithmetic, and the ways into its details."""

import math
import re
import shlex

import pytest

import cstlm
from cstlm.draw.marks import plain, runs
from cstlm.explanations import numbers
from cstlm.explanations.sentence.quantities import level_quantities, probability_formula
from cstlm.explanations.sentence.reasons import describe_perplexity
from cstlm.model.smoothing._methods import METHODS
from cstlm.pages.panes.sentence_strip import surprise_bar, surprise_coloured, surprise_mark
from cstlm.topics.flow.narration import describe_tier
from cstlm.topics.flow.steps import flow_of
from cstlm.tui.command_line import command_for
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser

from driving import explorer

SENTENCE = "The Force is tea with this wookiee ."
INDEX_PAGES = ["flow", "level", "algorithm", "reuse", "expected", "compare"]


def launch(*arguments):
    return launch_from_arguments(make_parser().parse_args([*map(str, arguments)]))


def start(*arguments):
    launched = launch(*arguments)
    return launched.start(launched.recipe).outcome.result()


def text_of(position, size=(80, 24)):
    return " ".join(plain(" ".join(screen_lines(position, *size))).split())


def calculate(formula):
    """Evaluate arithmetic exactly as it is written on the screen."""
    for shown, typed in ((",", ""), ("−", "-"), ("×", "*"), ("%", "e-2"), ("^", "**"), (">", "")):
        formula = formula.replace(shown, typed)
    return eval(formula)


@pytest.mark.parametrize("order", [1, 3, "inf"])
@pytest.mark.parametrize("method", [str(each()) for each in METHODS])
def test_a_calculator_reproduces_every_formula(method, order):
    arguments = "sample:force", "--order", order, "--smoothing", method, "--sentence", SENTENCE
    sentence = start(*arguments).to_page("score/flow").page.sentence
    checked = 0
    for word in map(sentence.word, range(len(sentence))):
        for tier in flow_of(word).tiers:
            for formula, result in re.findall(
                r"gets ([^=‘]+) = (\S+)\.$", plain("\n".join(describe_tier(word, tier))), re.M
            ):
                assert numbers.fine_percent(calculate(formula)) == result, formula
                checked += 1
        for k in filter(word.uses, range(1, word.top + 1)):
            _, formula, result = plain(probability_formula(word, k)).split(" = ")
            value = calculate(formula)
            assert (numbers.probability(math.log10(value)) if value else "0") == result, formula
            if (gamma := level_quantities(word, k).gamma).working:
                assert numbers.trimmed(calculate(gamma.working)) == gamma.value
    assert checked
    if math.isfinite(sentence.perplexity):
        formula, result = re.search(r"(10\^.*) = (.*)\.$", describe_perplexity(sentence)).groups()
        assert numbers.perplexity(calculate(formula)) == result


@pytest.mark.parametrize("page", ["score/flow", "score"])
def test_a_total_that_is_not_the_frequency_is_explained(page):
    position = start(
        *("sample:force", "--order", 3, "--input", SENTENCE, "--view", f"{page},word=3,level=2")
    )
    assert "The context ‘Force’ occurs 28 times" in text_of(position)
    assert "so the count is 2 and the total is 5, not 28." in text_of(position)
    assert "The context occurs 28 times, but each distinct pair" in text_of(
        position.press("enter").press("down")
    )


@pytest.mark.parametrize("page", ["score", *(f"score/{name}" for name in INDEX_PAGES)])
def test_a_character_model_never_speaks_of_words(page):
    position = start().to_page(page).press("home")
    for key in ["right", "down"] * 20:
        position = position.press(key)
        assert not re.search(r"\bwords?\b", text_of(position, (150, 42)))
        assert "word" not in (position.page.step_name, position.page.row_name)


def test_a_sentence_from_the_corpus_is_not_said_to_score_high():
    position = start("--order", 1, "--sentence", "abcabcabdbbc").to_page("score/flow")
    assert "this sentence occurs in the corpus · likely" in text_of(position)


def test_only_the_predictions_say_that_the_probabilities_sum_to_1():
    first = start()
    pages = [name for name in INDEX_PAGES if "sum to 1" in text_of(first.to_page(f"score/{name}"))]
    assert pages == ["expected"]


@pytest.mark.parametrize("tab", ["score/flow", "score"])
@pytest.mark.parametrize(
    ("key", "detail"), [("enter", "score/level"), ("t", "score/algorithm"), ("p", "score/expected")]
)
def test_each_detail_opens_at_the_same_word_and_leads_back(tab, key, detail):
    position = start().to_page(tab).press("comma")
    opened = position.press(key)
    assert (opened.page.name, opened.page.word.token) == (detail, "d")
    assert text_of(opened.press("escape")) == text_of(position)


def test_models_without_an_index_have_predictions_too(tmp_path):
    cstlm.Model("sample:force", 3).write_arpa(tmp_path / "force.arpa")
    cstlm.mix(["sample:force", "sample:hong-kong"]).save(tmp_path / "mix.toml")
    for name in ("force.arpa", "mix.toml"):
        position = start(tmp_path / name, "--sentence", "The Force").press("8").press("p")
        assert "What does the model predict in place of ‘</s>’?" in text_of(position)


def test_surprise_has_a_bar_as_well_as_a_colour_and_only_zero_is_red():
    scores = [0, -1, -1.5, -2.5, -3.5, -400, -math.inf]
    assert plain("".join(map(surprise_bar, scores))) == "▂▂▄▆██✗"
    assert [surprise_mark(score) for score in scores[1:]] == [
        *("surprise1", "surprise2", "surprise3", "surprise4", "surprise4", "problem")
    ]
    line = surprise_coloured(start().to_page("score/flow").page.sentence)
    assert plain(line) == "a▂ b▂ d▂ </s>▄"
    assert ("</s>", ("surprise2.strong",)) in runs(line)


@pytest.mark.parametrize(
    "edits",
    [["The Force , is = tea"], ["", "2", "add-k:0.5", "sample:hong-kong"], [""]],
    ids=["sentence", "model", "same"],
)
def test_the_link_to_a_comparison_includes_side_b(edits):
    position = start("sample:force").to_page("score/compare")
    for row, text in enumerate(edits):
        session = position.page.at_row(row).submit(text)
        position = type(position)(position.page.open(session, None))
    command = command_for(position.page, launch("sample:force"))
    assert text_of(start(*shlex.split(command)[1:])) == text_of(position)


@pytest.mark.parametrize("view", ["score", "score/reuse"])
async def test_the_panes_of_levels_keep_their_size_from_word_to_word(view):
    arguments = ("sample:force", "--view", view, "--input", "The Force is tea with this one .")
    async with explorer(*arguments, "--step", "1") as user:
        layouts = set()
        for _ in range(user.page.steps):
            panes = [each.placed for each in user.app.page_view.children if each.display]
            layouts.add(tuple(each.y for each in panes[:3]))
            await user.press("right")
        assert len(layouts) == 1


async def test_a_new_title_is_painted_though_the_pane_keeps_its_place():
    async with explorer("sample:force", "--view", "score", "--step", "1") as user:
        assert "P(The | <s>)" in user.screen
        assert "P(Force | <s> The)" in await user.press("right")
