"""Each lab recognises the common mistakes, when they are made by a separately written program."""

import math
from functools import partial
from itertools import pairwise

import pytest

import cstlm
from cstlm.lessons.labs.answer_forms import same_answer
from cstlm.lessons.labs.catalogue import LABS


def bigrams_of(sentences, has_markers=True):
    padded = [["<s>", *each, "</s>"] if has_markers else each for each in sentences]
    return [bigram for each in padded for bigram in pairwise(each)]


def add_one(sentences, previous, word, bug):
    bigrams = bigrams_of(sentences, bug != "no markers")
    tokens = [each for sentence in sentences for each in sentence]
    count = bigrams.count((previous, word))
    total = sum(first == previous for first, _ in bigrams)
    sigma = len(tokens if bug == "tokens" else set(tokens))
    sigma += {"+0": 0, "+1": 1, "+4": 4}.get(bug, 2)
    if bug == "total of word":
        total = sum(second == word for _, second in bigrams)
    if bug == "distinct total":
        total = sum(first == previous for first, _ in set(bigrams))
    if bug == "mle":
        return count / total
    if bug == "bare numerator":
        return count + 1 / (total + sigma)
    if bug == "bare denominator":
        return (count + 1) / total + sigma
    if bug == "no parentheses":
        return count + 1 / total + sigma
    p = (count + 1) / (total + (1 if bug == "no sigma" else sigma))
    return {"round": round(p, 4), "log": math.log(p), "odd": p * 0.9}.get(bug, p)


def kneser_ney(sentences, previous, word, discount, bug):
    bigrams = bigrams_of(sentences)
    distinct = set(bigrams)
    followers = [second for first, second in bigrams if first == previous]
    count, total = followers.count(word), len(followers)
    discount = 0.75 if bug == "fixed" else discount
    pool = bigrams if bug == "frequency" else distinct
    continuations = sum(bigram[0 if bug == "direction" else 1] == word for bigram in pool)
    unigram = continuations / len(bigrams if bug == "all bigrams" else pool)
    if bug == "uniform":
        types = len({second for _, second in bigrams})
        unigram = (max(continuations - discount, 0) + discount * types / (types + 1)) / len(pool)
    weight = discount * {"no followers": 1, "repeats": total}.get(bug, len(set(followers)))
    weight /= 1 if bug == "no total" else total
    discounted = (count - discount if bug == "no max" else max(count - discount, 0)) / total
    p = discounted if bug == "back off" and count else discounted + weight * unigram
    log = math.log2(p) if p > 0 else -math.inf
    return {"round": round(p, 3), "log": log, "odd": p / 2}.get(bug, p)


def bwt(text, bug):
    text += "$" if bug == "second $" else ""
    keys = {
        "unsorted": lambda start: start,
        "first only": lambda start: text[start],
        "$ last": lambda start: text[start:].replace("$", "z"),
    }
    starts = range(len(text) - (bug == "no row 0"))
    starts = sorted(starts, key=keys.get(bug, lambda start: text[start:]))
    if bug == "last of suffix":
        return "".join(text[start:][-1] for start in starts)
    if bug == "slice":
        return "".join(text[start - 1 : start] for start in starts)
    offset = {"first column": 0, "next": 1, "odd": -2}.get(bug, -1)
    return "".join(text[(start + offset) % len(text)] for start in starts)


def backward_search(bwt, pattern, bug):
    def rank(i, c):
        return bwt[: max(i, 0) if bug == "exclusive" else i + 1].count(c)

    lb, rb = 0, len(bwt) - 1
    for length, c in enumerate(pattern if bug == "forwards" else reversed(pattern), 1):
        first = sum(other < c for other in bwt) - (bug == "no $")
        lb = first + rank(lb if bug == "lb" else lb - 1, c)
        rb = first + rank(rb, c) - (bug != "no -1")
        if bug == "<= after the first" and rb == lb and length > 1:
            return None
        if (rb < lb and bug != "never empty") or (bug == "<=" and rb == lb):
            return None
    wrong = {"half-open": (lb, rb + 1), "from 1": (lb + 1, rb + 1), "odd": (rb, lb + 7)}
    return wrong.get(bug, (lb, rb))


def wavelet_rank(nodes, code, i, bug):
    path, n = "", i if bug in ("exclusive", "always +1") else i + 1
    for bit in code[:1] if bug == "one step" else code:
        end = {"always +1": n + 1, "same n": i + 1}.get(bug, n)
        wanted = {"ones": "1", "int": int(bit)}.get(bug, bit)
        n = sum(each == wanted for each in nodes[path][:end])
        path = {"root": "", "last bit": bit}.get(bug, path + bit)
    return {"position": n - 1, "odd": 2 * n}.get(bug, n)


def context_counts(text, pattern, bug):
    pairs, start = [], text.find(pattern)
    while start >= 0 and not (bug == "first" and pairs):
        pairs.append((text[start - 1], text[start + len(pattern)]))
        start = text.find(pattern, start + (len(pattern) if bug == "overlap" else 1))
    collect = list if bug == "lists" else set
    ignored = "#" if bug == "no #" else "!"
    left = len(collect(before for before, _ in pairs if before != ignored))
    right = len(collect(after for _, after in pairs if after != ignored))
    surrounding = len(collect(pair for pair in pairs if ignored not in pair))
    if bug == "swap":
        left, right = right, left
    count = {"str.count": text.count(pattern), "odd": 2 * len(pairs)}.get(bug, len(pairs))
    return count, left, right, left * right if bug == "product" else surrounding


