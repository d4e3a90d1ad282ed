"""Seeded fuzzing: damaged files and odd arguments must work or raise cstlm.Error, and never crash.

`make fuzz` runs these tests under AddressSanitizer. FUZZ_ROUNDS and FUZZ_SEED vary the run.
"""

import bz2
import faulthandler
import gzip
import lzma
import os
import random
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import cstlm
from cstlm.index.file_format import write_index
from cstlm.index.store import Store
from cstlm.lessons.lesson_file import parse_lesson
from cstlm.lessons.staging import stage_lesson
from cstlm.model.api import scorer_of
from cstlm.model.arpa.writer import write_arpa
from cstlm.model.index_api import store_of
from cstlm.succinct._words import BOUNDS_CHECKED
from cstlm.succinct.storage import flatten, nest
from cstlm.text.notes import redirect_notes

import document_files

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
ROOT = Path(__file__).parents[2]
SENTENCE = "The Force is strong with the tea ."


@pytest.fixture
def rounds():
    """A seeded random generator for each round. A round that hangs ends the process."""

    def each():
        for number in range(ROUNDS):
            faulthandler.dump_traceback_later(120, exit=True, file=2)
            print("round", number)
            yield random.Random(f"{os.environ.get('FUZZ_SEED', 0)} {number}")

    yield each()
    faulthandler.cancel_dump_traceback_later()


def damaged_arrays(arrays, generator):
    """Return a copy of an index's arrays, with a few of them resized or corrupted."""
    # Each copy is a separate allocation, so AddressSanitizer notices a read just outside it.
    arrays = {name: array.copy() for name, array in arrays.items()}
    for name in generator.sample(sorted(arrays), generator.choice([1, 1, 1, 2, 4])):
        array, kind = arrays[name], generator.random()
        if kind < 0.1 or not len(array):
            arrays[name] = np.resize(array, generator.randint(0, 2 * len(array)))
            continue
        for _ in range(generator.choice([1, 1, 3, len(array)])):
            place = generator.randrange(len(array))
            flipped = int(array[place]) ^ 1 << generator.randrange(generator.choice([6, 64]))
            array[place] = generator.choice(
                [flipped, flipped, 0, 2**64 - 1, generator.getrandbits(64)]
            )
    return arrays


def queries(index, folder):
    """Yield functions that between them use every part of the index."""
    state = cstlm.State()
    for order in (1, 3, None):
        for switches in ({}, {"cache": False}):
            yield lambda o=order, s=switches: cstlm.Model(index, o, **s).score(SENTENCE * 2)
        yield lambda o=order: cstlm.Model(index, o).next_words("The Force is")
    for smoothing in ("add-k", "witten-bell", "stupid-backoff"):
        yield lambda s=smoothing: cstlm.Model(index, 3, s).score(SENTENCE * 2)
        yield lambda s=smoothing: cstlm.Model(index, None, s).next_words("The Force is")
    yield lambda: cstlm.Model(index).tuned([SENTENCE])
    yield lambda: cstlm.mix([index, "sample:hong-kong"]).score(SENTENCE)
    yield lambda: cstlm.Model(index).BaseScore(state, "The", state)
    for pattern in ("is", "<s>", "Force is strong", ". </s>"):
        yield lambda p=pattern: index.counts(p)
        yield lambda p=pattern: index.find(p, 3)
    yield lambda: index.vocabulary[:]
    yield lambda: str(cstlm.explain(cstlm.Model(index, 3), "The Forse is"))
    yield lambda: write_arpa(
        scorer_of(cstlm.Model(index, 3)), folder / "arpa", 1, lambda done: None
    )


@pytest.mark.skipif(BOUNDS_CHECKED, reason="a checked build aborts on a forged offset")
def test_a_forged_index_is_refused_or_does_no_harm(force, rounds, tmp_path):
    store, refused = store_of(force), 0
    for generator in rounds:
        parts = nest(damaged_arrays(dict(flatten(store.parts)), generator))
        write_index(tmp_path / "index", store.settings.options(), parts)  # with new checksums
        try:
            cstlm.Index.load(tmp_path / "index")
        except cstlm.Error:
            refused += 1
            continue
        for query in queries(cstlm.Index(Store(store.settings, parts)), tmp_path):
            # A forged index gives nonsense, so any exception is acceptable. Only a crash is not.
            with suppress(Exception), np.errstate(all="ignore"):
                query()
    assert 0 < refused < ROUNDS


def mutated(data, pieces, generator):
    """Return the data with a few random spans replaced by some of the pieces."""
    for _ in range(generator.choice([0, 1, 2, 8])):
        start = generator.randint(0, len(data))
        stop = start + generator.choice([0, 1, 1, 5, 200])
        data = data[:start] + generator.choice(pieces) + data[stop:]
    return data


