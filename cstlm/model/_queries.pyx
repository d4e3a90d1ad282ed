"""The compiled base class of `Model`: the calls that a program makes in a loop.

They follow the kenlm module, and both `cstlm.Model` and `cstlm.kenlm` inherit them. For an index
and ASCII text, scoring runs no Python code. Any other case goes through the model's `Scorer`.
"""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from collections import namedtuple
from collections.abc import Iterable

from cstlm.errors import UsageError
from cstlm.text.tokens.settings import MAX_TOKEN_BYTES

from cstlm.model.fast._batch cimport BatchScorer, Workspace
from cstlm.model.fast._level_batch cimport TextJob
from cstlm.model.fast._states cimport State, score_word, write_start
from cstlm.succinct._words cimport NOWHERE, u32, u64, u8
from cstlm.text.tokens._scanner cimport (
    BOUNDARY_SYMBOL, CLOSE_MARKER_HEAD, OPEN_MARKER_HEAD, Token, token_at, token_hash
)
from cstlm.text.tokens._vocabulary cimport SymbolTable, find_and_cache_symbol, find_cached_symbol

FullScoreReturn = namedtuple("FullScoreReturn", "log_prob ngram_length oov")
cdef Py_ssize_t max_token_bytes = MAX_TOKEN_BYTES

cdef enum:
    SENTENCE_START = 0  # This stands for <s> here. Symbol 0 is $, which no query can contain.


cdef inline State as_state(state):
    """Return `state` as a State, or raise UsageError if it is anything else."""
    if type(state) is not State:
        raise UsageError(
            f"expected a cstlm.State, not {type(state).__name__}; make one with State()"
        )
    return <State>state


cdef inline int require_switches(bos, eos) except -1:
    """Refuse a context in the place of `bos` or `eos`, where it would only count as true."""
    if (bos is True or bos is False) and (eos is True or eos is False):
        return 0
    for name, value in (("bos", bos), ("eos", eos)):
        if isinstance(value, Iterable) and getattr(value, "ndim", 1):  # Allow a numpy scalar.
            raise UsageError(
                f"`{name}` must be True or False, not a {type(value).__name__}, because this "
                "method scores a whole sentence; for the probability of one word after a context, "
                "call model.probability(word, context)"
            )
    return 0


cdef inline bint is_ascii(const char* text, Py_ssize_t size) noexcept:
    cdef Py_ssize_t index
    cdef u8 bits = 0
    for index in range(size):
        bits |= text[index]
    return bits < 0x80


