"""The corpora that come with cstlm, which a user opens as `sample:NAME`.

Their texts and their catalogue, `catalogue.toml`, are in `sample_corpora/`.
"""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from cstlm.errors import UsageError
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import SAMPLE_PREFIX

_PACKAGE = "cstlm.sample_corpora"
_PYTHON_DOCS = "python-docs"


@dataclass(frozen=True)
class Sample:
    """A sample corpus, as its entry in the catalogue describes it."""

    name: str
    about: str
    origin: str
    unit: str
    sentence: str  # an example to score
    opening: str  # an example start of a sentence, to predict the next word from
    pattern: str  # an example to search for
    code: list[str] = field(default_factory=list)  # a prefix code to use instead of Huffman's

    def source(self) -> TextSource:
        if self.name == _PYTHON_DOCS:
            text = _python_docs()
        else:
            text = files(_PACKAGE).joinpath(f"{self.name}.txt").read_text(encoding="utf-8")
        return TextSource.from_text(SAMPLE_PREFIX + self.name, text)


def _python_docs() -> str:
    """Return the language reference that `help()` shows, tokenised, with one sentence a line."""
    from pydoc_data.topics import topics  # It is large, and only this sample needs it.

    lines = []
    for topic in sorted(topics):
        # Rules and table borders are not prose, and the quotes only mark code.
        text = re.sub(r'[-=*~+^|]{3,}|[|"]', " ", topics[topic])
        for sentence in re.split(r"\n\s*\n|(?<=[.?!])\s+(?=[A-Z])", text):
            lines.append(" ".join(re.findall(r"\w+(?:['’.-]\w+)*|\S", sentence)))
    return "\n".join(filter(None, lines))


@cache
def catalogue() -> dict[str, Sample]:
    """Return all the samples by name."""
    entries = tomllib.loads(files(_PACKAGE).joinpath("catalogue.toml").read_text(encoding="utf-8"))
    return {name: Sample(name, **entry) for name, entry in entries.items()}


def find_sample(source: object) -> Sample | None:
    """Return the sample that `source` names, or None if it is not of the form `sample:NAME`."""
    if not (isinstance(source, str) and source.startswith(SAMPLE_PREFIX)):
        return None
    name = source.removeprefix(SAMPLE_PREFIX)
    if name not in catalogue():
        raise UsageError(f"there is no sample {name!r}; choose from {', '.join(catalogue())}")
    return catalogue()[name]
