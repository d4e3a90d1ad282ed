"""The chart with which a lesson shows how far held-out text matches the corpus."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart
from cstlm.draw.marks import faint
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Figures

_LONG_MATCH = 6  # Matches of at least this length share a bar.


def _matched_lengths(fact_context: FactContext, _: str) -> BarChart:
    """Chart how many of the held-out half's tokens have each matched length."""
    counts = experiments_on(fact_context.store).matched_length_counts(_LONG_MATCH)
    labels = ["unknown", *map(str, range(1, _LONG_MATCH)), f"{_LONG_MATCH} or more"]
    bars = [
        Bar([faint(label), f"{count:,}"], count)
        for label, count in zip(labels, counts, strict=True)
    ]
    return BarChart("Held-out matched lengths", bars, ">>", ("length", "tokens"))


FIGURES: Figures = {"matched-lengths": _matched_lengths}
