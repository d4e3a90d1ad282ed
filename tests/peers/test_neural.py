"""Neural models against `transformers`: a few small ones to download, and tiny random ones."""

import json
import math
import os
import pickle
import re
import socket
import subprocess
import sys
from pathlib import Path

import aiohttp
import pytest
import tokenizers
import torch
import transformers
from tokenizers.processors import TemplateProcessing

import cstlm
from cstlm.cli.main import main
from cstlm.lessons.lesson_file import find_lesson

from addresses import check_round_trip, settled_screen, start
from driving import every_screen, explorer
from serving import read_until, send, served
from subwords import TOKENISED_TWICE, story_sentences, trained_tokenizer, write_story_and_tokenizer
from terminals import in_terminal

NAME = "distilbert/distilgpt2"
SOURCE = f"hf:{NAME}"
SENTENCES = ["The Force is strong with the droid.", "A", " naïve 猫 <|endoftext|> </s> zebras"]
SCRIPTS = Path(sys.executable).parent


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_story_and_tokenizer(tmp_path)
    Path("test.txt").write_text("\n".join(SENTENCES), "utf-8")


@pytest.fixture
def index():
    cstlm.Index.build("story.txt", tokenizer=NAME).save("index")
    return cstlm.Index.load("index")


def tiny_model(name="tiny", kind="bytes", family="gpt2", window=16, **settings):
    """Save a tiny random network in the folder `name`, and return the network.

    Each test has its own working folder, because cstlm caches the last network by its path.
    """
    torch.manual_seed(0)
    defaults = {
        "hidden_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2,
        "vocab_size": trained_tokenizer(kind).get_vocab_size(), "initializer_range": 0.5,
        "bos_token_id": 0, "eos_token_id": 0,
    }  # fmt: skip
    if window:
        defaults["max_position_embeddings"] = window
    config = transformers.AutoConfig.for_model(family, **defaults | settings)
    model = transformers.AutoModelForCausalLM.from_config(config).eval()
    model.save_pretrained(name)
    tokenizer = tokenizers.Tokenizer.from_str(trained_tokenizer(kind).to_str())
    opening = [("<start>", 0)]
    tokenizer.post_processor = TemplateProcessing("<start> $A", special_tokens=opening)
    tokenizer.save(f"{name}/tokenizer.json")
    return model


def log10_of_each(model, ids):
    """Return the log10 probability that a `transformers` model gives each token but the first."""
    with torch.inference_mode():
        logs = model(torch.tensor([ids[:-1]])).logits[0].double().log_softmax(1)
    return (logs[range(len(logs)), ids[1:]] / math.log(10)).tolist()


def scores(model, sentence):
    return [log10 for log10, *_ in model.full_scores(sentence)]


def test_scores_agree_with_transformers_alone_and_in_batches():
    theirs = transformers.AutoModelForCausalLM.from_pretrained(NAME)
    tokenizer = transformers.AutoTokenizer.from_pretrained(NAME, split_special_tokens=True)
    ours, total, lines = cstlm.Model(SOURCE), 0, [*SENTENCES, *story_sentences()[:20]]
    for sentence in lines:
        ids = [tokenizer.bos_token_id, *tokenizer.encode(sentence), *tokenizer.encode("\n")]
        expected = log10_of_each(theirs, ids)
        assert scores(ours, sentence) == pytest.approx(expected, abs=1e-4)
        total += sum(expected)
    assert ours.evaluate(lines).log10 == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize(("kind", "family"), [("bytes", "gpt2"), ("fallback", "llama")])
