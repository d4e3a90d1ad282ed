"""Scoring word by word with states, as in KenLM, and sharing a model among threads or processes."""

import copy
import heapq
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm

from support import METHODS, corpora, index_of, queries, sample_sentences

SENTENCES = [" ".join(reversed(words)) + " is strong" for words in sample_sentences("force")]


def state_after(model, words, bos=True):
    state = cstlm.State()
    (model.BeginSentenceWrite if bos else model.NullContextWrite)(state)
    for word in words.split():
        model.BaseScore(state, word, state)
    return state


@given(
    corpora(), st.sampled_from([1, 2, 3, None]), st.sampled_from(METHODS), st.booleans(), st.data()
)
def test_word_by_word_is_the_same_as_whole(corpus, order, smoothing, bos, data):
    model = cstlm.Model(index_of(corpus, cache_depth=2), order, smoothing)
    words = data.draw(queries(corpus))
    state = state_after(model, "", bos)
    found = [model.BaseFullScore(state, word.encode(), state) for word in [*words, "</s>"]]
    for each, (log10, matched, oov) in zip(
        found, model.full_scores(" ".join(words), bos), strict=True
    ):
        assert (each.log_prob, each.ngram_length, each.oov) == (pytest.approx(log10), matched, oov)
    assert state == state_after(model, "", False)


def test_equal_contexts_give_equal_states(force):
    model = cstlm.Model(force)
    one, other = state_after(model, "tea tea Force is"), state_after(model, "wookiee Force is")
    assert one == other
    assert len({one, other, copy.copy(one), copy.deepcopy(other)}) == 1
    assert one != state_after(model, "The Force is")
    assert state_after(model, "x <s> The") == state_after(model, "The")
    assert heapq.nsmallest(1, [(0, one), (0, cstlm.State())])[0][1] == cstlm.State()
    model.BaseScore(other, "strong", one)
    assert one != other


def test_a_method_that_minds_the_full_context_tells_its_lengths_apart(force):
    model = cstlm.Model(force, 4, "stupid-backoff")
    assert state_after(model, "wookiee", False) != state_after(model, "wookiee wookiee", False)
    assert state_after(model, "wookiee " * 3) == state_after(model, "wookiee " * 5)


def test_a_state_of_another_model_is_refused(force):
    model, state = cstlm.Model(force), state_after(cstlm.Model(force, 2), "The")
    with pytest.raises(cstlm.Error, match="another Model"):
        model.BaseScore(state, "Force", cstlm.State())
    with pytest.raises(cstlm.Error, match=r"expected a cstlm\.State"):
        model.BaseScore(cstlm.State(), "Force", None)
    model.BeginSentenceWrite(state)
    assert model.BaseScore(state, "The", state) == pytest.approx(model.score("The", eos=False))


def test_threads_may_share_a_model(force):
    model = cstlm.Model(force)

    def work(sentence):
        return (
            model.score(sentence),
            model.next_words(sentence, 3),
            hash(state_after(model, sentence)),
        )

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, SENTENCES * 4)) == list(map(work, SENTENCES)) * 4


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_model_goes_to_other_processes_as_its_path(force, tmp_path, method):
    cstlm.Index.build("sample:force").save(tmp_path / "force.cstlm")
    model = cstlm.Model(bytes(tmp_path / "force.cstlm"), 3, "kn")
    assert model.path == bytes(tmp_path / "force.cstlm")
    assert len(pickle.dumps(model)) < 600
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(model.score, SENTENCES) == list(map(model.score, SENTENCES))


def test_pickling_needs_the_same_index_to_be_there(tmp_path):
    index = cstlm.Index.from_sentences(["a b"])
    with pytest.raises(cstlm.Error, match="only in memory"):
        pickle.dumps(cstlm.Model(index))
    index.save(tmp_path / "index")
    pickled = pickle.dumps(cstlm.Model(index))
    cstlm.Index.from_sentences(["a c"]).save(tmp_path / "index")
    with pytest.raises(cstlm.Error, match="has changed"):
        pickle.loads(pickled)
    copied = pickle.loads(pickle.dumps(cstlm.Model("sample:figure2", 3)))
    assert copied.score("abd") == pytest.approx(-2.273974, abs=1e-6)