PROGRAMS = {
    "zeros": add_one,
    "kneser-ney": kneser_ney,
    "suffix-array": bwt,
    "backward-search": backward_search,
    "wavelet-tree": wavelet_rank,
    "figure2": context_counts,
}
# For each lab and bug, these are words from the explanation that the student should get.
EXPLANATIONS = {
    "zeros": {
        "+0": "2 too small",
        "+1": "1 too small",
        "+4": "after adding the markers",
        "tokens": "every occurrence of a word",
        "no sigma": "did not add σ",
        "mle": "no smoothing",
        "bare numerator": "missing parentheses",
        "bare denominator": "missing parentheses",
        "no parentheses": "missing parentheses",
        "no markers": "did not count the bigrams with <s>",
        "total of word": "frequency of `word`",
        "distinct total": "must include repeats",
        "round": "You rounded",
        "log": "a logarithm",
    },
    "kneser-ney": {
        "frequency": "absolute discounting",
        "no max": "from a count of 0",
        "no followers": "weight is D / total",
        "repeats": "weight is just D",
        "no total": "did not divide",
        "direction": "words that follow `word`",
        "all bigrams": "bigrams including repeats",
        "back off": "only for unseen bigrams",
        "fixed": "always used a discount",
        "uniform": "also smoothed level 1",
        "round": "You rounded",
        "log": "a logarithm",
    },
    "suffix-array": {
        "first column": "took the first symbol",
        "next": "one position after",
        "last of suffix": "took the last symbol",
        "slice": "lacks the $",
        "no row 0": "shortest suffix",
        "second $": "a second $",
        "unsorted": "order of the text",
        "first only": "first symbol only",
        "$ last": "$ after the letters",
    },
    "backward-search": {
        "half-open": "upper end is one too large",
        "from 1": "numbered from 0",
        "forwards": "left to right",
        "lb": "RANK(BWT, lb, c)",
        "exclusive": "leaves out row i",
        "no -1": "left out the − 1",
        "no $": "leaves out $",
        "<=": "exactly once",
        "<= after the first": "exactly once",
        "never empty": "returned an empty interval",
    },
    "wavelet-tree": {
        "exclusive": "left out row i",
        "position": "one too small",
        "always +1": "added 1 at every node",
        "ones": "the ones at every node",
        "same n": "bits of every node",
        "root": "in the root at every step",
        "last bit": "last bit alone",
        "one step": "stopped after the root",
        "int": "always returned 0",
    },
    "figure2": {
        "swap": "swapped left and right",
        "product": "surrounding from left and right",
        "overlap": "occurrences that overlap",
        "str.count": "occurrences that overlap",
        "no #": "did not count #",
        "lists": "counted a neighbour again",
        "first": "only the first occurrence",
    },
}


def report_on(lesson, function):
    return " ".join(cstlm.check_lab(lesson, function).message.split())


@pytest.mark.parametrize(
    ("lesson", "bug"), [(lesson, bug) for lesson, bugs in EXPLANATIONS.items() for bug in bugs]
)
def test_a_common_mistake_is_named(lesson, bug):
    report = report_on(lesson, partial(PROGRAMS[lesson], bug=bug))
    assert report.startswith("Not yet.")
    assert EXPLANATIONS[lesson][bug] in report.partition("One common mistake would explain")[2]


@pytest.mark.parametrize("lesson", LABS)
def test_every_known_mistake_is_tested(lesson):
    phrases = EXPLANATIONS[lesson].values()
    explanations = [mistake.explanation for mistake in LABS[lesson].mistakes]
    assert len(explanations) >= 3
    assert [each for each in explanations if not any(phrase in each for phrase in phrases)] == []


@pytest.mark.parametrize("lesson", LABS)
def test_every_mistake_has_an_answer_for_every_input_and_is_often_wrong(lesson):
    lab = LABS[lesson]
    for mistake in lab.mistakes:
        for variant in mistake.variants:
            wrong = [case for case in lab.cases if not same_answer(variant(case), case.answer)]
            assert len(wrong) >= 3, mistake.explanation


@pytest.mark.parametrize("lesson", LABS)
def test_the_programs_pass_without_their_bugs(lesson):
    assert cstlm.check_lab(lesson, partial(PROGRAMS[lesson], bug=None)).passed


@pytest.mark.parametrize("lesson", LABS)
def test_an_unknown_mistake_is_not_given_a_name(lesson):
    report = report_on(lesson, partial(PROGRAMS[lesson], bug="odd"))
    assert report.startswith("Not yet.")
    assert "common mistake" not in report


def test_a_mistake_that_explains_only_some_answers_is_not_named():
    def two_bugs(sentences, previous, word):
        return add_one(sentences, previous, word, "+0" if len(sentences) < 4 else "odd")

    assert "common mistake" not in report_on("zeros", two_bugs)


def test_an_overlooked_edge_case_is_named():
    def needs_every_letter(bwt, pattern):
        rows = {c: bwt.count(c) for c in bwt}
        return all(rows[c] for c in sorted(pattern)) and backward_search(bwt, pattern, None)

    report = report_on("backward-search", needs_every_letter)
    assert "KeyError: 'x'" in report
    assert "fails only on inputs where a letter of the pattern is not in the BWT." in report
