"""Writes the pickle fixture of the cstlm that is installed: `python make_pickles.py FORMAT`.

A pickle holds absolute paths. So this works in a copy of this folder at /PICKLED, and the test
replaces that name with the real folder. Each object is stored beside the score that it gave.
"""

import pickle
import shutil
import sys
from pathlib import Path

import cstlm

HERE = Path(__file__).parent
FOLDER = Path("/PICKLED")
SENTENCE = "We sail north , they row to izmir"
METHODS = (
    *("mle", "add-k:0.0123456789012345", "interpolated", "witten-bell", "absolute:0.6", "kn"),
    *("kn:0.6", "mkn", "stupid-backoff", "longest-match"),
)


def models_of_format_1():
    index = FOLDER / "format1.index"
    return {
        "index file": cstlm.Model(index),
        "settings": cstlm.Model(index, 2, "kn", reuse=False, cache=False),
        "corpus": cstlm.Model(FOLDER / "pickled.txt", 3),
        "sample": cstlm.Model("sample:force", 4),
    }


def later_models():
    from cstlm import kenlm

    index, arpa = FOLDER / "format2.index", FOLDER / "pickled.arpa"
    return {name: cstlm.Model(index, 2, name) for name in METHODS} | {
        "options": cstlm.Model(FOLDER / "pickled.txt", 3, "witten-bell", lowercase=True),
        "ARPA": cstlm.Model(arpa, 2),
        "model file": cstlm.Model(FOLDER / "model1.toml"),
        "mixture": cstlm.mix([index, arpa, "sample:hong-kong"], [0.5, 0.3, 0.2]),
        "kenlm": kenlm.Model(index, order=3),
    }


def results(format):
    """Return one of each plain result that could be pickled in this format's release."""
    model, index = cstlm.Model("sample:force", 3), cstlm.Index.build("sample:force")
    plain = [model.evaluate([SENTENCE]), index.counts("The")]
    if format == 1:
        state = cstlm.State()
        return [*plain, model.BaseFullScore(state, "The", state)]
    explanation = cstlm.explain(model, "The Force")
    return [
        *plain,
        index.locate("The")[0],
        index.overlap("The Force is strong", 2)[0],
        next(model.score_documents([SENTENCE])),
        cstlm.Model(index, 2, "stupid-backoff").evaluate([SENTENCE]),
        cstlm.compare([model, cstlm.Model("sample:force", unit="char")], [SENTENCE])[0],
        explanation.tokens[0],
        explanation.compare(cstlm.explain(model, "The tea")).pairs[1],
        cstlm.search(index, "The").steps[0],
    ]


if __name__ == "__main__":
    format = int(sys.argv[1])
    shutil.copytree(HERE, FOLDER)
    try:
        models = models_of_format_1() | (later_models() if format > 1 else {})
        stored = {
            "sentence": SENTENCE,
            "models": {name: (each, each.score(SENTENCE)) for name, each in models.items()},
            "index": cstlm.Index.load(FOLDER / "format1.index"),
            "results": [(each, repr(each)) for each in results(format)],
        }
        (HERE / f"format{format}.pickle").write_bytes(pickle.dumps(stored))
    finally:
        shutil.rmtree(FOLDER)
