"""Decodes made-up speech with pyctcdecode, and prints the beams as JSON.

    decode_speech.py MODEL WORDS SENTENCES [ORDER]

If an ORDER is given (a number or inf), cstlm replaces the kenlm module.
"""

import json
import multiprocessing
import string
import sys
from pathlib import Path

import numpy as np

LABELS = ["", " ", *string.ascii_letters]
VOWELS = "aeiou"


def mumbled(sentence, generator):
    """Return CTC log probabilities: a frame for each letter, and a blank frame after it.

    One vowel in five sounds more like another vowel.
    """
    frames = np.full((2 * len(sentence), len(LABELS)), 1e-6)
    frames[1::2, 0] = 1
    for frame, letter in zip(frames[::2], sentence, strict=True):
        frame[LABELS.index(letter)] = 1
        if letter in VOWELS and generator.random() < 0.2:
            frame[LABELS.index(generator.choice(list(VOWELS.replace(letter, ""))))] = 1.5
    return np.log(frames / frames.sum(axis=1, keepdims=True))


def main(model, words, sentences, order=None):
    if order:
        import cstlm.kenlm

        cstlm.kenlm.install(order=None if order == "inf" else int(order))
    from pyctcdecode import build_ctcdecoder

    generator = np.random.default_rng(0)
    speech = [mumbled(each, generator) for each in Path(sentences).read_text().splitlines()]
    decoder = build_ctcdecoder(LABELS, model, unigrams=Path(words).read_text().split())
    with multiprocessing.get_context("fork").Pool(2) as pool:
        in_a_pool = decoder.decode_batch(pool, speech)
    best = [decoder.decode_beams(each)[0] for each in speech]
    results = {
        "numpy": np.__version__,
        "kenlm": sys.modules["kenlm"].__name__,
        "texts": [decoder.decode(each) for each in speech],
        "in a pool": in_a_pool,
        "scores": [float(beam[-1]) for beam in best],
        "unaided": [build_ctcdecoder(LABELS).decode(each) for each in speech],
    }
    print(json.dumps(results))


if __name__ == "__main__":
    main(*sys.argv[1:])
