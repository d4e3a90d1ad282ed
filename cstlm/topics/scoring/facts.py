"""What a lesson can say of a sentence, its word, and a level of that."""

from cstlm.draw.marks import plain
from cstlm.errors import read_number
from cstlm.explain import numbers
from cstlm.explain.sentence.predictions import expectation
from cstlm.explain.token_format import spell_token
from cstlm.pages.fact_context import Facts, Scene


def _sentence_work(scene: Scene, text: str) -> tuple[int, ...]:
    sentence = scene.sentence(text) if text else scene.word.sentence
    return sentence.work_before(len(sentence))


FACTS: Facts = {
    "log10": lambda scene, text: numbers.signed(scene.sentence(text).log10, 2),
    "perplexity": lambda scene, text: numbers.perplexity(scene.sentence(text).perplexity),
    "scored-tokens": lambda scene, text: len(scene.sentence(text)),
    "steps": lambda scene, text: _sentence_work(scene, text)[0],
    "ranks": lambda scene, text: f"{_sentence_work(scene, text)[1]:,}",
    # Of the page's word, and of one of its levels
    "p": lambda scene, k: numbers.probability(
        scene.level(k).log10 if k else scene.word.levels[-1].log10
    ),
    "matched": lambda scene, _: scene.word.sentence.matched[scene.word.number],
    "levels": lambda scene, _: len(scene.word.levels),
    "expected": lambda scene, _: plain(spell_token(expectation(scene.word, 1).likeliest[0][0])),
    "word-rank": lambda scene, _: numbers.ordinal(expectation(scene.word, 0).rank),
    "c": lambda scene, k: scene.level(k).adjusted,
    "d": lambda scene, k: scene.level(k).total,
    "discount": lambda scene, k: numbers.short(scene.level(k).discount),
    "gamma": lambda scene, k: numbers.short(scene.level(k).gamma),
    "share": lambda scene, k: numbers.percent(
        scene.word.shares[read_number(k, "level", 0, len(scene.word.levels))]
    ),
}
