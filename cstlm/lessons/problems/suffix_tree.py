"""Problems on the suffix tree of a short text."""

from cstlm.errors import UsageError, read_number
from cstlm.explanations.index.tree_nodes import depth_first, read_node
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Wholes, whole
from cstlm.lessons.fact_questions import FREQUENCY_FOR_CONTEXTS, ONE_SIDE
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.problems.suffix_array import _of_length
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext, parts
from cstlm.topics.suffix_tree.figures import suffix_tree


def _node(fact_context: FactContext, text: str) -> Question:
    pattern, which = parts(text, 2)
    contexts, name = fact_context.occurring(pattern), named(fact_context, pattern)
    counts, fm = contexts.counts, fact_context.store.fm
    spell, length = fact_context.formatter.symbol, len(contexts.pattern.symbols)
    rows = range(*contexts.rows)
    around = [
        (spell(fm.bwt[row]), spell(fm.extract(fm.locate(row) + length, len(fm))[0])) for row in rows
    ]
    before, after = (", ".join(dict.fromkeys(side)) for side in zip(*around, strict=True))
    pairs = ", ".join(f"{left}…{right}" for left, right in dict.fromkeys(around))
    asked = {
        "count": (f"c({name})", counts.frequency, f"it has {len(rows)} leaves"),
        "right": (f"N1+({name}•)", counts.right, f"after it stand {after}"),
        "left": (f"N1+(•{name})", counts.left, f"before it stand {before}"),
        "around": (f"N1+(•{name}•)", counts.surrounding, f"round it stand {pairs}"),
    }
    for unknown in sorted(set(which.split()) - set(asked))[:1]:
        raise UsageError(f"there is no count '{unknown}'; use {', '.join(asked)}")
    chosen = [asked[each] for each in which.split() or asked]
    names, right = [each[0] for each in chosen], [each[1] for each in chosen]

    def instead(key: str, value: int, reply: str) -> Mistake:
        return Mistake(
            Wholes([value if each == key else asked[each][1] for each in which.split() or asked]),
            reply,
        )

    mistakes = [
        Mistake(
            Wholes(
                [
                    asked[{"left": "right", "right": "left"}.get(each, each)][1]
                    for each in which.split() or asked
                ]
            ),
            "The • stands where the other symbol goes: •α is before, and α• is after.",
        ),
        instead(
            "count",
            counts.right,
            "That counts its children. Its frequency is the number of leaves below it.",
        ),
        instead("right", counts.frequency, FREQUENCY_FOR_CONTEXTS),
        instead("left", counts.frequency, FREQUENCY_FOR_CONTEXTS),
        instead(
            "around", counts.frequency, "Two rows with the same symbols on both sides are one pair."
        ),
        instead("around", counts.left * counts.right, "Count only the pairs that do occur."),
        instead("around", counts.left, ONE_SIDE),
    ]
    return Question(
        f"Give these {len(names)} counts: {', '.join(names)}."
        if names[1:]
        else f"What is {names[0]}?",
        Wholes(right),
        mistakes,
        f"Follow {name} down from the root. Leaves are occurrences, children are what follows, "
        "and the BWT is what stands before.",
        ["; ".join(f"{notation} = {found(value)}: {why}" for notation, value, why in chosen) + "."],
        [suffix_tree(fact_context)],
        [suffix_tree(fact_context, pattern)],
        Link("tree/figure", pattern),
    )


def _stored(fact_context: FactContext, text: str) -> Question:
    depth, tree = read_number(text, "depth", 1, 99), fact_context.store.tree
    nodes = [read_node(tree, each) for each in depth_first(tree) if fact_context.short_length]
    inner = [node for node in nodes if not node.is_leaf]
    stored = [node for node in inner if node.depth <= depth]
    names = ", ".join(
        fact_context.formatter.symbols(tree.label(node.handle, 0, node.depth))
        for node in stored[1:]
    )
    mistakes = [
        Mistake(whole(len(stored) - 1), "The root is an inner node too, of depth 0."),
        Mistake(
            whole(len(inner)),
            "That is every inner node. Leave out those whose whole path is longer.",
        ),
        Mistake(
            whole(sum(node.parent_depth < depth for node in inner)),
            "Depth is the number of symbols from the root, not of edges.",
        ),
    ]
    return Question(
        f"With a cache depth of {depth}, how many nodes are stored?",
        whole(len(stored)),
        mistakes,
        "Count the ● whose path from the root spells no more symbols than that. The root is one.",
        [f"The root, and {names}. That makes {found(len(stored))}."],
        [suffix_tree(fact_context, arrays="")],
        [suffix_tree(fact_context, arrays="", stored_to=depth)],
        Link("counts/precompute"),
    )


KINDS = [
    ProblemKind(name, title, pose, pick, is_on_letters=True)
    for name, title, pose, pick in (
        ("node", "The counts of a node", _node, _of_length(1, 3)),
        ("stored", "The nodes that are stored", _stored, lambda _, random: random.choice("12")),
    )
]
