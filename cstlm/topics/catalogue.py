"""The explorer's views, and the pages that each one contains.

To make a new page reachable, add its class to a view here. This is the only module in the package
that imports several topics. `tui/navigation.py` adds the lessons, and the pages that have no tab.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cstlm.explanations.trace import Link
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session
from cstlm.topics.backoff.page import BackoffPage
from cstlm.topics.cache.page import CacheChartPage, LookupPage, PrecomputePage
from cstlm.topics.comparison.page import ComparePage
from cstlm.topics.corpus.page import BuildPage, ConstructionPage
from cstlm.topics.corpus.sources import FilesPage, SamplesPage
from cstlm.topics.counts.page import CountsPage, FollowersPage, LinesPage, PrimePage
from cstlm.topics.discounts.page import DiscountsPage, TallyPage
from cstlm.topics.evaluation.page import (
    DocumentsPage,
    MatchedLengthsPage,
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


class View(NamedTuple):
    """A group of pages that one key leads to, with a tab for each page."""

    key: str  # the key that opens the view
    title: str
    pages: tuple[type[AnyPage], ...]

    def offered_pages(self, session: Session) -> list[type[AnyPage]]:
        """Return the pages that are available for the session, with the well-suited ones first."""
        pages = [page for page in self.pages if page.is_offered(session)]
        return sorted(pages, key=lambda page: not page.is_well_suited(session))


HOME = View("h", "Home", (HomePage,))
BUILD = View("1", "Build", (BuildPage, SamplesPage, FilesPage, ConstructionPage))
SCORE = View(
    "8",
    "Score",
    (
        FlowPage,
        MixturePage,
        NeuralSentencePage,
        BackoffPage,
        AllLevelsPage,
        LevelPage,
        Algorithm3Page,
        ReusePage,
        TypedOverlapPage,
        PredictionsPage,
        ComparePage,
    ),
)
# The views that explain the index and the model. Lessons can embed their pages.
ENGINE_VIEWS = (
    BUILD,
    View("2", "Index", (IndexPage,)),
    View("3", "Tree", (Figure2Page, WholeTreePage, OutlinePage)),
    View("4", "Search", (SearchPage,)),
    View("5", "Rank", (RankPage, SelectPage, IntervalPage, BitsPage)),
    View(
        "6",
        "Counts",
        (
            CountsPage,
            LinesPage,
            FollowersPage,
            PrimePage,
            LookupPage,
            PrecomputePage,
            CacheChartPage,
        ),
    ),
    View(
        "7",
        "Methods",
        (MethodsPage, BigramGridPage, GenerationPage, MixingGainPage, DiscountsPage, TallyPage),
    ),
    SCORE,
)
TEST = View(
    "0", "Test", (SentencesPage, DocumentsPage, HeldOutOverlapPage, MatchedLengthsPage, OrdersPage)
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
        if page_class.name == link.page
    )
    if not page_class.is_offered(session):
        page_class = view.offered_pages(session)[0]
    page = page_class.open(session, link.subject)
    if link.row is not None:
        page = page.at_row(link.row)
    if link.step is not None:
        page = page.at_step(link.step if link.step >= 0 else page.steps + link.step)
    return page
