"""The pictures, facts and problems for building a suffix tree, checked against plain strings."""

from itertools import product

import pytest

from cstlm.draw.marks import plain, runs
from cstlm.errors import UsageError
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, fact_context_of, toy_session
from cstlm.topics.suffix_tree.building import PaperTree


def textbook(word):
    return fact_context_of(toy_session(word, is_textbook=True))


def drawn(name, arguments, word="banana"):
    """Return the lines of a picture that have a leaf."""
    lines = map(plain, FIGURES[name](textbook(word), arguments).lines(80))
    return [line.split("○")[0] + line.split("○")[1].split()[0] for line in lines if "○" in line]


def boxed(figure, style_name):
    return [text for line in figure.lines(80) for text, names in runs(line) if style_name in names]


@pytest.mark.parametrize("word", ["a", "mississippi", *map("".join, product("ab", repeat=4))])
def test_every_stage_agrees_with_the_substrings(word):
    context, text = textbook(word), word + "$"
    tree, suffixes = PaperTree(context), [text[start:] for start in range(len(text))]
    substrings = {suffix[:end] for suffix in suffixes for end in range(len(suffix) + 1)}
    assert FACTS["trie-nodes"](context, "") == len(substrings)
    forks = [s for s in substrings if s and sum(s + c in substrings for c in set(text)) > 1]
    assert [tree.spell(node.path) for node in tree.internal_nodes] == sorted(forks)
    assert [suffixes[position] for position in tree.root.positions] == sorted(suffixes)
    for position, suffix in enumerate(suffixes):
        shared = max(n for n in range(len(suffix)) if not n or text.find(suffix[:n]) < position)
        facts = [
            FACTS[n](context, str(position)) for n in ("suffix-at", "reused-edges", "new-edges")
        ]
        assert facts == [suffix, shared, len(suffix) - shared]
        figure = FIGURES["trie"](context, str(position))
        assert "".join(boxed(figure, "symbol.box")) == suffix[:shared]
        assert "".join(boxed(figure, "result.strong")) == suffix[shared:]


def test_the_pictures_of_banana():
    assert drawn("trie", "1") == [
        "●─b─·─a─·─n─·─a─·─n─·─a─·─$─0",
        "╰─a─·─n─·─a─·─n─·─a─·─$─────1",
    ]
    assert [line[-1] for line in drawn("merged-trie", "")] == [*"0135246"]
    assert drawn("sorted-tree", "") == [
        "●─$────────────6",
        "├─a─●─$────────5",
        "│   ╰─na─●─$───3",
        "│        ╰─na$─1",
        "├─banana$──────0",
        "╰─na─●─$───────4",
        "     ╰─na$─────2",
    ]
    svg = FIGURES["sorted-tree"](textbook("banana"), "").drawing().as_svg("")
    assert [svg.count(f">{label}<") for label in ("banana$", "na$", "na")] == [1, 2, 2]


@pytest.mark.parametrize("picture", ["tree", "sorted-tree"])
def test_only_the_pattern_is_boxed_when_it_ends_inside_an_edge(picture):
    assert boxed(FIGURES[picture](textbook("banana"), "an"), "symbol.box") == ["a", "n"]


@pytest.mark.parametrize(
    ("count_name", "counted"), [("right", "bcd"), ("left", "dba"), ("around", "dbaa")]
)
def test_the_tree_boxes_one_symbol_for_each_thing_that_is_counted(count_name, counted):
    context = fact_context_of(toy_session("abcabcabdbbc"))
    assert boxed(FIGURES["tree"](context, f"b | BWT | {count_name}"), "result.box") == [*counted]
    sides = 2 if count_name == "around" else 1
    table = FIGURES["neighbours"](context, f"b | {count_name}")
    assert len(boxed(table, "result.box")) == sides * len(counted)


@pytest.mark.parametrize(
    ("word", "problem", "answer", "mistake", "reply"),
    [
        ("cocoa", "branch-off 2", "co", "c", "Keep going"),
        ("cocoa", "branch-off 2", "c o", "coa", "is new"),
        ("banana", "merge an", "na", "ana", "whole path"),
        ("abcabx", "merge a", "ab", "abcabx$", "passes a fork"),
        ("baobab", "leaf-order", "6 4 1 5 3 0 2", "6 1 4 0 3 5 2", "other nodes"),
        ("banana", "internal-nodes", "na a, and ana", "a an ana n na", "only one child"),
        ("banana", "internal-nodes", "a, ana, na", "a, ana", "one is missing"),
        ("papaya", "internal-nodes", "pa, a", "a", "one is missing"),
        ("to be or to be", "internal-nodes", "to be, be", "be", "one is missing"),
        ("mississippi", "leaves i", "4 3", "4 4", "only once"),
        ("banana", "leaves an", "2 1", "2 2", "only once"),
        ("abracadabra", "leaves br", "2 1", "1 2", "frequency first"),
        ("banana", "node-after a", "3 2", "2 2", "children"),
    ],
)
def test_a_problem_has_the_answer_that_paper_gives(word, problem, answer, mistake, reply):
    name, _, arguments = problem.partition(" ")
    question = PROBLEM_KINDS[name].question(textbook(word), arguments)
    assert question.expected.matches(answer)
    assert not question.expected.matches(mistake)
    assert reply in question.reply_to_mistake(mistake)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("branch-off", "1", "at the root"),
        ("internal-nodes", "", "symbol repeats"),
        ("node", "a | up", "no count"),
    ],
)
def test_a_problem_that_cannot_be_posed_says_why(name, arguments, message):
    with pytest.raises(UsageError, match=message):
        PROBLEM_KINDS[name].question(textbook("abc"), arguments)
