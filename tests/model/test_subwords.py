"""Indexes and models whose symbols are the tokens of a subword tokenizer."""

import math
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import tokenizers
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.cli.main import main
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.settings import IndexSettings
from cstlm.index.sources import build_from_sentences
from cstlm.text.tokens import subword_spelling
from cstlm.text.tokens.subword_losses import first_loss
from cstlm.text.tokens.subword_tokenizer import Tokenizer

from naive import BOS, EOS, NaiveModel
from subwords import KINDS, story_sentences, trained_tokenizer, write_story_and_tokenizer

SENTENCES = ["The Force is strong with the droid.", "A zebra saw Quux, 猫 and the old master."]
every_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def kind():
    return "bytes"


@pytest.fixture
def index(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_story_and_tokenizer(tmp_path, kind)
    return cstlm.Index.build("story.txt", tokenizer="tokenizer.json")


@given(st.lists(st.binary(max_size=6) | st.sampled_from([b"</s>", "▁⟨41⟩ \xa0".encode()])))
def test_any_bytes_are_spelled_as_one_visible_word_and_come_back(parts):
    spelled = [subword_spelling.spell_piece(each) for each in parts]
    assert all(each.isprintable() and " " not in each and each != EOS for each in spelled)
    assert subword_spelling.pieces_to_text(spelled) == b"".join(parts).decode(errors="replace")


def test_word_starts_are_marked_and_part_of_a_character_is_bytes(index):
    assert index.tokenize("The boy 猫") == ["The", "▁boy", "▁", "⟨E7⟩", "⟨8C⟩", "⟨AB⟩"]


@every_kind
def test_the_scores_are_those_of_the_librarys_ids_with_all_of_them_as_outcomes(index, kind):
    def ids(text):
        return [
            str(each) for each in trained_tokenizer(kind).encode(text, add_special_tokens=False).ids
        ]

    naive = NaiveModel([ids(each) for each in story_sentences()])
    naive.outcomes = range(trained_tokenizer(kind).get_vocab_size())
    for order in (1, 3, None):
        model = cstlm.Model(index, order)
        for sentence in SENTENCES:
            tokens = [BOS, *ids(sentence), EOS]
            expected = [
                math.log10(naive.probability(tokens[:place], tokens[place], order, "mkn")[0])
                for place in range(1, len(tokens))
            ]
            found = list(model.full_scores(sentence))
            assert [log10 for log10, *_ in found] == pytest.approx(expected, abs=1e-9)
            assert not any(is_unknown for *_, is_unknown in found)


@every_kind
@pytest.mark.parametrize("smoothing", ["mkn", "add-k", "witten-bell"])
def test_the_next_pieces_sum_to_one_and_agree_with_the_score(index, kind, smoothing):
    model = cstlm.Model(index, 4, smoothing)
    found = dict(model.next_words("The Force is", top=10_000))
    assert len(found) == trained_tokenizer(kind).get_vocab_size()
    assert sum(found.values()) == pytest.approx(1)
    for sentence in ("The Force is strong", "The Force is z"):
        place = len(index.tokenize("The Force is"))
        log10 = list(model.full_scores(sentence))[place][0]
        assert found[index.tokenize(sentence)[place]] == pytest.approx(10**log10)


def test_every_way_to_score_agrees(index):
    model, text = cstlm.Model(index), Path("test.txt")
    text.write_bytes("\r\n".join(SENTENCES).encode())
    total = pytest.approx(sum(map(model.score, SENTENCES)))
    assert model.evaluate(SENTENCES).log10 == model.evaluate(text).log10 == total
    assert sum(each.log10 for each in model.score_documents(SENTENCES)) == total
    assert cstlm.mix([model, model]).evaluate(text).log10 == total
    assert model.evaluate(text).oov == 0
    stepped = 0
    for sentence in SENTENCES:
        state, after = cstlm.State(), cstlm.State()
        model.BeginSentenceWrite(state)
        for piece in [*index.tokenize(sentence), EOS]:
            stepped += model.BaseScore(state, piece, after)
            state, after = after, state
    assert stepped == total


@every_kind
def test_find_and_generate_give_plain_text(index):
    assert index.find("<s>", None) == story_sentences()
    written = cstlm.Model(index).generate("The Force is", seed=3)
    assert written.startswith("The Force is")
    assert not subword_spelling.has_piece_notation(written)


@every_kind
@pytest.mark.parametrize("pattern", ["The Force", "old master", "the river", "droid"])
def test_a_pattern_is_found_at_the_start_and_in_mid_sentence(index, pattern):
    assert index.count(pattern) == "\n".join(story_sentences()).count(pattern)
    assert index.find(pattern, None) == [each for each in story_sentences() if pattern in each]


def test_the_same_word_is_found_in_both_places(index):
    both = cstlm.Index.from_sentences(["boy meets boy", "a boy"], tokenizer="tokenizer.json")
    assert (both.count("boy"), both.count("<s> boy"), both.count(" boy")) == (3, 1, 2)
    assert both.count("▁boy </s>") == 2


def test_markers_and_special_tokens_in_the_text_are_text(index):
    lines = ["a </s> b <s> <unk>", "<|endoftext|> ▁ ⟨41⟩\tc  d"]
    assert cstlm.Index.from_sentences(lines, tokenizer="tokenizer.json").find("<s>") == lines


@pytest.mark.parametrize("kind", ["unigram"])
def test_a_written_end_token_is_text_unless_the_index_has_older_rules(index):
    line = "the boy </s> the droid"
    like_t5 = tokenizers.Tokenizer.from_file("tokenizer.json")
    like_t5.pre_tokenizer = tokenizers.pre_tokenizers.Metaspace()  # This keeps </s> in one word.
    like_t5.save("tokenizer.json")
    cstlm.Index.from_sentences([line], tokenizer="tokenizer.json").save("new")
    new = cstlm.Index.load("new")
    assert (len(new.find("<s>")), new.count(line)) == (1, 1)
    assert EOS not in new.tokenize(line)

    tokenizer = Tokenizer("old", Path("tokenizer.json").read_bytes(), splits_at_end_token=True)
    settings = IndexSettings.of(rules=2, tokenizer=tokenizer)
    build_from_sentences([line], settings, BuildLimits(), None).save(Path("old"))
    old = cstlm.Index.load("old")
    assert len(old.find("<s>")) == 2
    assert EOS in old.tokenize(line)


@pytest.mark.parametrize(
    ("text", "pieces", "expected"),
    [
        ("a 猫\n\n b\r\n", "▁a ▁ ⟨E7⟩ ⟨8C⟩ ⟨AB⟩\n\n▁b\n", None),
        ("ok\nsee the 猫", "ok\nsee ▁the ▁ ⟨3C⟩unk>", ("the 猫", "the <unk>")),
        ("a Café", "a ▁cafe", ("a Café", "a cafe")),
        ("so a  b", "so ▁a ▁b", ("a  b", "a b")),
    ],
)
def test_the_first_text_that_the_pieces_do_not_spell_is_found(text, pieces, expected):
    assert first_loss(text.encode(), pieces.encode()) == expected


@every_kind
@pytest.mark.parametrize(
    "command",
    [
        ["compare", "index", "sample:force", "--on", "test.txt"],
        ["explain", "index", "the 猫猫", "--vs-source", "sample:force"],
    ],
)
def test_bits_per_byte_have_a_warning_if_the_tokenizer_loses_text(index, kind, command, capsys):
    index.save("index")
    Path("test.txt").write_text("the boy\nthe 猫猫\n", "utf-8")
    assert main(command) == 0
    said = " ".join("".join(capsys.readouterr()).split())
    assert ("‘the 猫猫’ becomes" in said) == (kind in ("wordpiece", "unigram"))


@every_kind
@pytest.mark.parametrize("command", ["score index texts", "build texts -o new --tokenizer ."])
def test_files_get_one_note_if_the_tokenizer_loses_text(index, kind, command, capsys):
    index.save("index")
    Path("texts").mkdir()
    for name in "猫犬":
        Path(f"texts/{ord(name)}.txt").write_text(f"the boy\nthe {name}\n", "utf-8")
    assert main(command.split()) == 0
    assert capsys.readouterr().err.count("’ becomes ‘") == (kind in ("wordpiece", "unigram"))


def test_a_sentencepiece_model_is_named(index):
    first_piece = b"\n\x05<unk>\x15\0\0\0\0\x18\x02"
    Path("spiece.model").write_bytes(b"\n%c%s" % (len(first_piece), first_piece))
    with pytest.raises(cstlm.Error, match=r"is a SentencePiece model.*save_pretrained"):
        cstlm.Index.build("story.txt", tokenizer="spiece.model")


@every_kind
def test_an_endless_line_is_cut_into_the_same_pieces(index):
    line = " ".join(story_sentences() * 120)
    Path("line.txt").write_text(line, "utf-8")
    parts = cstlm.Index.build("line.txt", tokenizer="tokenizer.json")
    whole = cstlm.Index.from_sentences([line], tokenizer="tokenizer.json")
    assert (repr(parts), parts.find("<s>")) == (repr(whole), whole.find("<s>"))


def test_the_tokenizers_own_memory_counts(index):
    Path("large.json").write_bytes(
        b"\xef\xbb\xbf" + Path("tokenizer.json").read_bytes().ljust(10**6)
    )
    with pytest.raises(cstlm.Error, match="allows 120MB; raise the limit to 156MB"):
        cstlm.Index.build("story.txt", tokenizer="large.json", memory="120MB")


def test_the_index_holds_its_tokenizer(index):
    expected = cstlm.Model(index).score(SENTENCES[1])
    index.save("index")
    Path("tokenizer.json").unlink()
    assert pickle.loads(pickle.dumps(cstlm.Model("index"))).score(SENTENCES[1]) == expected


def test_models_of_different_tokens_are_compared_in_bits_per_byte(index):
    models = [cstlm.Model(index), cstlm.Model("story.txt", unit="char")]
    size = sum(len(each.encode()) + 1 for each in SENTENCES)
    for model, found in zip(models, cstlm.compare(models, SENTENCES), strict=True):
        bits = -sum(map(model.score, SENTENCES)) * math.log2(10)
        assert (found.bytes, found.bits_per_byte) == (size, pytest.approx(bits / size))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tokenizer": "story.txt"}, "not a usable tokenizer"),
        ({"tokenizer": "gone.json"}, "no such file"),
        ({"tokenizer": "./gone"}, "there is no folder"),
        ({"tokenizer": "."}, None),
        ({"tokenizer": " "}, "name is empty"),
        ({"tokenizer": ".", "unit": "char"}, "combined with --unit char"),
        ({"tokenizer": ".", "min_count": 2}, "combined with --min-count"),
    ],
)
def test_a_tokenizer_is_a_file_or_a_folder_or_an_error(index, options, message):
    if message is None:
        assert cstlm.Index.build("story.txt", **options).count("the boy") == index.count("the boy")
        return
    with pytest.raises(cstlm.Error, match=message):
        cstlm.Index.build("story.txt", **options)


