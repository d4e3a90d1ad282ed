"""The numbers and pictures that a lesson can name. Each topic brings its own."""

from importlib import import_module
from importlib.resources import files
from typing import Any

from cstlm.pages.fact_context import Facts, Figures


def _gathered(module: str) -> dict[str, Any]:
    return {
        name: entry
        for topic in sorted(files("cstlm.topics").iterdir(), key=lambda each: each.name)
        if topic.joinpath(f"{module}.py").is_file()
        for name, entry in getattr(
            import_module(f"cstlm.topics.{topic.name}.{module}"), module.upper()
        ).items()
    }


FACTS: Facts = _gathered("facts")
FIGURES: Figures = _gathered("figures")
