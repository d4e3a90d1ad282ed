"""Makes the model that a corpus would give if it had more text, to answer "what if?".

`cstlm.index.rebuild` builds the new index. The command line and the explorer both start here.
"""

import os
from collections.abc import Sequence
from dataclasses import replace

from cstlm.index.rebuild import with_added_text
from cstlm.index.sources import CorpusSource, as_text_source
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.scorer import Origin, Scorer
from cstlm.model.sources import OpenOptions


def require_corpus_to_add_to(scorer: Scorer) -> IndexScorer:
    """Return the scorer of the corpus that would get the text, or explain that there is none."""
    return require_corpus(scorer, "adding text")


def scorer_with_added_text(
    scorer: Scorer, added: CorpusSource, opening: OpenOptions, corpus: Sequence[CorpusSource] = ()
) -> IndexScorer:
    """Return a scorer with the same model settings, whose corpus also has the added text.

    `corpus` is what the scorer was built from. It is needed only if the scorer's origin does not
    say, and is read only if the index has a minimum count.
    """
    base = require_corpus_to_add_to(scorer)
    options, threads, progress = opening
    path = base.origin.path
    # A pipe is neither a file nor a folder, and cannot be read a second time.
    if not base.store.file and path and (os.path.isfile(path) or os.path.isdir(path)):  # noqa: PTH112, PTH113
        corpus = [path]
    # A --field need not be in the added text, provided that it is in the corpus.
    paths = (source for source in corpus if isinstance(source, str))
    options = replace(options, inputs=(*options.inputs, *paths))
    name = f"{base.origin.name} plus {as_text_source(added).name}"
    store = with_added_text(base.store, added, options, threads, progress, corpus)
    return IndexScorer(store, *base.settings, origin=Origin(name))
