"""The lessons on Kneser-Ney and its discounts give the numbers that a student gets on paper."""

from random import Random

import pytest

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.labs.kneser_ney import LAB
from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, fact_context_of, sample_session
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.session import ModelRecipe
from cstlm.topics.counts.working import worked_levels


def session(name):
    return sample_session(ModelRecipe(f"sample:{name}", BuildOptions()))


def sample(name):
    return fact_context_of(session(name))


def on_paper(sentences, ngram):
    """Follow the lesson's recap, with D = 0.75, for an n-gram that does not start with <s>."""
    lines = [("<s>", *sentence.split(), "</s>") for sentence in sentences]
    tokens = {token for line in lines for token in line[1:]}
    probability = 1 / (len(tokens) + 1)
    for k in range(1, len(ngram) + 1):
        counts = {}
        for token in tokens:
            wanted = (*ngram[-k:-1], token)
            before = [x[i - 1] for x in lines for i in range(1, len(x)) if x[i : i + k] == wanted]
            counts[token] = len(before if k == len(ngram) else set(before))
        gamma = 0.75 * sum(map(bool, counts.values()))
        kept = max(counts[ngram[-1]] - 0.75, 0)
        probability = (kept + gamma * probability) / sum(counts.values())
    return probability


@pytest.mark.parametrize("name", ["bigram-from-text", "trigram-from-text"])
def test_a_problem_from_raw_text_has_the_answer_that_the_recap_gives(name):
    kind, fact_context = PROBLEM_KINDS[name], sample("force")
    for seed in range(15):
        arguments = kind.pick(fact_context, Random(seed))
        ngram, sentences = arguments.split(" | ")
        expected = on_paper(sentences.split(" / "), ngram.split())
        assert kind.question(fact_context, arguments).expected.value == pytest.approx(expected)


@pytest.mark.parametrize("discount", [0.1, 0.25, 0.75])
@pytest.mark.parametrize("ngram", ["we sell rice", "in Hong Kong", "<s> we", "a b", "tea . </s>"])
def test_a_calculator_repeats_every_line_of_the_working(ngram, discount):
    for level in worked_levels(sample("hong-kong").with_model(3, f"kn:{discount}"), ngram):
        value = eval(level.expression.replace("−", "-").replace("×", "*"))
        decimals = len(level.result.partition(".")[2])
        assert f"{value:.{decimals}f}" == level.result


def test_an_unsmoothed_level_1_is_a_named_mistake():
    question = PROBLEM_KINDS["kneser-ney"].question(sample("hong-kong"), "my coffee")
    assert not question.expected.matches("1.5*(1/103)/5")
    assert "unsmoothed" in question.reply_to_mistake("1.5*(1/103)/5")


def test_the_working_needs_a_fixed_discount():
    with pytest.raises(UsageError, match="one fixed discount"):
        FACTS["kneser-ney-working"](sample("hong-kong"), "sell rice")


def test_only_a_short_corpus_is_shown_whole():
    with pytest.raises(UsageError, match="too long"):
        FIGURES["corpus-sentences"](sample("hong-kong"), "")


def test_the_estimates_of_the_training_half():
    fact_context = sample("force")  # n1 is 458, and n2 is 77.
    assert FACTS["good-turing"](fact_context, "1") == f"{2 * 77 / 458:.3f}"
    assert FACTS["single-discount"](fact_context, "2 half") == f"{458 / (458 + 2 * 77):.3f}"
    assert FACTS["held-out-drop"](fact_context, "1") == "0.63"
    assert FACTS["perplexity-with-discount"](fact_context, "0.75") == "22.7"
    sums = FIGURES["held-out-bigrams"](fact_context, "2").rows[-1]
    assert [plain(cell) for cell in sums] == ["all 77", "154", "72"]


@pytest.mark.parametrize("unseen", [2, 3, 8, 18])
def test_the_leave_one_out_score_peaks_at_the_share_of_unseen_cases(unseen):
    bars = FIGURES["leave-one-out-scores"](sample("force"), f"{unseen} 2").bars
    peak = max(bars, key=lambda bar: bar.value)
    assert float(plain(peak.cells[0])) == unseen / (unseen + 2)


def test_no_page_returns_to_the_sample_on_a_teachers_corpus():
    lesson = next(each for each in course_lessons() if each.key == "kneser-ney")
    staged = stage_lesson(lesson, source=session("python-docs"))
    assert staged.is_adapted
    assert "sample:hong-kong" not in {page.first.session.recipe.source for page in staged.pages}


def test_the_hint_for_a_trigram_gives_both_lower_levels():
    arguments = "the cat sat | the cat sat / the cat ran / a cat sat"
    question = PROBLEM_KINDS["trigram-from-text"].question(sample("force"), arguments)
    assert "P₁ = 0.1116 and P₂ = 0.472" in question.hint
    assert "result of level 2" in question.reply_to_mistake("0.472")


def test_the_lab_works_its_example_in_the_lessons_notation():
    assert LAB.make_example().working()[-2:] == [
        "γ = 0.75 × 1 = 0.75",
        "P = (max(2 − 0.75, 0) + 0.75 × 1 / 10) / 2 = 0.6625",
    ]
