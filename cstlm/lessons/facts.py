"""The facts and figures that a lesson file can name, collected from all topics.

A fact is a value that the engine computes, as in {count: the}. A figure is a picture that the
`show:` setting asks for. A topic lists its own as `FACTS` in `facts.py` and as `FIGURES` in
`figures.py`, so a new topic needs no change here.
"""

from importlib import import_module
from importlib.resources import files
from typing import Any

from cstlm.pages.fact_context import Facts, Figures


def _collect_from_topics(module_name: str, table_name: str) -> dict[str, Any]:
    """Merge the named table from every topic that has the named module."""
    merged: dict[str, Any] = {}
    for topic in sorted(files("cstlm.topics").iterdir(), key=lambda topic: topic.name):
        if topic.joinpath(f"{module_name}.py").is_file():
            module = import_module(f"cstlm.topics.{topic.name}.{module_name}")
            merged |= getattr(module, table_name)
    return merged


FACTS: Facts = _collect_from_topics("facts", "FACTS")
FIGURES: Figures = _collect_from_topics("figures", "FIGURES")
