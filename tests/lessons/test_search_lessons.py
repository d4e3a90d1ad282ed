"""The pictures and problems on C, backward search and wavelet tree queries agree with paper."""

from itertools import combinations_with_replacement
from random import Random

import pytest

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    fact_context_of,
    generate_problem,
    toy_session,
)


def context(text):
    return fact_context_of(toy_session(text, is_textbook=text.endswith("$")))


def picture(text, setting):
    """Return the lines of a `show:` setting's picture, with single spaces."""
    name, _, arguments = setting.partition(" ")
    lines = FIGURES[name](context(text), arguments).lines(80)
    return [" ".join(plain(line).split()) for line in lines]


def pose(text, setting):
    name, _, arguments = setting.partition(" ")
    return PROBLEM_KINDS[name].question(context(text), arguments)


@pytest.mark.parametrize(
    ("text", "setting", "last_lines"),
    [
        ("banana$", "first-rows counts", ["symbol $ a b n", "count 1 3 1 2", "C 0 1 4 5"]),
        ("banana", "first-rows counts", ["symbol $ # a b n", "count 1 2 3 1 2", "C 0 1 3 6 7"]),
        ("banana$", "lf a", ["0 $ → 1 a$", "5 na$ → 2 ana$", "6 nana$ → 3 anana$"]),
        ("banana$", "rank 5 a", ["BWT a n n b $ a a", "RANK 1 1 1 1 1 2"]),
        ("banana$", "search-steps an", ["n 5 6 2", "an 1+1 = 2 1+3−1 = 3 2"]),
        ("banana$", "search-steps baan", ["aan 1+1 = 2 1+1−1 = 1 0"]),
        ("banana$", "search-steps a$", ["$ 0 0 1", "a$ 1+0 = 1 1+1−1 = 1 1"]),
        ("banana$", "search-steps axn", ["n 5 6 2", "xn not in C 0"]),
        ("mississippi$", "bit-blocks 9", ["0 to 3 0 1011", "4 to 7 3 0001", "8 to 11 4 [11]11"]),
        ("mississippi$", "rank-steps 9 i", ["root 1011000111 1s: 6", "1 011011 0s: 2"]),
        ("mississippi$", "rank-steps 0 p", ["root 1 0s: 0", "0 none 1s: 0"]),
        ("mississippi$", "range-steps 6 9 | 2", ["0 3 1 100[1]", "1 3 3 011[011]00"]),
        ("mississippi$", "codes s m", ["s 4 11", "m 1 001"]),
    ],
)
def test_a_picture_shows_the_working_on_paper(text, setting, last_lines):
    assert picture(text, setting)[-len(last_lines) :] == last_lines


def test_a_suffix_that_is_cut_short_ends_with_an_ellipsis():
    lines = picture("abcdefghijklmno$", "suffixes")
    assert lines[1:3] == ["0 abcdefghijklmno…", "1 bcdefghijklmno$"]


@pytest.mark.parametrize(
    ("text", "setting", "answer", "mistake", "reply"),
    [
        ("banana$", "bwt", "annb$aa", "$aaabnn", "first symbols"),
        ("banana$", "first-rows", "0 1 4 5", "1 3 1 2", "are the counts"),
        ("banana$", "first-rows", "0, 1, 4, 5", "1 4 5 7", "c itself"),
        ("banana", "first-rows", "0 1 3 6 7", "2 0 1 5 3", "first occurs in the BWT"),
        ("banana$", "search ban", "4 4", "4 5", "one too large"),
        ("abracadabra$", "range-step 4 7", "skip 3, take 2", "4 2", "only those with a 0"),
        ("mississippi$", "range 6 9", "s, i and p", "$imps", "earlier rows"),
        ("mississippi$", "range 6 9", "pis", "$ i m p s", "earlier rows"),
    ],
)
def test_a_problem_recognises_its_answer_and_a_mistake(text, setting, answer, mistake, reply):
    question = pose(text, setting)
    assert question.expected.matches(answer)
    assert not question.expected.matches(mistake)
    assert reply in question.reply_to_mistake(mistake)


@pytest.mark.parametrize(
    ("text", "bwt"), [("mississippi$", "ipssm$pissii"), ("banana", "#a$nnb#aa")]
)
def test_every_range_reaches_the_leaves_of_its_symbols(text, bwt):
    for first, last in combinations_with_replacement(range(len(bwt)), 2):
        symbols = bwt[first : last + 1]
        assert pose(text, f"range {first} {last}").expected.matches(symbols)
        drawn = " ".join(picture(text, f"range {first} {last}"))
        assert drawn.count("×") == len(set(symbols))
        assert all(f"{symbol}×{symbols.count(symbol)}" in drawn for symbol in symbols)


@pytest.mark.parametrize(
    "name",
    [
        "sort",
        "rows",
        "bwt",
        "first-rows",
        "rank",
        "step",
        "search",
        "branch",
        "bit-rank",
        "range-step",
        "range",
    ],
)
def test_a_new_problem_on_a_textbook_string_never_mentions_the_boundary_symbol(name):
    session = toy_session("banana$", is_textbook=True)
    for seed in range(10):
        _, question = generate_problem(PROBLEM_KINDS[name], session, None, Random(seed), set())
        assert question.expected.matches(question.answer)
        assert "#" not in plain(" ".join([question.text, question.hint, *question.solution]))


def test_skip_and_take_need_a_node_of_the_tree():
    mississippi = context("mississippi$")
    assert [FACTS[name](mississippi, "1 4 | 1") for name in ("skip", "take")] == [1, 2]
    with pytest.raises(UsageError, match="has no node '111'"):
        FACTS["skip"](mississippi, "1 4 | 111")


@pytest.mark.parametrize(
    ("setting", "working"),
    [
        (
            "search oco",
            "Start with o: | lb = C[o] = 4 | rb = the last row = 5 | "
            "Prepend c to get co: | RANK(BWT, 3, c) = 0 | RANK(BWT, 5, c) = 2 | "
            "lb = 2 + 0 = 2 | rb = 2 + 2 − 1 = 3 | Prepend o to get oco:",
        ),
        ("search oc", "Start with c: | lb = C[c] = 2 | rb = C[o] − 1 = 4 − 1 = 3"),
        (
            "step oco",
            "Prepend o to get oco: | RANK(BWT, 1, o) = 1 | RANK(BWT, 3, o) = 2 | "
            "lb = 4 + 1 = 5 | rb = 4 + 2 − 1 = 5",
        ),
    ],
)
def test_the_solution_of_a_search_is_the_working_on_paper(setting, working):
    assert plain(" | ".join(pose("cocoa$", setting).solution)).startswith(working)


@pytest.mark.parametrize("setting", ["step ssi", "search ssi", "search sip"])
def test_the_solution_of_a_search_fits_beside_the_bwt_without_wrapping(setting):
    room = 35  # The text column of an 80-column screen, beside a BWT of 12 rows.
    assert all(len(plain(line)) <= room for line in pose("mississippi$", setting).solution)
