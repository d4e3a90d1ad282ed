"""The result of `cstlm.explain` draws itself as text and as safe HTML."""

from html.parser import HTMLParser

import pytest
from rich.console import Console

import cstlm


def test_it_draws_itself_as_text(figure2):
    explanation = cstlm.explain(cstlm.Model(figure2, 3), b"abd")
    console = Console(width=100, force_terminal=True, record=True)
    console.print(explanation)
    for text in (str(explanation), console.export_text()):
        text = " ".join(text.split())
        assert "log10 probability of −2.274 over 4 tokens" in text
        assert "‘ab’ occurs 3 times, and is followed by ‘d’ once. 62% of the probability" in text
        assert "d 26.8% −0.572 2 3" in text  # Its rank is 2, and its matched length is 3.
        assert "6 possible tokens, whose probabilities sum to 1." in text


def test_its_html_holds_only_its_own_tags(force):
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(cstlm.explain(cstlm.Model(force), '<script>"x"&amp; 中<i> \x1b')._repr_html_())
    assert tags == {"details", "summary", "p", "pre", "span", "div", "svg", "g", "rect", "text"}
    assert all(shown in "".join(texts) for shown in ('<script>"x"&amp;', "中<i>", "␛", "</s>"))


def test_it_needs_a_model(force):
    with pytest.raises(cstlm.Error, match=r"expected a cstlm\.Model"):
        cstlm.explain(force, "The")
