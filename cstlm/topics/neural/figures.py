"""The tables and charts with which a lesson compares an index and a neural model."""

from cstlm.draw.figures import BarChart, Table
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.text.visible import visible
from cstlm.topics.neural.lesson_results import mixing_gains, paired_sentence
from cstlm.topics.neural.picture import (
    GAIN_HEADINGS,
    GAIN_TITLE,
    TOKEN_HEADINGS,
    gain_bars,
    token_cells,
)

_MAX_PREDICTIONS = 5
_EXAMPLE_BITS = (0, 1, 2, 3, 4, 10)


def _token_probabilities(fact_context: FactContext, text: str) -> Table:
    """Tabulate each token's probability under both models, leaving out </s>."""
    sentence = paired_sentence(fact_context, text)
    rows = [token_cells(sentence, number) for number in range(len(sentence.tokens) - 1)]
    return Table("The probability of each token", rows, "<>>>", TOKEN_HEADINGS, elastic=0)


def _mixed_probabilities(fact_context: FactContext, text: str) -> Table:
    """Tabulate each token's probability under both models and their mixture, leaving out </s>."""
    sentence = paired_sentence(fact_context, text)
    *_, mixture = sentence.by_model
    rows = []
    for number in range(len(sentence.tokens) - 1):
        token, _, *probabilities = token_cells(sentence, number)
        rows.append([token, *probabilities, numbers.log10_percent(mixture.scores[number])])
    headings = ("token", "n-gram", "neural", "mixture")
    return Table("The probability of each token", rows, "<>>>", headings, elastic=0)


def _next_token_predictions(fact_context: FactContext, text: str) -> Table:
    """Tabulate both models' predictions for the token after `text`, side by side."""

    def cells(token: str, probability: float) -> list[str]:
        return [format_token(token), numbers.fine_percent(probability)]

    predictions = paired_sentence(fact_context, text).predictions[-1]
    rows = [
        [*cells(*from_index), *cells(*from_network)]
        for from_index, from_network in zip(*predictions, strict=True)
    ]
    return Table(
        f"Each model's predictions after ‘{visible(text)}’",
        rows[:_MAX_PREDICTIONS],
        "<><>",
        ("n-gram", "", "neural", ""),
    )


def _tokenized_texts(fact_context: FactContext, argument: str) -> Table:
    """Tabulate how the tokenizer splits each text. The argument is "TEXT | TEXT | ..."."""
    tokenize = fact_context.index_scorer.text.prepare_for_scanner
    texts = [text.strip() for text in argument.split("|")]
    rows = [[visible(text), visible(tokenize(text).decode())] for text in texts]
    return Table("Each text and its tokens", rows, "<<")


def _bits_of_probabilities(_fact_context: FactContext, _: str) -> Table:
    """Tabulate the cost in bits of a few simple probabilities."""
    rows = [[f"1/{2**bits:,}" if bits else "1", str(bits)] for bits in _EXAMPLE_BITS]
    return Table("The cost of a token", rows, ">>", ("probability", "bits"))


def _bits_by_match(fact_context: FactContext, _: str) -> Table:
    """Tabulate the columns of the gain chart that come before the mixture's."""
    columns = GAIN_HEADINGS.index("mixture")
    rows = [list(bar.cells[:columns]) for bar in gain_bars(mixing_gains(fact_context))]
    return Table(GAIN_TITLE, rows, ">" * columns, GAIN_HEADINGS[:columns])


def _gain_chart(fact_context: FactContext, _: str) -> BarChart:
    return BarChart(GAIN_TITLE, gain_bars(mixing_gains(fact_context)), ">>>>>>", GAIN_HEADINGS)


FIGURES: Figures = {
    "both": _token_probabilities,
    "both-expect": _next_token_predictions,
    "pieces": _tokenized_texts,
    "mixed": _mixed_probabilities,
    "bits": _bits_of_probabilities,
    "bits-by-match": _bits_by_match,
    "gains": _gain_chart,
}
