"""The corpora that come with cstlm, named `sample:NAME`. Their catalogue is data."""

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
    name: str
    about: str
    origin: str
    unit: str
    sentence: str  # worth scoring
    opening: str  # of a sentence, worth going on from
    pattern: str  # worth searching for
    code: list[str] = field(default_factory=list)  # a prefix code to use instead of Huffman's

    def source(self) -> TextSource:
        if self.name == _PYTHON_DOCS:
            text = _python_docs()
        else:
            text = files(_PACKAGE).joinpath(f"{self.name}.txt").read_text(encoding="utf-8")
        return TextSource.of_text(SAMPLE_PREFIX + self.name, text)


def _python_docs() -> str:
    """The language reference that `help()` shows: a sentence a line, punctuation set apart."""
    from pydoc_data.topics import topics  # large, and wanted by this sample alone

    lines = []
    for topic in sorted(topics):
        # Rules and table borders are not prose, and the quotes stand for a code font.
        text = re.sub(r'[-=*~+^|]{3,}|[|"]', " ", topics[topic])
        for sentence in re.split(r"\n\s*\n|(?<=[.?!])\s+(?=[A-Z])", text):
            lines.append(" ".join(re.findall(r"\w+(?:['’.-]\w+)*|\S", sentence)))
    return "\n".join(filter(None, lines))


@cache
def catalogue() -> dict[str, Sample]:
    entries = tomllib.loads(files(_PACKAGE).joinpath("catalogue.toml").read_text(encoding="utf-8"))
    return {name: Sample(name, **entry) for name, entry in entries.items()}


def find_sample(source: object) -> Sample | None:
    """The sample that `source` names, or None if it is not of the form `sample:NAME`."""
    if not (isinstance(source, str) and source.startswith(SAMPLE_PREFIX)):
        return None
    name = source.removeprefix(SAMPLE_PREFIX)
    if name not in catalogue():
        raise UsageError(f"there is no sample {name!r}; choose from {', '.join(catalogue())}")
    return catalogue()[name]