def test_tokenizers_that_do_not_match_name_the_remedy(index):
    trained_tokenizer("unigram").save("other.json")
    index.save("index")
    with pytest.raises(cstlm.Error, match=r"build the index with --tokenizer tokenizer\.json"):
        cstlm.mix([index, "sample:force"])
    with pytest.raises(cstlm.Error, match="do not match"):
        cstlm.mix([index, cstlm.Index.build("story.txt", tokenizer="other.json")])
    with pytest.raises(cstlm.Error, match=r"tokenizer tokenizer\.json, but you asked for other"):
        cstlm.Model("index", tokenizer="other.json")


def printed_by(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("arguments", "extra"),
    [
        (["build", "story.txt", "-o", "new", "--tokenizer", "tokenizer.json"], "subword"),
        (["count", "index", "boy"], "subword"),
        (["info", "hf:any/name"], "neural"),
    ],
)
def test_a_missing_extra_is_named(index, arguments, extra):
    index.save("index")
    hide = "import sys; sys.modules |= dict.fromkeys(['tokenizers', 'torch', 'transformers'])"
    said = printed_by(f"{hide}\nfrom cstlm.cli.main import main; main({arguments})")
    assert f'pip install ".[{extra}]"' in said
    assert said.count("\n") == 1


def test_without_them_none_is_imported():
    said = printed_by(
        "import sys, cstlm, cstlm.tui.app; cstlm.Model('sample:force').score('a')\n"
        "print({'tokenizers', 'torch', 'transformers', 'huggingface_hub'} & set(sys.modules))"
    )
    assert said == "set()\n"


def test_a_hub_that_is_off_names_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path))
    said = printed_by("import cstlm; cstlm.Index.build('sample:force', tokenizer='any/name')")
    assert "any/name has not been downloaded, and downloads are disabled" in said
