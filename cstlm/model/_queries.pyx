"""The calls that a program makes in a loop. For an index and ASCII text, no Python runs in them."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from collections import namedtuple

from cstlm.errors import UsageError
from cstlm.text.tokens.settings import LONGEST_TOKEN

from cstlm.model.fast._batch cimport BatchScorer, Workspace
from cstlm.model.fast._level_batch cimport Job
from cstlm.model.fast._states cimport State, score_word, write_start
from cstlm.succinct._words cimport NOWHERE, u32, u64, u8
from cstlm.text.tokens._scanner cimport (
    BOUNDARY_SYMBOL, CLOSE_MARKER_HEAD, OPEN_MARKER_HEAD, Token, token_at, token_hash
)
from cstlm.text.tokens._vocabulary cimport SymbolTable, find_and_remember, recall_symbol

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(text)

FullScoreReturn = namedtuple("FullScoreReturn", "log_prob ngram_length oov")
cdef Py_ssize_t longest_token = LONGEST_TOKEN

cdef enum:
    OPENING = 0  # in place of a symbol, for <s>


cdef inline State checked(state):
    if type(state) is not State:
        raise UsageError(
            f"expected a cstlm.State, not {type(state).__name__}; make one with State()"
        )
    return <State>state


cdef inline bint is_ascii(const char* text, Py_ssize_t size) noexcept:
    cdef Py_ssize_t each
    cdef u8 bits = 0
    for each in range(size):
        bits |= text[each]
    return bits < 0x80


cdef class Queries:
    cdef readonly object _scorer
    cdef BatchScorer batch  # None if the scorer must be asked itself
    cdef BatchScorer for_states
    cdef SymbolTable words
    cdef bint keeps_ascii   # as it is
    cdef object tokenizer
    cdef u64 unknown        # the symbol that is reported so; with a tokenizer, none is

    def _use(self, scorer):
        self._scorer, self.words, self.batch = scorer, scorer.words, scorer.batch
        self.for_states = self.batch if self.batch is not None and self.batch.fits_table else None
        self.tokenizer = scorer.text.tokenizer
        self.keeps_ascii = not (scorer.text.lowercase or scorer.text.prose or self.tokenizer)
        self.unknown = NOWHERE if self.tokenizer else self.words.vocabulary.unknown

    def _readable(self, text):
        """What is done to text before it is normalised."""
        return text

    cdef object normalized(self, text, Token* token):
        """Returns what holds the token's bytes."""
        cdef const char* start = NULL
        cdef Py_ssize_t size = 0
        if self.keeps_ascii and type(text) is str and PyUnicode_IS_ASCII(text):
            start = PyUnicode_AsUTF8AndSize(text, &size)
        elif self.keeps_ascii and type(text) is bytes and is_ascii(text, len(<bytes>text)):
            start, size = <bytes>text, len(<bytes>text)
        if start == NULL or size > longest_token:
            text = self._scorer.text.normalize_sentence(self._readable(text))
            start, size = <bytes>text, len(<bytes>text)
        token[0] = token_at(<const u8*>start, size, <const u8*>start + size)
        return text

    cdef object symbol_of_piece(self, word):
        """None if it is none. It is spelled as `Index.tokenize` would."""
        piece = word.decode(errors="replace") if isinstance(word, bytes) else word
        if not isinstance(piece, str):
            raise UsageError(f"a word must be str or bytes, not {type(word).__name__}")
        if piece in ("<s>", "</s>"):
            return OPENING if piece == "<s>" else BOUNDARY_SYMBOL
        return self.words.symbol(piece) if self.tokenizer.is_piece(piece) else None

    cdef u32 symbol_of(self, word) except? 0:
        cdef Token token
        cdef u64 symbol
        if self.tokenizer is not None:
            if (found := self.symbol_of_piece(word)) is None:
                raise UsageError(
                    f"{word!r:.40} is no piece of {self.tokenizer.name}; give one as `next_words` "
                    "or `Index.tokenize` spells it, or score the whole sentence"
                )
            return found
        word = self.normalized(word, &token)
        if token.length == 3 and token.head == OPEN_MARKER_HEAD:
            return OPENING
        if token.length == 4 and token.head == CLOSE_MARKER_HEAD:
            return BOUNDARY_SYMBOL
        if recall_symbol(&self.words.vocabulary, &token, &symbol):
            return symbol
        return find_and_remember(&self.words.vocabulary, &token, token_hash(&token))

    cdef Workspace scored(self, sentence, bint bos, bint eos):
        """The caller puts it back among the idle ones."""
        cdef Token text
        sentence = self.normalized(sentence, &text)
        cdef Workspace workspace = self.batch.workspace()
        self.batch.score_text(workspace, text.start, text.length, bos, eos)
        return workspace

    def score(self, sentence, bos=True, eos=True):
        """The sum over the sentence's words: after <s> if `bos`, and with </s> if `eos`."""
        if self.batch is None:
            return self._scorer.total(self._readable(sentence), bos, eos)[0]
        cdef Workspace workspace = self.scored(sentence, bos, eos)
        cdef double total = 0
        cdef u64 position
        for position in range(workspace.job.first, workspace.job.length):
            total += workspace.job.log10[position]
        self.batch.idle.append(workspace)
        return total

    def full_scores(self, sentence, bos=True, eos=True):
        """For each word: its score, the longest n-gram that matched, and whether it is unknown."""
        if self.batch is None:
            _, *columns = self._scorer.score_sentence(self._readable(sentence), bos, eos)
            return zip(*[column.tolist() for column in columns])
        cdef Workspace workspace = self.scored(sentence, bos, eos)
        cdef const Job* job = &workspace.job
        cdef u64 each
        found = [
            (job.log10[each], job.matched[each], job.symbols[each] == self.unknown)
            for each in range(job.first, job.length)
        ]
        self.batch.idle.append(workspace)
        return iter(found)

    def perplexity(self, sentence):
        """Over the sentence's words and </s>."""
        if self._scorer.perplexity_obstacle:
            raise UsageError(self._scorer.perplexity_obstacle)
        return self._scorer.perplexity(*self._scorer.total(self._readable(sentence), True, True))

    def BeginSentenceWrite(self, state):
        """Make `state` the context <s>."""
        write_start(self._scorer, self.for_states, checked(state), True)

    def NullContextWrite(self, state):
        """Make `state` the empty context."""
        write_start(self._scorer, self.for_states, checked(state), False)

    cdef double step(self, State before, u32 symbol, State after, u64* matched) except? 1:
        if symbol != OPENING:
            return score_word(self._scorer, self.for_states, before, symbol, after, matched)
        matched[0] = 1  # <s> is given, not predicted
        return write_start(self._scorer, self.for_states, after, True)

    def BaseScore(self, in_state, word, out_state):
        """One word's score after `in_state`. `out_state` becomes the context after the word."""
        cdef u64 matched
        return self.step(checked(in_state), self.symbol_of(word), checked(out_state), &matched)

    def BaseFullScore(self, in_state, word, out_state):
        """As `BaseScore`, with `.log_prob`, `.ngram_length` and `.oov`."""
        cdef u64 matched
        cdef u32 symbol = self.symbol_of(word)
        log10 = self.step(checked(in_state), symbol, checked(out_state), &matched)
        return tuple.__new__(FullScoreReturn, (log10, matched, symbol == self.unknown))

    def __contains__(self, word):
        """Whether `word` is one known word, <s> or </s>."""
        if self.tokenizer is not None:
            return self.symbol_of_piece(word) is not None
        return self.symbol_of(word) != self.unknown
