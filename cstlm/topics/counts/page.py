"""The Counts view: a pattern's counts, the lines behind them, and Algorithm 1."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked
from cstlm.index.counts import Source
from cstlm.index.occurrences import nth_row, occurrence_rows, sentence_of_match
from cstlm.topics.cache import steps as cache
from cstlm.topics.counts.picture import children_panel, context_panel, lines_panel
from cstlm.topics.counts.steps import Contexts, FollowersState, FollowersTrace
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, around, beside, choices, panel, prose
from cstlm.topics.page import Key, Page, TracePage
from cstlm.topics.rank.steps import IntervalQuery
from cstlm.topics.reports import count_rows
from cstlm.topics.rows.picture import RowTable
from cstlm.topics.scoring import quantities
from cstlm.topics.scoring.quantities import SOURCE_NAMES
from cstlm.topics.search.steps import SearchState
from cstlm.topics.session import Session
from cstlm.topics.spelling import LONGEST_TRACED
from cstlm.topics.steps import Link, Step

# For each row that can come from the cache: the value that LOOKUP shows, and its own page.
_CACHED_ROWS = {
    quantities.LEFT: (cache.LEFT, "rank/interval"),
    quantities.RIGHT: (cache.RIGHT, "counts/followers"),
    quantities.SURROUNDING: (cache.SURROUNDING, "counts/prime"),
    quantities.N123: (cache.ONCE, "counts/followers"),
    quantities.N123_PRIME: (cache.PRIME_ONCE, "counts/prime"),
}


class PatternPage(Page):
    prompt = "Pattern"

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.pattern = self.read_pattern(subject)
        self.contexts = Contexts(self.speller, self.pattern)


class CountsPage(PatternPage):
    name, title, row_name = "counts", "Counts", "count"
    about = """
        Kneser-Ney needs more than how often a pattern α occurs. A • stands for any one symbol, and
        N1+ counts the different symbols that fill it. N{1,2,3+} sorts the followers by how often
        they follow; N′{1,2,3+} sorts them by how many left contexts they then have.

        No context reaches across a sentence boundary. A pattern may start with <s> and end with
        </s>.

        Enter opens a count: in the cache if it is there, or else as it is worked out on the fly.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.row, self._first_context = quantities.FREQUENCY, 0
        self._context_rows = 1  # that the screen has room for
        contexts, pattern, use_cache = self.contexts, self.pattern, session.engine.cache
        self._context_count = max(len(contexts.before), len(contexts.after))
        self._sources: dict[int, Source] = {}
        if contexts.occurs and not pattern.opens:
            self._sources[quantities.LEFT] = contexts.left_cost(use_cache).source
        if contexts.occurs and not pattern.closes:
            plain = contexts.followers_cost(False, use_cache).source
            self._sources |= {quantities.RIGHT: plain, quantities.N123: plain}
        if contexts.occurs and not (pattern.opens or pattern.closes):
            prime = contexts.followers_cost(True, use_cache).source
            self._sources |= {quantities.SURROUNDING: prime, quantities.N123_PRIME: prime}

    @property
    def rows(self) -> int:
        return len(count_rows(self.contexts.counts))

    @property
    def crumb(self) -> str:
        if self.row == quantities.INTERVAL:
            return "counts"
        notation, gap = count_rows(self.contexts.counts)[self.row][0], self.speller.gap
        spaced = notation.replace("•α", f"•{gap}α").replace("α•", f"α{gap}•")
        return spaced.replace("α", self.speller.tokens(self.pattern.tokens))

    def link(self) -> Link | None:
        pattern, (start, stop) = self.pattern, self.contexts.rows
        if self.row == quantities.INTERVAL or not self.contexts.occurs:
            return Link("search", pattern, "its search", step=-2)
        if self.row == quantities.FREQUENCY:
            return self._lines()
        value, page = _CACHED_ROWS[self.row]
        if self._sources.get(self.row) == Source.CACHE:
            value = cache.LEFT if self.contexts.ends_on_edge else value
            return Link("counts/lookup", pattern, "its cache entry", row=value)
        if self.row != quantities.LEFT:
            return Link(page, pattern, "Algorithm 1")
        return (
            None
            if pattern.opens
            else Link(page, IntervalQuery(start, stop - 1), "interval-symbols")
        )

    def _lines(self) -> Link:
        return Link("counts/lines", self.pattern, "the corpus lines")

    def keys(self) -> list[Key]:
        def page_on() -> None:
            self._first_context += self._context_rows
            self._first_context *= self._first_context < self._context_count

        keys = [Key("l", "lines", self._lines)] * self.contexts.occurs
        return keys + [Key("m", "more contexts", page_on)] * (
            self._context_count > self._context_rows
        )

    def draw(self, width: int, height: int) -> Block:
        contexts, inner = self.contexts, width - BORDER_WIDTH
        rows = [
            [
                name,
                marked("result.strong", value),
                SOURCE_NAMES[self._sources.get(row, Source.SIZE)],
                faint(meaning),
            ]
            for row, (name, value, meaning) in enumerate(count_rows(contexts.counts))
        ]
        shown = around(self.row, self.rows, height - BORDER_HEIGHT - 3)
        table = grid(rows, "<><<", width=inner - 2, elastic=3)[shown.start : shown.stop]
        top = panel(f"α = {contexts.quoted}", choices(table, shown, self.row, inner), width)
        if not contexts.occurs:
            return top + prose(contexts.absence(), width)
        rest = height - len(top)
        lower = min(rest, self._context_count + BORDER_HEIGHT) if rest > 16 else rest
        lower = min(lower, 14) if rest > 22 else lower
        self._context_rows, half = max(lower - BORDER_HEIGHT, 1), width // 2
        before = context_panel(contexts, True, self._first_context, half, lower)
        after = context_panel(contexts, False, self._first_context, width - half, lower)
        lines = top + beside(before, half, after)
        if rest - lower > 4:
            lines += lines_panel(contexts, None, width, rest - lower)
        return lines