def test_a_long_sentence_slides_by_half_a_window(kind, family):
    theirs, sentence = tiny_model(kind=kind, family=family), " ".join(story_sentences()[:6])
    ours = cstlm.Model("hf:tiny")
    ids = [0, *trained_tokenizer(kind).encode(sentence, add_special_tokens=False).ids]
    assert len(ids) > 3 * 16
    starts = (max(math.ceil((place - 16) / 8), 0) * 8 for place in range(1, len(ids)))
    expected = [log10_of_each(theirs, ids[start:stop])[-1] for stop, start in enumerate(starts, 2)]
    assert scores(ours, sentence)[:-1] == pytest.approx(expected, abs=1e-4)

    state, after, stepped = cstlm.State(), cstlm.State(), []
    ours.BeginSentenceWrite(state)
    for piece in cstlm.Index.build("story.txt", tokenizer="tiny").tokenize(sentence):
        stepped.append(ours.BaseScore(state, piece, after))
        state, after = after, state
    assert stepped == pytest.approx(expected, abs=1e-4)


JAMBA = {
    "attn_layer_period": 2, "attn_layer_offset": 1, "num_key_value_heads": 2,
    "intermediate_size": 16, "use_mamba_kernels": False,
}  # fmt: skip


@pytest.mark.parametrize(
    ("family", "settings"),
    [
        ("mamba", {"window": None}),
        # This configuration holds an infinite number.
        ("mamba2", {"window": None, "num_heads": 2, "head_dim": 16, "n_groups": 1}),
        ("jamba", JAMBA),
        ("roberta", {"is_decoder": True, "intermediate_size": 16}),
        ("mpt", {"window": None, "max_seq_len": 16}),
    ],
)
def test_other_architectures_predict_as_they_score(family, settings):
    theirs = tiny_model(family=family, **settings)
    ours, words = cstlm.Model("hf:tiny"), " ".join(story_sentences()[:3]).split()
    tokenize = cstlm.Index.build("story.txt", tokenizer="tiny").tokenize
    pieces, found = tokenize(" ".join(words)), scores(ours, " ".join(words))
    ids = [0, *trained_tokenizer("bytes").encode(" ".join(words)).ids]
    assert len(ids) > 2 * 16
    assert found[:8] == pytest.approx(log10_of_each(theirs, ids[:9]), abs=1e-4)
    for count in (1, 4, 5, 6, 9, len(words) - 1):  # The context grows by one token or by several.
        context = " ".join(words[:count])
        place = len(tokenize(context))
        probability = dict(ours.next_words(context, top=1000))[pieces[place]]
        assert math.log10(probability) == pytest.approx(found[place], abs=1e-4)


@pytest.mark.parametrize("family", ["gpt2", "mamba"])
def test_a_cache_that_works_is_used(family, monkeypatch):
    model_class, lengths = type(tiny_model(family=family)), []
    ours, forward = cstlm.Model("hf:tiny"), model_class.forward
    ours.next_words("The boy")

    def counting_forward(self, ids, **arguments):
        lengths.append(ids.shape[1])
        return forward(self, ids, **arguments)

    monkeypatch.setattr(model_class, "forward", counting_forward)
    ours.next_words("The boy is")
    assert lengths == [1]


@pytest.mark.parametrize(("family", "settings"), [("xlm", {}), ("xlnet", {"d_head": 8})])
def test_a_model_that_reads_later_tokens_is_refused(family, settings):
    tiny_model(family=family, window=None, **settings)
    with pytest.raises(cstlm.Error, match="not a causal model"):
        cstlm.Model("hf:tiny")


def change_config(**settings):
    config = Path("tiny/config.json")
    config.write_text(json.dumps(json.loads(config.read_text()) | settings))


@pytest.mark.parametrize("method", ["fp8", "not-yet-invented"])
def test_quantized_weights_are_refused(method):
    tiny_model()
    change_config(quantization_config={"quant_method": method})
    with pytest.raises(cstlm.Error, match="has quantized weights"):
        cstlm.Model("hf:tiny")


