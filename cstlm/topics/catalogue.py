"""The explorer's views, their tabs, and the pages behind each tab.

A tab answers a question that a user arrives with. A *detail* is a page that has no tab, because the
user opens it from the number that it explains. To make a new page reachable, add its class here.
This is the only module in the package that imports several topics. `tui/views.py` adds the lessons.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from cstlm.explanations.trace import Link
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session
from cstlm.topics.backoff.page import BackoffPage
from cstlm.topics.cache.page import CacheChartPage, LookupPage, PrecomputePage
from cstlm.topics.comparison.page import ComparePage
from cstlm.topics.corpus.page import BuildPage, ConstructionPage
from cstlm.topics.corpus.sources import SamplesPage
from cstlm.topics.counts.page import CountsPage, FollowersPage, LinesPage, PrimePage
from cstlm.topics.discounts.page import DiscountsPage, TallyPage
from cstlm.topics.evaluation.page import (
    DocumentsPage,
    OrdersPage,
    SentencesPage,
)
from cstlm.topics.figure2.page import Figure2Page
from cstlm.topics.flow.page import FlowPage
from cstlm.topics.home.page import HomePage
from cstlm.topics.mixture.page import MixturePage
from cstlm.topics.neural.page import MixingGainPage, NeuralSentencePage
from cstlm.topics.overlap.page import HeldOutOverlapPage, TypedOverlapPage
from cstlm.topics.rank.page import BitsPage, IntervalPage, RankPage, SelectPage
from cstlm.topics.scoring.page import (
    Algorithm3Page,
    AllLevelsPage,
    LevelPage,
    PredictionsPage,
    ReusePage,
)
from cstlm.topics.search.page import SearchPage
from cstlm.topics.smoothing.generation_page import GenerationPage
from cstlm.topics.smoothing.grid_page import BigramGridPage
from cstlm.topics.smoothing.page import MethodsPage
from cstlm.topics.suffix_array.page import IndexPage
from cstlm.topics.suffix_tree.page import OutlinePage, WholeTreePage

PageClass: TypeAlias = type[AnyPage]

# Lesson files may still use these earlier names of pages.
OLD_PAGE_NAMES = {"score/copied": TypedOverlapPage.name, "methods/writing": GenerationPage.name}


class Tab(NamedTuple):
    """One tab of a view."""

    title: str
    # The tab shows the first of these that is offered for the model, preferring a well-suited one.
    alternatives: tuple[PageClass, ...]
    details: tuple[PageClass, ...] = ()
    ignores_model: bool = False  # whether it is an exception in a view that `uses_model`

    @property
    def pages(self) -> tuple[PageClass, ...]:
        return (*self.alternatives, *self.details)

    def page_for(self, session: Session) -> PageClass | None:
        """Return the page that the tab shows, or None if the tab does not apply to the session."""
        offered = [page for page in self.alternatives if page.is_offered(session)]
        return min(offered, key=lambda page: not page.is_well_suited(session), default=None)


class View(NamedTuple):
    """A group of tabs that one key leads to."""

    key: str  # the key that opens the view
    title: str
    tabs: tuple[Tab, ...]
    uses_model: bool = False  # whether the order and the smoothing method affect its numbers
    needs_occurrence: bool = False  # whether it can only show a pattern that occurs

    @property
    def pages(self) -> tuple[PageClass, ...]:
        return tuple(page for tab in self.tabs for page in tab.pages)

    def offered_tabs(self, session: Session) -> dict[Tab, PageClass]:
        """Return the tabs that apply to the session, each with the page that it shows."""
        return {tab: page for tab in self.tabs if (page := tab.page_for(session))}

    def offered_pages(self, session: Session) -> list[PageClass]:
        """Return the pages that are available for the session: the tabs', and then the details."""
        shown = self.offered_tabs(session).values()
        return [
            *dict.fromkeys([*shown, *(page for page in self.pages if page.is_offered(session))])
        ]


HOME = View("h", "Home", (Tab("Home", (HomePage,)),), uses_model=True)
BUILD = View(
    "1",
    "Build",
    (Tab("Corpus", (BuildPage,), (SamplesPage,)), Tab("Construction", (ConstructionPage,))),
)
TREE = View(
    "3",
    "Tree",
    (Tab("Suffix tree", (Figure2Page, OutlinePage), (WholeTreePage,)),),
    needs_occurrence=True,
)
COUNTS = View(
    "6",
    "Counts",
    (
        Tab("Counts", (CountsPage,), (LinesPage, FollowersPage, PrimePage)),
        Tab("Cache", (LookupPage,), (PrecomputePage, CacheChartPage)),
    ),
)
SCORE = View(
    "8",
    "Score",
    (
        Tab("Why", (FlowPage, MixturePage, BackoffPage), (PredictionsPage,)),
        Tab("Neural", (NeuralSentencePage,)),
        Tab("Levels", (AllLevelsPage,), (LevelPage, Algorithm3Page)),
        Tab("Reuse", (ReusePage,)),
        Tab("Overlap", (TypedOverlapPage,), ignores_model=True),
        Tab("Compare", (ComparePage,)),
    ),
    uses_model=True,
)
# The views that explain the index and the model. Lessons can embed their pages.
ENGINE_VIEWS = (
    BUILD,
    View("2", "Index", (Tab("Suffix array", (IndexPage,)),), needs_occurrence=True),
    TREE,
    View("4", "Search", (Tab("Backward search", (SearchPage,)),)),
    View(
        "5",
        "Rank",
        (
            Tab("RANK", (RankPage,), (SelectPage, BitsPage)),
            Tab("Symbols in a range", (IntervalPage,)),
        ),
        needs_occurrence=True,
    ),
    COUNTS,
    View(
        "7",
        "Smoothing",
        (
            Tab("Methods", (MethodsPage,), (BigramGridPage,)),
            Tab("Discounts", (DiscountsPage,), (TallyPage,)),
            Tab("Generate", (GenerationPage,)),
            Tab("Neural", (MixingGainPage,)),
        ),
        uses_model=True,
    ),
    SCORE,
)
TEST = View(
    "0",
    "Test",
    (
        Tab("Sentences", (SentencesPage,), (DocumentsPage,)),
        Tab("Charts", (OrdersPage,)),
        Tab("Overlap", (HeldOutOverlapPage,), ignores_model=True),
    ),
    uses_model=True,
)


def open_link(views: Iterable[View], session: Session, link: Link) -> AnyPage:
    """Open the page that a link names, with its cursor at the link's row and step.

    The page must be in one of `views`. If it is not offered for this session, the first page that
    its view does offer is opened instead.
    """
    view, page_class = next(
        (view, page_class)
        for view in views
        for page_class in view.pages
        if page_class.name == OLD_PAGE_NAMES.get(link.page, link.page)
    )
    if not page_class.is_offered(session):
        page_class = view.offered_pages(session)[0]
    page = page_class.open(session, link.subject)
    if link.row is not None:
        page = page.at_row(link.row)
    if link.step is not None:
        page = page.at_step(link.step if link.step >= 0 else page.steps + link.step)
    return page