class LinesPage(PatternPage):
    name, title = "counts/lines", "Lines"
    step_name = row_name = "line"
    about = """
        Every place where the pattern occurs, with the number of its sentence. They come in the
        order of the suffix array, which sorts them by what follows.

        The index holds no text. Each line is read back from the BWT as it is drawn.
        """

    @property
    def rows(self) -> int:
        return self.contexts.frequency

    def _row(self) -> int:
        return nth_row(occurrence_rows(self.store, self.pattern), self.row)

    def link(self) -> Link | None:
        return Link("index", self._row(), "its row") if self.rows else None

    def keys(self) -> list[Key]:
        def score() -> Link:
            number = sentence_of_match(self.store, self.pattern, self.store.fm.locate(self._row()))
            words = map(self.store.words.word, self.store.sentence(number, LONGEST_TRACED))
            return Link("score", self.speller.typed(words))

        return [Key("s", "score this line", score)] if self.rows else []

    def draw(self, width: int, height: int) -> Block:
        return lines_panel(self.contexts, self.row, width, height)


class FollowersPage(PatternPage, TracePage[FollowersState]):
    name, title = "counts/followers", "N"
    is_prime = False
    about = """
        Algorithm 1 visits the children of a pattern's node, one for each symbol that follows the
        pattern, and sorts them into three classes: 1, 2, and 3 or more. Each class has a discount
        of its own.

        For N a child's value is its size. For N′, which the lower levels use, it is the number of
        different symbols before the longer pattern. That takes interval-symbols for every child,
        which is the work that the cache saves.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._walk = FollowersTrace(self.contexts, self.is_prime)
        self.trace, self._table = self._walk.trace, RowTable(self.speller)

    @property
    def crumb(self) -> str:
        return "Algorithm 1"

    def picture(self, step: Step[FollowersState], width: int, height: int) -> Block:
        upper = max(min(len(self._walk.children) + BORDER_HEIGHT + 1, height // 2), 4)
        if height - upper < 7 or width < self._table.search_width or self._walk.obstacle:
            return children_panel(self._walk, step.state, width, height)
        child = None if step.state.current is None else self._walk.rows_of_child(step.state.current)
        rows = SearchState(len(self.pattern.symbols) + 1, self.contexts.rows, child)
        table = self._table.search_panel(rows, width, height - upper, ("α", "this child"))
        return children_panel(self._walk, step.state, width, upper) + table


class PrimePage(FollowersPage):
    name, title = "counts/prime", "N′"
    is_prime = True