def test_a_chat_model_starts_as_a_document_does():
    name = "HuggingFaceTB/SmolLM2-135M-Instruct"
    theirs = transformers.AutoModelForCausalLM.from_pretrained(name, dtype=torch.float32)
    ids = transformers.AutoTokenizer.from_pretrained(name).encode(f"<|endoftext|>{SENTENCES[0]}\n")
    assert theirs.config.bos_token_id != ids[0]
    expected = log10_of_each(theirs, ids)
    assert scores(cstlm.Model(f"hf:{name}"), SENTENCES[0]) == pytest.approx(expected, abs=1e-4)


def test_a_spare_special_token_has_probability_zero():
    theirs, tokenizer = tiny_model(), tokenizers.Tokenizer.from_file("tiny/tokenizer.json")
    tokenizer.add_special_tokens(["<image>"])
    tokenizer.save("tiny/tokenizer.json")
    ours = cstlm.Model("hf:tiny")
    expected = log10_of_each(theirs, tokenizer.encode("The boy\n").ids)
    assert scores(ours, "The boy") == pytest.approx(expected, abs=1e-4)
    assert sum(dict(ours.next_words("The", top=1000)).values()) == pytest.approx(1)
    state, after = cstlm.State(), cstlm.State()
    ours.BeginSentenceWrite(state)
    assert ours.BaseScore(state, "<image>", after) == -math.inf
    assert math.isfinite(ours.BaseScore(after, "The", state))


def test_a_tokenizer_that_is_larger_than_the_model_is_refused():
    tiny_model(vocab_size=400)
    with pytest.raises(cstlm.Error, match="its tokenizer has tokens that are not in the model"):
        cstlm.Model("hf:tiny")


def test_a_newline_that_merges_with_punctuation_ends_the_sentence():
    theirs, tokenizer = tiny_model(kind="merging"), trained_tokenizer("merging")
    ours, opening = cstlm.Model("hf:tiny"), tokenizer.encode("The boy").ids
    endings = [tokenizer.encode(each).ids for each in (".\n", ".\n\n")]
    assert [*map(len, endings)] == [1, 1]
    endings.append([*tokenizer.encode(".").ids, *tokenizer.encode("\n").ids])
    expected = sum(10 ** sum(log10_of_each(theirs, [0, *opening, *each])) for each in endings)
    assert ours.score("The boy.") == pytest.approx(math.log10(expected), abs=1e-4)

    for sentence, context, piece, place in [
        ("The boy.", "The boy", ".", -2),
        ("The boy.", "The boy.", "</s>", -1),
        ("The boy. the", "The boy.", "▁the", -2),
    ]:
        following = dict(ours.next_words(context, top=1000))
        assert sum(following.values()) == pytest.approx(1)
        assert following[piece] == pytest.approx(10 ** scores(ours, sentence)[place], rel=1e-4)
        assert not following.get(".⟨0A⟩")


@pytest.mark.parametrize("end", ["\n", "</s>"])
def test_an_unused_newline_token_does_not_end_the_sentence(end):
    size = trained_tokenizer("fallback").get_vocab_size()
    theirs = tiny_model(kind="fallback", vocab_size=size + 1)
    definition = json.loads(Path("tiny/tokenizer.json").read_text("utf-8"))
    definition["model"]["vocab"]["\n"] = size  # This comes after the byte token <0x0A>.
    tokenizer = tokenizers.Tokenizer.from_str(json.dumps(definition))
    if end == "</s>":
        tokenizer.normalizer = tokenizers.normalizers.Replace("\n", " ")
    tokenizer.save("tiny/tokenizer.json")
    ours = cstlm.Model("hf:tiny")
    expected = log10_of_each(theirs, [*tokenizer.encode("The boy").ids, tokenizer.token_to_id(end)])
    assert scores(ours, "The boy") == pytest.approx(expected, abs=1e-4)
    following = dict(ours.next_words("The boy", top=1000))
    assert following["</s>"] == pytest.approx(10 ** expected[-1], rel=1e-4)
    assert sum(following.values()) == pytest.approx(1)


