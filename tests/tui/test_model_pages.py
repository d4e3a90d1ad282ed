"""Home, Smoothing and Test describe the model that they really use, in numbers that add up."""

import re
import time

import pytest

import cstlm
from cstlm.draw.marks import plain
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser
from cstlm.tui.views import VIEWS

CORPUS = "a b c\na b c\na b d\nx a b d\nx b e\nb f\n"
TEST_TEXT = "a b c\nx a b d z\nf\n"


@pytest.fixture
def start(tmp_path):
    """Return a function that opens the explorer on the corpus, with more arguments."""
    corpus, test = tmp_path / "corpus.txt", tmp_path / "test.txt"
    corpus.write_text(CORPUS)
    test.write_text(TEST_TEXT)

    def start(*arguments):
        parsed = make_parser().parse_args([str(corpus), "--test", str(test), *arguments])
        launch = launch_from_arguments(parsed)
        return launch.start(launch.recipe).outcome.result().press("h")

    return start


def screen(position, width=80, height=24):
    """Return the screen on one line, once its background work is done."""
    while position.page.is_waiting:
        time.sleep(0.005)
    return " ".join(plain(" ".join(screen_lines(position, width, height))).split())


def evidence_for(position, token):
    """Return what Home says beside the prediction of a token."""
    lines = plain("\n".join(screen_lines(position, 150, 42)))
    return re.search(rf"│ [▶ ] {re.escape(token)} .*?%  (.*?) *│", lines)[1]


@pytest.mark.parametrize(
    ("order", "smoothing", "token", "expected"),
    [
        ("inf", "mkn", "d", "seen 2 of 4 times after ‘a b’"),
        ("inf", "mkn", "e", "seen once after ‘b’"),
        ("inf", "mkn", "x", "not seen in this context"),
        ("2", "mkn", "d", "seen 2 of 6 times after ‘b’"),
        ("1", "mkn", "d", "occurs twice"),
        ("1", "mkn", "</s>", "ends 6 sentences"),
        ("1", "mkn", "<unk>", "any unknown word"),
        ("1", "mle", "b", "occurs 6 times"),
        ("inf", "mle", "d", "seen 1 of 3 times after ‘<s> a b’"),
        ("inf", "longest-match", "d", "seen 1 of 3 times after ‘<s> a b’"),
        ("3", "add-k", "d", "seen 2 of 4 times after ‘a b’"),
        ("3", "add-k", "e", "not seen in this context"),
    ],
)
def test_home_gives_only_evidence_that_the_model_uses(start, order, smoothing, token, expected):
    position = start("--order", order, "--smoothing", smoothing).submit("a b")
    assert evidence_for(position, token) == expected


@pytest.mark.parametrize("text", ["", "a b"])
def test_home_says_that_order_1_has_no_context(start, text):
    shown = screen(start("--order", "1").submit(text))
    assert "order 1, " in shown
    assert "At order 1 the model ignores the context." in shown
    assert not re.search("after ‘|starts|shorter contexts", shown)


def test_home_backs_off_only_if_the_method_does(start):
    assert evidence_for(start("--smoothing", "longest-match").submit("f a b"), "d") == (
        "seen 2 of 4 times after ‘a b’"
    )
    position = start("--smoothing", "add-k").submit("f a b")
    assert evidence_for(position, "d") == "not seen in this context"
    assert "does not back off" in screen(position)


def test_the_home_menu_calls_the_views_by_their_names(start):
    shown = screen(start())
    for view in VIEWS:
        assert (f" {view.key} {view.title} " in shown) == (view.key in "12346789")


@pytest.mark.parametrize(
    ("order", "expected"), [("1", "At order 2 (not 1),"), ("2", "At order 2,")]
)
def test_a_page_with_its_own_order_says_so_in_its_title(start, order, expected):
    methods = start("--order", order).press("7")
    assert methods.page.question.startswith(expected)
    assert methods.press("g").press("p").page.question.startswith(expected)


@pytest.mark.parametrize("sentence", ["</s>", "<s>", "a </s> b", "never seen"])
def test_the_smoothing_pages_open_on_any_shared_sentence(start, sentence):
    methods = start().press("8").submit(sentence).press("7")
    assert "what does each method predict" in screen(methods)
    assert methods.press("g").page.text == sentence


def test_overlap_shares_its_sentence_both_ways(start):
    overlap = start().press("8").submit("x b e").to_page("score/overlap")
    assert overlap.page.text == "x b e"
    assert overlap.submit("b f").to_page("score/flow").page.text == "b f"


def test_the_perplexities_can_be_recomputed_from_the_screen(start, tmp_path):
    shown = screen(start().press("0").submit("z"))
    assert "This sentence has 6 tokens: 5 words and </s>. <s> is not scored." in shown
    assert "short nonsense can outscore a long, good sentence" in shown
    whole, sentence = re.findall(r"10\^\(([\d.]+) / (\d+)\) ≈ (\d+(?:\.\d+)?)", shown)
    assert (whole[1], sentence[1]) == ("12", "6")
    for log10, tokens, result in (whole, sentence):
        assert float(f"{10 ** (float(log10) / int(tokens)):.3g}") == float(result)
    expected = cstlm.Model(tmp_path / "corpus.txt").perplexity("x a b d z")
    assert float(sentence[2]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("smoothing", ["mle", "stupid-backoff"])
def test_a_perplexity_that_is_not_finite_gets_no_formula(start, smoothing):
    shown = screen(start("--smoothing", smoothing).press("0").submit("z"))
    assert "This sentence has 6 tokens" in shown
    assert "10^" not in shown


def test_both_charts_fit_on_a_small_screen(start):
    shown = screen(start().to_page("test/charts"))
    assert "Perplexity by order" in shown
    assert "Matched lengths at order ∞" in shown
    assert "excluding unknown" in shown


@pytest.mark.parametrize(
    "view",
    [
        "test,sort=size",
        "test,sentences=3-1",
        "methods/grid,show=all",
        "methods,add-k=-1",
        "methods/generate,seed=x",
        "methods/generate,temperature=hot",
        "methods/generate,temperature=nan",
        "methods/generate,top-k=0",
    ],
)
def test_a_bad_setting_in_a_link_is_refused(start, view):
    with pytest.raises(cstlm.Error):
        start("--view", view)
