"""`cstlm check` reads scores from a file or a pipe, and its exit code says whether they agree."""

import json
from pathlib import Path

import pytest

import cstlm

from subwords import write_story_and_tokenizer

SOURCE = "sample:force"
ADD_ONE = ("--order", "3", "--smoothing", "add-one")
SENTENCES = ["The Force is strong .", "The girl holds the tea .", "The droid is weak ."]
FROM_NLTK = [15.5980, 56.7733, 50.7528]  # the perplexities that NLTK's Laplace gives at order 3
AWKWARD_TEXT = "The Force is strong .\n\nThe zebra is <unk> [b]x \x1b[1m\nShe looks . He sits .\n"


def table(scores):
    return "".join(f"{text}\t{score:.4f}\n" for text, score in zip(SENTENCES, scores, strict=True))


def flat(text):
    return " ".join(text.split())


def test_numbers_that_agree_exit_with_zero(run):
    model = cstlm.Model(SOURCE, 3, smoothing="add-one")
    code, out, _ = run("check", SOURCE, *ADD_ONE, stdin=table(map(model.perplexity, SENTENCES)))
    assert code == 0
    assert "perplexities. They agree with ours on all 3 sentences" in flat(out)


def test_numbers_that_are_explained_still_exit_with_one(run):
    Path("scores.tsv").write_text(table(FROM_NLTK))
    code, out, err = run("check", SOURCE, "scores.tsv", *ADD_ONE)
    assert (code, err) == (1, "")
    assert "They differ from ours for two reasons" in flat(out)


def test_json_has_the_causes_and_the_first_difference(run):
    code, out, _ = run("check", SOURCE, *ADD_ONE, "--format", "json", stdin=table(FROM_NLTK))
    result = json.loads(out)
    assert list(result) == ["agrees", "explained", "scale", "causes", "first_difference"]
    assert (code, result["agrees"], result["explained"]) == (1, False, True)
    causes = [(cause["name"], cause["value"]) for cause in result["causes"]]
    assert causes == [("padding", None), ("vocabulary-size", 351)]
    assert result["first_difference"]["yours"] == FROM_NLTK[0]


def test_json_stays_valid_with_an_infinite_number_and_the_verdict_is_a_note(run):
    code, out, err = run("check", SOURCE, *ADD_ONE, "--format", "json", stdin="The zebra\tinf\n")
    assert (code, json.loads(out, parse_constant=pytest.fail)["explained"]) == (1, False)
    assert "one number is too few" in err


@pytest.mark.parametrize("line", ["The droid 3.5", "The droid\t3,5", "The droid\tnan"])
def test_a_malformed_line_is_named_and_has_its_own_exit_code(run, line):
    code, out, err = run("check", SOURCE, stdin=f"The Force\t2.5\n\n{line}\n")
    assert (code, out) == (2, "")
    assert "standard input, line 3:" in err


def test_the_verdict_fits_a_narrow_terminal(run, monkeypatch):
    monkeypatch.setattr("cstlm.cli.output.terminal_width", lambda: 40)
    _, out, _ = run("check", SOURCE, *ADD_ONE, stdin=table(FROM_NLTK))
    assert max(map(len, out.splitlines())) <= 40
    assert "(239 + 1) / (239 + 1 × 350) = 0.40747" in flat(out)


def test_markup_and_control_characters_stay_text(run):
    _, out, _ = run("check", SOURCE, *ADD_ONE, stdin="[b]x \x1b[31m `y`\t7\n")
    assert "[b]x unknown" in flat(out)
    assert "␛[31m" in out
    assert "`y`" in out
    assert "\x1b" not in out


def assert_own_scores_agree(run, *model):
    _, scores, _ = run("score", *model, "--format", "kenlm", stdin=AWKWARD_TEXT)
    code, out, _ = run("check", *model, stdin=scores)
    assert code == 0, out


@pytest.mark.parametrize(
    "options", ["", "--unit char", "--prose", "--min-count 2", "--lowercase", "--smoothing mle"]
)
def test_our_own_kenlm_format_agrees(run, options):
    assert_own_scores_agree(run, SOURCE, *options.split())


@pytest.mark.parametrize("kind", ["bytes", "wordpiece", "fallback"])
def test_subwords_in_kenlms_format_are_not_tokenized_again(run, kind):
    write_story_and_tokenizer(Path(), kind)
    assert_own_scores_agree(run, "story.txt", "--tokenizer", "tokenizer.json")


@pytest.mark.parametrize(
    "command",
    [
        f"arpa {SOURCE} --order 3 -o model.arpa",
        f"tune {SOURCE} --on held.txt -o model.toml",
        f"tune {SOURCE} sample:hong-kong --on held.txt -o model.toml",
    ],
)
def test_an_arpa_file_a_tuned_model_and_a_mixture_can_be_checked(run, command):
    Path("held.txt").write_text("\n".join([*SENTENCES, "they sell tea"]))
    assert run(*command.split())[0] == 0
    path = command.split()[-1]
    assert_own_scores_agree(run, path)
    scores = [cstlm.Model(path).score(each, eos=False) for each in SENTENCES]
    assert "does not score </s>" in flat(run("check", path, stdin=table(scores))[1])


def test_srilms_unscored_words_are_found_to_be_skipped(run):
    sentence = "The zebra is strong ."
    scores = cstlm.Model(SOURCE, 2).full_scores(sentence)
    lines = [sentence]
    for word, (log10, _, is_unknown) in zip([*sentence.split(), "</s>"], scores, strict=True):
        context = "<s> " if word == "The" else "x ..."
        score = "[OOV] 0 [ -inf ]" if is_unknown else f"[2gram] {10**log10:.7g} [ {log10:.7g} ]"
        lines.append(f"\tp( {'<unk>' if is_unknown else word} | {context}) \t= {score}")
    code, out, _ = run("check", SOURCE, "--order", "2", stdin="\n".join(lines) + "\n")
    assert code == 1
    assert "for one reason" in flat(out)
    assert "leaves unknown words out" in flat(out)