def use_if_it_opens(path):
    """Load and query the model at the path. Return False if it is refused."""
    try:
        with redirect_notes(lambda note: None):
            model, state = cstlm.Model(path), cstlm.State()
    except cstlm.Error:
        return False
    model.evaluate([SENTENCE, "Hong Kong"])
    model.next_words("The Force")
    model.BaseScore(state, "The", state)
    str(cstlm.explain(model, "Hong Kong tea"))
    return True


def test_any_arpa_file_is_read_or_refused(rounds, tmp_path):
    cstlm.Model("sample:hong-kong", 3).write_arpa(tmp_path / "whole.arpa")
    whole, opened = (tmp_path / "whole.arpa").read_bytes(), 0
    pieces = [
        *(bytes([each]) for each in b"\0\r\n\t\v \\-+.e9<\xff"),
        *(
            b"",
            b"-inf",
            b"nan",
            b"1e999",
            b"9" * 30,
            b"<s>",
            b"<UNK>",
            b"\\end\\\n",
            b"\\2-grams:\n",
        ),
        *(b"ngram 4=1\n", b"\n-1\tHong Kong tea\n", b"\n-1\tnew\t0\n"),
    ]
    for generator in rounds:
        lines = whole.splitlines(keepends=True)
        if generator.random() < 0.5:  # Prune four bigrams, and correct the header's count.
            pruned = generator.sample([each for each in lines if each.count(b" ") == 1][3:], 4)
            lines = [line for line in lines if line not in pruned]
            lines[2] = b"ngram 2=%d\n" % (int(lines[2].split(b"=")[1]) - len(pruned))
        data = mutated(b"".join(lines), pieces, generator)
        (tmp_path / "arpa").write_bytes(generator.choice([bytes, bytes, gzip.compress])(data))
        opened += use_if_it_opens(tmp_path / "arpa")
    assert 0 < opened < ROUNDS


def test_any_model_file_is_read_or_refused(rounds, tmp_path):
    parts = [cstlm.Model("sample:hong-kong", 2), cstlm.Model("sample:hong-kong", 3, "add-k")]
    cstlm.mix(parts).tuned(["Hong Kong tea"]).save(tmp_path / "whole.toml")
    whole, opened = (tmp_path / "whole.toml").read_bytes(), 0
    values = [
        b"0",
        b"-1",
        b"nan",
        b"inf",
        b"true",
        b'""',
        b'"\\u0000"',
        b"[]",
        b"[[1]]",
        b"{}",
        b".",
    ]
    values += [b"9" * 5000, b"[" * 2000, b"2001-01-01", b'"model.toml"', b'"/"', b'"sample:dna"']
    keys = (
        b"format part source weight order method discounts unit min_count encoding top 99".split()
    )
    for generator in rounds:
        lines = whole.splitlines()
        place = generator.randrange(len(lines))
        key = generator.choice([lines[place].partition(b" =")[0], generator.choice(keys)])
        lines[place : place + generator.randint(0, 1)] = [key + b" = " + generator.choice(values)]
        changed = (
            b"\n".join(lines) if generator.random() < 0.6 else mutated(whole, values, generator)
        )
        (tmp_path / "model.toml").write_bytes(changed)
        opened += use_if_it_opens(tmp_path / "model.toml")
    assert 0 < opened < ROUNDS


def test_any_file_is_read_or_refused(force, rounds, tmp_path):
    texts = ['Dr. é ate.\nIt <s> was "fine"! 长 x.', '{"t": "a b"}\n{"t": "c"}', 't,u\n"a\nb",c\n']
    pieces = [bytes([each]) for each in b'\0\r\n "<,.{\x80\xc2\xe3\xf0\xff\x1a'] + [
        b"",
        b"</s>",
        b"\xe2\x80",
        b"\xef\xbb\xbf",
    ]
    read, path = 0, tmp_path / "text"
    for generator in rounds:
        for _ in range(5):
            encoding = generator.choice(["utf-8", "utf-8", "utf-16", "utf-32-be", "gb18030"])
            data = mutated(
                (generator.choice(texts) * generator.randint(1, 9)).encode(encoding),
                pieces,
                generator,
            )
            if generator.random() < 0.3:
                data = mutated(
                    generator.choice([gzip, bz2, lzma]).compress(data), pieces, generator
                )
            path.write_bytes(data)
            reading = {
                "field": generator.choice([None, None, "t"]),
                "encoding": generator.choice([None, None, "utf-8", "utf-16", "utf-7"]),
            }
            settings = {name: generator.random() < 0.4 for name in ("prose", "lowercase")}
            with suppress(cstlm.Error), redirect_notes(lambda note: None):
                index = cstlm.Index.build(
                    path, unit=generator.choice(["word", "char"]), **settings, **reading
                )
                assert cstlm.Model(index).evaluate(path, **reading).oov == 0
                read += 1
            with suppress(cstlm.Error):
                cstlm.Model(force).score(data)
    assert read


