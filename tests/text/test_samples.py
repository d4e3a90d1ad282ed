"""Tests that each sample corpus shows what the lessons use it to show."""

import pytest

import cstlm
from cstlm.model.index_api import store_of
from cstlm.text.samples import catalogue


@pytest.mark.parametrize("sample", catalogue().values(), ids=lambda sample: sample.name)
def test_each_sample_contains_the_words_of_its_examples(sample):
    index = cstlm.Index.build(f"sample:{sample.name}")
    assert store_of(index).settings.text.unit == sample.unit
    assert index.count(sample.pattern) > 1
    assert not any(oov for _, _, oov in cstlm.Model(index).full_scores(sample.sentence))


def test_force_gives_every_count_of_table_1_something_to_show(force):
    assert force.count("<s> The Force is strong with this one . </s>") == 1
    assert force.count("Force is strong with") > 3
    assert all(force.counts("Force is strong").n123)
    for context in ("is strong", "strong"):
        assert all(force.counts(context).n123_prime)
        assert 1 < force.counts(f"{context} with").left < force.count(f"{context} with")


def test_a_frequent_word_with_one_context_scores_below_a_rarer_one():
    index = cstlm.Index.build("sample:hong-kong")
    assert index.count("Kong") > 2 * index.count("tea")
    assert (index.counts("Kong").left, index.counts("tea").left) == (1, 6)
    model = cstlm.Model(index)
    assert model.score("we sell tea", eos=False) > model.score("we sell Kong", eos=False)


def test_python_docs_is_a_real_corpus():
    assert store_of(cstlm.Index.build("sample:python-docs")).tokens > 60_000


def test_the_figures_code_is_left_out_where_it_does_not_fit():
    assert list(cstlm.Index.build("sample:figure2", unit="word").vocabulary) == ["abcabcabdbbc"]
