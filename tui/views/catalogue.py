"""The views, and the pages of each."""

from typing import NamedTuple

from ..session import Session
from .build import BuildPage, ConstructionPage
from .cache import CacheChartPage, LookupPage, PrecomputePage
from .counts import CountsPage, FollowersPage, LinesPage, PrimePage
from .debugging import ComparePage, ExpectedPage
from .discounts import DiscountsPage, TallyPage
from .held_out import LengthsPage, OrdersPage, SentencesPage
from .help import HelpPage
from .index import IndexPage
from .page import Page
from .rank import BitsPage, IntervalPage, RankPage, SelectPage
from .score import AlgorithmPage, LevelPage, ReusePage, WordsPage
from .search import SearchPage
from .sources import FilesPage, SamplesPage
from .tree import OutlinePage, WholeTreePage


class View(NamedTuple):
    digit: str
    title: str
    pages: tuple[type[Page], ...]

    def offered(self, session: Session) -> list[type[Page]]:
        return [page for page in self.pages if page.is_offered(session)]


VIEWS = (
    View("1", "Build", (BuildPage, SamplesPage, FilesPage, ConstructionPage)),
    View("2", "Index", (IndexPage,)),
    View("3", "Tree", (WholeTreePage, OutlinePage)),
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
    View("7", "Discounts", (DiscountsPage, TallyPage)),
    View("8", "Score", (WordsPage, LevelPage, AlgorithmPage, ReusePage, ExpectedPage, ComparePage)),
    View("0", "Test", (SentencesPage, LengthsPage, OrdersPage)),
)
PAGES = {page.name: page for view in VIEWS for page in view.pages} | {HelpPage.name: HelpPage}


def view_of(page: Page | type[Page]) -> View:
    name = page.explained.name if isinstance(page, HelpPage) else page.name
    return next(view for view in VIEWS if PAGES[name] in view.pages)