def test_a_sharded_model_in_the_cache_needs_no_network(tmp_path):
    model, repository, commit = tiny_model(), tmp_path / "cache/models--some--model", "0" * 40
    snapshot = repository / "snapshots" / commit
    model.save_pretrained(snapshot, max_shard_size="20KB")
    assert len(list(snapshot.glob("*.safetensors"))) > 1
    Path("tiny/tokenizer.json").rename(snapshot / "tokenizer.json")
    (repository / "refs").mkdir()
    (repository / "refs/main").write_text(commit)
    variables = os.environ | {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(repository.parent)}
    command = [SCRIPTS / "cstlm", "info", "hf:some/model"]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert "parameters" in done.stdout


def test_a_mixture_is_the_weighted_sum_and_sums_to_one(index):
    parts = [cstlm.Model(index), cstlm.Model(SOURCE)]
    mixture = cstlm.mix(parts, [0.3, 0.7])
    for sentence in SENTENCES:
        both = zip(*(scores(each, sentence) for each in parts), strict=True)
        expected = [math.log10(0.3 * 10**a + 0.7 * 10**b) for a, b in both]
        assert scores(mixture, sentence) == pytest.approx(expected, abs=1e-5)
    following = dict(mixture.next_words("The Force is", top=60_000))
    assert (len(following), sum(following.values())) == (50_257, pytest.approx(1))
    assert following["▁strong"] == pytest.approx(10 ** scores(mixture, SENTENCES[0])[3], rel=1e-4)
    assert pickle.loads(pickle.dumps(mixture)).score("A") == pytest.approx(mixture.score("A"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["info", SOURCE], "81.9 million parameters"),
        (["score", SOURCE, "test.txt"], "▁Force"),
        (["score", SOURCE, "test.txt", "--per", "record"], "test.txt"),
        (["next", SOURCE, "The United States of", "--top", "1"], "▁America"),
        (["generate", SOURCE, "The old", "--seed", "1", "--max-tokens", "5"], "The old"),
        (["explain", SOURCE, "The boy"], "‘▁boy’, with a probability of"),
        (
            ["explain", "index", "The boy", "--vs-source", SOURCE],
            f"(order ∞, MKN), and B by {SOURCE}",
        ),
        (["compare", "index", SOURCE, "--on", "test.txt"], "the same 50,257 tokens"),
        (["compare", "story.txt", SOURCE, "--on", "test.txt"], "bits per byte"),
        (["tune", "index", SOURCE, "--on", "test.txt", "-o", "m.toml"], "neural"),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else "",
)
def test_every_command(index, command, expected, capsys):
    assert main(command) == 0
    assert expected in " ".join(capsys.readouterr().out.split())


def test_a_tuned_mixture_is_read_back_from_another_folder(monkeypatch):
    tiny_model(window=64)
    cstlm.Index.build("story.txt", tokenizer="tiny").save("index")
    assert main(["tune", "index", "hf:tiny", "--on", "test.txt", "-o", "m.toml"]) == 0
    assert 'source = "hf:tiny"' in Path("m.toml").read_text()
    even = cstlm.mix(["index", "hf:tiny"]).evaluate(SENTENCES).perplexity
    monkeypatch.chdir("tiny")
    assert cstlm.Model("../m.toml").evaluate(SENTENCES).perplexity < even


def test_a_models_own_code_is_never_run():
    tiny_model()
    Path("tiny/own.py").write_text("open('ran', 'w')\n")
    config = json.loads(Path("tiny/config.json").read_text())
    config["auto_map"] = {"AutoConfig": "own.Config", "AutoModelForCausalLM": "own.Model"}
    Path("tiny/config.json").write_text(json.dumps(config | {"model_type": "own"}))
    with pytest.raises(cstlm.Error, match="requires custom code, which cstlm never runs"):
        cstlm.Model("hf:tiny")
    Path("tiny/config.json").write_text(json.dumps(config))
    assert cstlm.Model("hf:tiny").score("a") < 0
    assert not Path("ran").exists()