cdef class Queries:
    """The scoring calls of a model. A subclass must call `_use` before any of them."""

    cdef readonly object _scorer
    cdef BatchScorer batch  # None if every call must go through the scorer
    cdef SymbolTable words
    cdef bint keeps_ascii   # whether normalising leaves ASCII text unchanged
    cdef object tokenizer
    cdef u64 unknown        # the symbol that is reported as unknown; NOWHERE with a tokenizer

    def _use(self, scorer):
        """Make the calls use this scorer."""
        self._scorer, self.words, self.batch = scorer, scorer.words, scorer.batch
        self.tokenizer = scorer.text.tokenizer
        self.keeps_ascii = not (scorer.text.lowercase or scorer.text.prose or self.tokenizer)
        self.unknown = NOWHERE if self.tokenizer else self.words.vocabulary.unknown

    def _readable(self, text):
        """Return the text to normalise. A subclass may override this to prepare its input."""
        return text

    cdef object normalize(self, text, Token* token):
        """Point `token` at the normalised text, and return the object that owns those bytes.

        The caller must keep that object for as long as it uses `token`.
        """
        cdef const char* start = NULL
        cdef Py_ssize_t size = 0
        if self.keeps_ascii and type(text) is str and (<str>text).isascii():
            start = PyUnicode_AsUTF8AndSize(text, &size)
        elif self.keeps_ascii and type(text) is bytes and is_ascii(text, len(<bytes>text)):
            start, size = <bytes>text, len(<bytes>text)
        if start == NULL or size > max_token_bytes:
            text = self._scorer.text.prepare_for_scanner(self._readable(text))
            start, size = <bytes>text, len(<bytes>text)
        token[0] = token_at(<const u8*>start, size, <const u8*>start + size)
        return text

    cdef object symbol_of_piece(self, word):
        """Return the symbol of a piece spelled as `Index.tokenize` spells it, or else None."""
        piece = word.decode(errors="replace") if isinstance(word, bytes) else word
        if not isinstance(piece, str):
            raise UsageError(f"a word must be str or bytes, not {type(word).__name__}")
        if piece in ("<s>", "</s>"):
            return SENTENCE_START if piece == "<s>" else BOUNDARY_SYMBOL
        return self.words.symbol(piece) if self.tokenizer.is_piece(piece) else None

    cdef u32 symbol_of(self, word) except? 0:
        """Return one word's symbol, or SENTENCE_START for <s>."""
        cdef Token token
        cdef u64 symbol
        if self.tokenizer is not None:
            piece_symbol = self.symbol_of_piece(word)
            if piece_symbol is None:
                raise UsageError(
                    f"{word!r:.40} is not a token of {self.tokenizer.name}; spell it as "
                    "`next_words` or `Index.tokenize` does, or score the whole sentence"
                )
            return piece_symbol
        word = self.normalize(word, &token)
        if token.length == 3 and token.head == OPEN_MARKER_HEAD:
            return SENTENCE_START
        if token.length == 4 and token.head == CLOSE_MARKER_HEAD:
            return BOUNDARY_SYMBOL
        if find_cached_symbol(&self.words.vocabulary, &token, &symbol):
            return symbol
        return find_and_cache_symbol(&self.words.vocabulary, &token, token_hash(&token))

    cdef Workspace score_in_workspace(self, sentence, bint bos, bint eos):
        """Return a workspace with the sentence's scores. The caller must put it back when done."""
        cdef Token text
        sentence = self.normalize(sentence, &text)
        cdef Workspace workspace = self.batch.take_workspace()
        self.batch.score_text(workspace, text.start, text.length, bos, eos)
        return workspace

    def score(self, sentence, bos=True, eos=True):
        """Return the sentence's log10 probability, after <s> if `bos` and with </s> if `eos`."""
        require_switches(bos, eos)
        if self.batch is None:
            return self._scorer.total(self._readable(sentence), bos, eos)[0]
        cdef Workspace workspace = self.score_in_workspace(sentence, bos, eos)
        cdef double total = 0
        cdef u64 position
        for position in range(workspace.job.first, workspace.job.length):
            total += workspace.job.log10[position]
        self.batch.idle_workspaces.append(workspace)
        return total

    def full_scores(self, sentence, bos=True, eos=True):
        """Iterate over (log10 probability, matched length, whether it is unknown) for each word."""
        require_switches(bos, eos)
        if self.batch is None:
            scores = self._scorer.score_sentence(self._readable(sentence), bos, eos)
            columns = scores.log10, scores.matched, scores.oov
            return zip(*[column.tolist() for column in columns])
        cdef Workspace workspace = self.score_in_workspace(sentence, bos, eos)
        cdef const TextJob* job = &workspace.job
        cdef u64 position
        scores = [
            (job.log10[position], job.matched[position], job.symbols[position] == self.unknown)
            for position in range(job.first, job.length)
        ]
        self.batch.idle_workspaces.append(workspace)
        return iter(scores)

    def perplexity(self, sentence):
        """Return the perplexity of the sentence's words and its </s>."""
        if self._scorer.perplexity_obstacle:
            raise UsageError(self._scorer.perplexity_obstacle)
        return self._scorer.perplexity(*self._scorer.total(self._readable(sentence), True, True))

    def BeginSentenceWrite(self, state):
        """Make `state` the context <s>."""
        write_start(self._scorer, self.batch, as_state(state), True)

    def NullContextWrite(self, state):
        """Make `state` the empty context."""
        write_start(self._scorer, self.batch, as_state(state), False)

    cdef double step(self, State before, u32 symbol, State after, u64* matched) except? 1:
        """Return a symbol's log10 probability, and set `after` and `matched`."""
        if symbol != SENTENCE_START:
            return score_word(self._scorer, self.batch, before, symbol, after, matched)
        matched[0] = 1  # <s> is given and not predicted, so its score is 0.
        write_start(self._scorer, self.batch, after, True)
        return 0

    def BaseScore(self, in_state, word, out_state):
        """Return a word's log10 probability after `in_state`, and make `out_state` follow it."""
        cdef u64 matched
        return self.step(as_state(in_state), self.symbol_of(word), as_state(out_state), &matched)

    def BaseFullScore(self, in_state, word, out_state):
        """Do what `BaseScore` does, but return `.log_prob`, `.ngram_length` and `.oov`."""
        cdef u64 matched
        cdef u32 symbol = self.symbol_of(word)
        log10 = self.step(as_state(in_state), symbol, as_state(out_state), &matched)
        return tuple.__new__(FullScoreReturn, (log10, matched, symbol == self.unknown))

    def __contains__(self, word):
        """Return whether `word` is one known word, <s> or </s>."""
        if self.tokenizer is not None:
            return self.symbol_of_piece(word) is not None
        return self.symbol_of(word) != self.unknown
