"""The views of the engine, and the pages of each. A new page is one more name here."""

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
from cstlm.topics.evaluation.page import DocumentsPage, LengthsPage, OrdersPage, SentencesPage
from cstlm.topics.figure2.page import Figure2Page
from cstlm.topics.flow.page import FlowPage
from cstlm.topics.home.page import HomePage
from cstlm.topics.mixture.page import MixturePage
from cstlm.topics.neural.page import DuelPage, GainPage
from cstlm.topics.overlap.page import LeakPage, TypedCopyingPage
from cstlm.topics.rank.page import BitsPage, IntervalPage, RankPage, SelectPage
from cstlm.topics.scoring.page import AlgorithmPage, ExpectedPage, LevelPage, LevelsPage, ReusePage
from cstlm.topics.search.page import SearchPage
from cstlm.topics.smoothing.generation_page import WritingPage
from cstlm.topics.smoothing.grid_page import GridPage
from cstlm.topics.smoothing.page import MethodsPage
from cstlm.topics.suffix_array.page import IndexPage
from cstlm.topics.suffix_tree.page import OutlinePage, WholeTreePage


class View(NamedTuple):
    key: str
    title: str
    pages: tuple[type[AnyPage], ...]

    def offered(self, session: Session) -> list[type[AnyPage]]:
        pages = [page for page in self.pages if page.is_offered(session)]
        return sorted(pages, key=lambda page: not page.suits(session))


HOME = View("h", "Home", (HomePage,))
BUILD = View("1", "Build", (BuildPage, SamplesPage, FilesPage, ConstructionPage))
SCORE = View(
    "8",
    "Score",
    (
        FlowPage,
        MixturePage,
        DuelPage,
        BackoffPage,
        LevelsPage,
        LevelPage,
        AlgorithmPage,
        ReusePage,
        TypedCopyingPage,
        ExpectedPage,
        ComparePage,
    ),
)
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
    View("7", "Methods", (MethodsPage, GridPage, WritingPage, GainPage, DiscountsPage, TallyPage)),
    SCORE,
)
TEST = View("0", "Test", (SentencesPage, DocumentsPage, LeakPage, LengthsPage, OrdersPage))


def open_among(views: Iterable[View], session: Session, link: Link) -> AnyPage:
    """A page that is not offered for this corpus gives way to the first of its view."""
    view, kind = next(
        (view, kind) for view in views for kind in view.pages if kind.name == link.page
    )
    page = (kind if kind.is_offered(session) else view.offered(session)[0]).open(
        session, link.subject
    )
    if link.row is not None:
        page = page.at_row(link.row)
    if link.step is not None:
        page = page.at_step(link.step if link.step >= 0 else page.steps + link.step)
    return page