def test_any_document_or_archive_is_read_or_refused(rounds, tmp_path):
    paragraphs = ["One café, well-known.", "Two & three."]
    parts = [
        document_files.word_parts(document_files.word_xml(paragraphs)),
        document_files.epub_parts([[each] for each in paragraphs]),
        document_files.opendocument_parts("<t:p>One</t:p>"),
        {"a.txt": "One two.\n", "b/c.html": document_files.page(paragraphs)},
    ]
    pieces = [bytes([each]) for each in b'\0\1\n "<>&/79\x80\xff']
    pieces += [b"", b"<![", b"<!--", b"&#", b"\xff" * 4, b"<pre>", b"<rt>"]
    read = 0
    for generator in rounds:
        for _ in range(5):
            files = dict(generator.choice(parts))
            name = generator.choice(sorted(files))
            files[name] = mutated(files[name].encode(), pieces, generator)
            data = generator.choice(
                [
                    *[document_files.zipped(files)] * 3,
                    document_files.tarred(files)[:4096],
                    document_files.page(paragraphs).encode(),
                    document_files.pdf_of(paragraphs),
                ]
            )
            compress = generator.choice([bytes, bytes, gzip.compress])
            (tmp_path / "file").write_bytes(compress(mutated(data, pieces, generator)))
            with suppress(cstlm.Error), redirect_notes(lambda note: None):
                cstlm.Index.build(tmp_path / "file", prose=generator.random() < 0.5)
                read += 1
    assert 0 < read < 5 * ROUNDS


def test_any_lesson_is_staged_or_refused_with_its_line(rounds):
    sources = [
        (ROOT / "tests/releases/format1.lesson").read_text("utf-8"),
        (ROOT / "tests/releases/format2.lesson").read_text("utf-8"),
        *(
            each.read_text("utf-8")
            for each in sorted(ROOT.glob("tutorials/*.lesson"))
            if not re.search("python-docs|network:", each.read_text("utf-8"))
        ),
    ]
    lines = [f"\n{line}\n" for text in sources for line in text.splitlines()]
    pieces = [*"{}:`*#@|, \n\0\x1b09-²", "", "last", "9" * 30, "<s>", "</s>", "$"]
    staged = 0
    for generator in rounds:
        text = mutated(generator.choice(sources), generator.choice([pieces, lines]), generator)
        try:
            staged += bool(stage_lesson(parse_lesson("fuzz", text, ROOT)).pages)
        except cstlm.Error as error:
            assert str(error).startswith("fuzz, line ")
    assert 0 < staged < ROUNDS


ODD_VALUES = [
    None,
    -1,
    0,
    2**31,
    2**64,
    10**30,
    1.5,
    float("nan"),
    True,
    "",
    "\0",
    "\ud800",
    b"\xff",
    [],
    [None],
    object(),
    "<s>",
    "a " * 99,
]


def test_no_argument_raises_anything_but_our_error(force, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, state = cstlm.Model(force, 3), cstlm.State()
    options = (
        "unit",
        "prose",
        "lowercase",
        "min_count",
        "cache_depth",
        "discount_depth",
        "threads",
    )
    calls = [
        (
            cstlm.Index.build,
            {"corpus": "sample:figure2"} | dict.fromkeys([*options, "encoding", "field"]),
        ),
        (cstlm.Index.from_sentences, {"sentences": ["a"]} | dict.fromkeys(options)),
        (cstlm.Index.load, {"path": "x"}),
        (cstlm.Index.from_sentences(["a"]).save, {"path": "x"}),
        *((each, {"pattern": "is"}) for each in (force.count, force.counts)),
        (force.find, {"pattern": "is", "limit": 1}),
        (cstlm.Model, {"source": force, "order": 2, "smoothing": "kn", "reuse": True}),
        *(
            (each, {"sentence": "is", "bos": True, "eos": True})
            for each in (model.score, model.full_scores)
        ),
        (model.perplexity, {"sentence": "is"}),
        (model.evaluate, {"text": ["is"], "threads": 1, "encoding": None, "field": None}),
        (model.next_words, {"context": "is", "top": 1, "bos": True}),
        (model.BaseFullScore, {"in_state": state, "word": "is", "out_state": state}),
        (model.BeginSentenceWrite, {"state": state}),
        (lambda word: word in model, {"word": "is"}),
        (model.tuned, {"held_out": ["is"], "encoding": None, "field": None, "read_as": None}),
        (model.generate, {"prefix": "is", "seed": 1, "max_tokens": 3}),
        (cstlm.Model("sample:figure2").save, {"path": "x.toml"}),
        (cstlm.Model("sample:figure2", 2).write_arpa, {"path": "x.arpa"}),
        (cstlm.mix, {"models": [model, model], "weights": [0.5, 0.5]}),
        (cstlm.compare, {"models": [model, model], "text": ["is"], "threads": 1}),
        (cstlm.explain, {"model": model, "sentence": "is"}),
    ]
    refused = 0
    for function, usual in calls:
        for name in usual:
            for value in ODD_VALUES:
                try:
                    function(**usual | {name: value})
                except cstlm.Error:
                    refused += 1
    assert refused > 500