def test_only_safetensors_are_loaded():
    torch.save(tiny_model().state_dict(), "tiny/pytorch_model.bin")
    Path("tiny/model.safetensors").write_bytes(b"broken")
    with pytest.raises(cstlm.Error, match="cannot load tiny"):
        cstlm.Model("hf:tiny")
    Path("tiny/model.safetensors").unlink()
    with pytest.raises(cstlm.Error, match="no weights in safetensors"):
        cstlm.Model("hf:tiny")


def test_a_wrong_name_or_tokenizer_names_the_remedy():
    with pytest.raises(cstlm.Error, match="has no such model; check the name"):
        cstlm.Model("hf:distilbert/distilgpt2-of-no-kind")
    with pytest.raises(cstlm.Error, match=r"wav2vec2-base-960h has no tokenizer\.json"):
        cstlm.Index.build("story.txt", tokenizer="facebook/wav2vec2-base-960h")
    with pytest.raises(cstlm.Error, match=f"build the index with --tokenizer {NAME}"):
        cstlm.mix([cstlm.Index.build("story.txt", tokenizer="tokenizer.json"), SOURCE])


def test_a_hub_that_does_not_answer_names_the_remedy(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hub = {"HF_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}"}
        variables = os.environ | hub | {"HF_HUB_CACHE": str(tmp_path / "cache")}
        command = [SCRIPTS / "cstlm", "info", SOURCE]
        done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "check the network, or specify a folder" in done.stderr


async def test_a_sentence_under_both_and_the_gain(index):
    async with explorer("index", "--sentence", "The droid wakes the pilot.") as user:
        assert f"Press Enter to load {SOURCE}" in await user.go_to("score/neural")
        await user.press("enter")
        await user.wait_for("The neural model's predictions")
        await user.press("end left left")
        assert "times as likely under the n-gram model" in user.screen.partition("‘▁pilot’ is")[2]
        assert "The droid wakes the pilot." in user.screen.partition("Occurrences of")[2]
        await user.enter("hf:./nowhere")
        await user.wait_for("there is no folder")
        assert f"Press Enter to load {SOURCE}" in user.unwrapped
        await user.press("enter")
        await user.wait_for("Sentence: The droid wakes the pilot.")
        await user.go_to("methods/neural")
        await user.wait_for("than either model")
        assert "loss ◂ ▸ gain" in user.screen


async def test_a_network_that_does_not_match_is_said_on_the_page():
    async with explorer("story.txt", "--tokenizer", "tokenizer.json") as user:
        await user.go_to("score/neural")
        await user.enter(SOURCE)
        await user.wait_for("has the tokenizer")
        assert f"--tokenizer {NAME}" in user.unwrapped


@pytest.mark.parametrize("source", ["hf:tiny", "m.toml"])
def test_every_page_takes_every_key(source):
    tiny_model(window=64)
    parts = '[[part]]\nsource = "story.txt"\ntokenizer = "tiny"\n[[part]]\nsource = "hf:tiny"\n'
    Path("m.toml").write_text(f"format = 1\n{parts}")
    for screen in every_screen([source, "--test", "test.txt", "--sentence", "The boy 猫"]):
        assert TOKENISED_TWICE not in screen, screen
        assert not {"nan", "inf%", "None"} & set(screen.split()), screen


@pytest.mark.parametrize("name", ["score/neural", "methods/neural"])
@pytest.mark.parametrize(
    "source", [["m.toml"], ["story.txt", "--tokenizer", "tiny"]], ids=["mixture", "index"]
)
def test_the_neural_pages_reopen_from_their_commands(source, name):
    tiny_model(window=64)
    tiny_model("other", window=32)
    parts = '[[part]]\nsource = "story.txt"\ntokenizer = "tiny"\n[[part]]\nsource = "hf:tiny"\n'
    Path("m.toml").write_text(f"format = 1\n{parts}")
    launch, first = start(*source, "--test", "test.txt", "--sentence", "The boy's 猫 sleeps")
    position = first.to_page(name)
    if position.page.lacks_network:
        check_round_trip(launch, position.page)
        position = position.apply(position.page.submit("hf:other"))
    check_round_trip(launch, position.page)
    assert "Perplexity" in settled_screen(position.page)
    for key in ["right", "down", *(key.key for key in position.page.extra_keys())]:
        moved = position.without_message().press(key)
        if not moved.request:
            check_round_trip(launch, moved.page)
            position = moved if moved.page.name == name else position


def test_quitting_while_the_network_works_is_clean(index):
    with in_terminal([SCRIPTS / "cstlm-explore", "index"]) as (process, read, type_keys):
        read("What comes next")
        type_keys("7\t\t\t\r")
        assert "Scoring with the neural model" in read("Scoring with the neural model")
        type_keys("q")
        assert "terminate" not in read()
        assert process.wait(60) == 0


async def test_a_visitor_gets_the_served_network_and_downloads_no_other(tmp_path):
    tiny_model(window=64)
    parts = '[[part]]\nsource = "story.txt"\ntokenizer = "tiny"\n[[part]]\nsource = "hf:tiny"\n'
    Path("m.toml").write_text(f"format = 1\n{parts}")
    with served("m.toml", env=os.environ | {"HF_HOME": str(tmp_path / "empty")}) as (address, _):
        async with aiohttp.ClientSession() as client:
            visitor = await client.ws_connect(address + "ws?width=140&height=45")
            await read_until(visitor, "What comes next")
            await send(visitor, "8\t", until="The neural model's predictions")
            await send(visitor, "9\x1b[F\x1b[A\r", until="downloads are disabled here")
    assert not list(tmp_path.glob("empty/**/*.json"))


async def test_the_lesson_fits_and_its_numbers_bear_it_out():
    screens = []
    async with explorer("--lesson", "neural", size=(80, 24)) as user:
        while "Recap" not in user.lines[1]:
            screens.append(user.unwrapped)
            panes = [each.placed for each in user.app.page_view.children if each.display]
            assert not any(each.overflows for each in panes if not each.pane.title)
            await user.press("right")
    perplexities = re.search(  # Cells of the table beside the text come between its lines.
        r"rounding, gives ([\d.]+) .*? n-gram model and ([\d.]+) .*? The mixture has (\d+\.\d+)",
        str(screens),
    )
    counts, network, mixed = map(float, perplexities.groups())
    assert mixed < min(counts, network)
    working = re.search(r"0\.5 × ([\d.]+)% \+ 0\.5 × ([\d.]+)% = ([\d.]+)%", str(screens))
    assert f"{(float(working[1]) + float(working[2])) / 2:.1f}" == working[3]
    gains = re.findall(r"(\d+\.\d\d) (\d+\.\d\d) ([+−]\d\.\d\d)", str(screens))
    assert gains
    for alone, together, gain in gains:
        assert f"{float(alone) - float(together):+.2f}" == gain.replace("−", "-")
    rows = re.findall(r"(\d+\.\d\d) (\d+\.\d\d) (\d+\.\d\d) [+−]\d", str(screens))
    assert rows
    for *models, together in rows:
        assert float(together) <= min(map(float, models)) + 1.01
    assert len(screens) >= len(find_lesson("neural").pages) - 1


@pytest.mark.parametrize("kind", ["handout", "worksheet", "key", "slides"])
def test_the_lesson_is_exported(kind):
    command = [
        SCRIPTS / "cstlm-explore",
        "--lesson",
        "neural",
        "--export",
        "out.html",
        "--as",
        kind,
    ]
    subprocess.run(command, check=True)
    assert "mixture" in Path("out.html").read_text("utf-8")
