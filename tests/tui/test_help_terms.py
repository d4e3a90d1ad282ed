"""F1 and the tooltips explain the page's own terms, and not the words of the user's text."""

import pytest

from cstlm.pages.glossary import term_at
from cstlm.topics.help.page import HelpPage
from cstlm.tui.views import VIEWS

from addresses import settled_screen, start

PAGES = [
    page
    for view in VIEWS
    for page in view.pages
    if not page.name.startswith(("build", "lessons")) and "neural" not in page.name
]


def terms_by_page(folder, corpus, sentence, options):
    """Return the names of the terms that F1 lists for each page."""
    folder.mkdir()
    (folder / "a.txt").write_text(f"{corpus}\n{corpus} too\nhe is of age\n")
    (folder / "b.txt").write_text(f"{sentence}\n")
    arguments = [folder / "a.txt", "--test", folder / "b.txt", "--sentence", sentence, *options]
    _, first = start(*arguments, "--view", "search", "--input", corpus.split()[1])
    found = {}
    for kind in (kind for kind in PAGES if kind.is_offered(first.session)):
        page = first.to_page(kind.name).page
        settled_screen(page)
        found[kind.name] = {term.name for term in HelpPage.open(page.session, page).terms}
    return found


@pytest.mark.parametrize("options", [[], ["--unit", "char"]], ids=["words", "characters"])
def test_the_users_words_bring_up_no_terms(tmp_path, options):
    plain = terms_by_page(tmp_path / "plain", "a decree of law", "a decree of Lapland", options)
    alike = terms_by_page(tmp_path / "alike", "a degree of law", "a degree of Laplace", options)
    for term in ("degree", "add-k"):
        pages = [[name for name in found if term in found[name]] for found in (plain, alike)]
        assert pages[1] == pages[0], term


def test_a_page_keeps_its_own_terms_when_the_corpus_has_the_same_words(tmp_path):
    found = terms_by_page(tmp_path / "alike", "a suffix row node", "a suffix", [])
    assert {"suffix", "row"} <= found["index"]
    assert "node" in found["tree/outline"]


def test_a_quoted_word_has_no_tooltip():
    line = "‘degree’ has degree 2"
    assert term_at(line, 2) is None
    assert term_at(line, 14).name == "degree"
