"""The lab for the lesson `wavelet-tree`: answering a RANK query from the bits of the nodes."""

from collections.abc import Callable, Iterator

from cstlm.explanations.index.wavelet_queries import count_of_bits, node_name
from cstlm.lessons.labs.answer_forms import COUNT
from cstlm.lessons.labs.lab import Case, EdgeCase, ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_texts import SmallText, small_text, small_texts
from cstlm.lessons.labs.solutions.wavelet_rank import wavelet_rank

_TASK = """\
Write `wavelet_rank(nodes, code, i)`, which returns RANK(BWT, i, c): the number of
times that the symbol c occurs in rows 0 to i of the BWT, including row i.

You are not given the BWT, only its wavelet tree. Each symbol has a code, which is
its path from the root to its leaf: 0 goes left and 1 goes right. A node stores
one bit for each symbol of the BWT that passes through it, in their original
order. That bit says which child the symbol goes to.

- `nodes` is a dictionary that maps a node's path to its bits. The root's path is
  `""`, and its children are `"0"` and `"1"`. Leaves have no bits, and are left out.
- `code` is the code of the symbol c, such as `"01"`.
- `i` is a row of the BWT, numbered from 0.

Paths, bits and codes are all strings of the characters `0` and `1`.

Start at the root, where the query covers the first n = i + 1 bits. For each bit of
the code, count how many of the node's first n bits are equal to it. That count is
the new n. Then move to the child for that bit. At the leaf, n is the answer.
"""


def _nodes_of(text: SmallText) -> dict[str, str]:
    """Return the bits of each internal node of the text's wavelet tree, by the node's path."""
    tree = text.fm.bwt
    codes = [tree.code(symbol) for symbol in tree.alphabet]
    paths = {code[:depth] for code in codes for depth in range(len(code))}
    return {
        path: tree.node_bits(path, 0, tree.rank_path(path, len(tree))[-1])
        for path in sorted(paths, key=lambda path: (len(path), path))
    }


class RankCase(Case):
    """An input to `wavelet_rank`."""

    answer: int

    def __init__(self, text: SmallText, nodes: dict[str, str], symbol: int, row: int) -> None:
        self.text, self.nodes, self.symbol, self.row = text, nodes, symbol, row
        self.tree = text.fm.bwt
        self.code = self.tree.code(symbol)
        self.arguments = (nodes, self.code, row)
        self.answer = self.tree.rank(symbol, row + 1)
        self.size = (len(text.bwt), len(self.code), row)

    def working(self) -> list[str]:
        counts = self.tree.rank_path(self.code, self.row + 1)
        character = self.text.character(self.symbol)
        lines = [
            f"This is the tree of the BWT {self.text.bwt}, and {self.code} is the code of "
            f"‘{character}’.",
            f"n = {self.row} + 1 = {counts[0]}",
        ]
        for depth, bit in enumerate(self.code):
            path, before, after = self.code[:depth], counts[depth], counts[depth + 1]
            bits = self.nodes[path]
            lines.append(
                f"At {node_name(path)}, the bits in brackets, [{bits[:before]}]{bits[before:]}, "
                f"include {count_of_bits(after, bit)}, so n = {after}."
            )
        return [*lines, f"RANK(BWT, {self.row}, {character}) = {self.answer}"]

    def screen(self) -> ExplorerScreen:
        query = f"{self.row} {self.text.character(self.symbol)}"
        arguments = ["--view", "rank", "--input", query, "--step", "last"]
        return ExplorerScreen(arguments, [self.text.letters])

    def descend(self, n: int, step: Callable[[str, str, int], int]) -> int:
        """Follow the code from the root, and let `step(path, bit, n)` give each new n."""
        for depth, bit in enumerate(self.code):
            n = step(self.code[:depth], bit, n)
        return n

    def count(self, path: str, bit: str, n: int) -> int:
        return self.nodes.get(path, "")[:n].count(bit)


def _cases() -> Iterator[RankCase]:
    for text in small_texts():
        nodes = _nodes_of(text)
        for symbol in text.store.alphabet:
            for row in range(len(text.bwt)):
                yield RankCase(text, nodes, symbol, row)


def _example() -> RankCase:
    text = small_text("banana")
    return RankCase(text, _nodes_of(text), text.store.words.symbol("b"), 4)


_MISTAKES: list[Mistake[RankCase]] = [
    Mistake(
        "You left out row i. RANK includes it, so start with the first i + 1 bits of the root.",
        lambda case: case.tree.rank(case.symbol, case.row),
    ),
    Mistake(
        "Your answer is one too small, so it is a position in the leaf. Return the count.",
        lambda case: case.answer - 1,
    ),
    Mistake(
        "You added 1 at every node. Only i is a row number that needs the + 1. After the root, n "
        "is already a number of bits.",
        lambda case: case.descend(case.row, lambda path, bit, n: case.count(path, bit, n + 1)),
    ),
    Mistake(
        "You counted the ones at every node. Where the code has a 0, count the zeros.",
        lambda case: case.descend(case.row + 1, lambda path, _, n: case.count(path, "1", n)),
    ),
    Mistake(
        "You looked at the first i + 1 bits of every node. Each node's count says how many bits "
        "to look at in its child.",
        lambda case: case.count(case.code[:-1], case.code[-1], case.row + 1),
    ),
    Mistake(
        "You counted in the root at every step. After each bit of the code, move to the child.",
        lambda case: case.descend(case.row + 1, lambda _, bit, n: case.count("", bit, n)),
    ),
    Mistake(
        "You looked up each node by the last bit alone. A node's key is its whole path from the "
        "root, so append each bit to the path.",
        lambda case: case.descend(case.row + 1, lambda path, bit, n: case.count(path[-1:], bit, n)),
    ),
    Mistake(
        "You stopped after the root, whose count includes other symbols with the same first bit. "
        "Follow every bit of the code.",
        lambda case: case.count("", case.code[0], case.row + 1),
    ),
    Mistake(
        'You always returned 0. The bits are the characters "0" and "1", so check that you do not '
        "compare them with the numbers 0 and 1.",
        lambda _: 0,
    ),
]

LAB = Lab(
    lesson="wavelet-tree",
    title="RANK on a wavelet tree",
    task=_TASK,
    solution=wavelet_rank,
    form=COUNT,
    make_example=_example,
    make_cases=_cases,
    mistakes=_MISTAKES,
    edge_cases=[
        EdgeCase("i is 0", lambda case: case.row == 0),
        EdgeCase("i is the last row", lambda case: case.row == len(case.text.bwt) - 1),
        EdgeCase("the symbol does not occur in rows 0 to i", lambda case: not case.answer),
        EdgeCase("the code has more than one bit", lambda case: len(case.code) > 1),
    ],
)
