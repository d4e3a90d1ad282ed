"""The eight views of the engine, and the pages of each."""

from collections.abc import Iterable
from typing import NamedTuple

from cstlm.topics.cache.page import CacheChartPage, LookupPage, PrecomputePage
from cstlm.topics.comparing.page import ComparePage, ExpectedPage
from cstlm.topics.corpus.page import BuildPage, ConstructionPage
from cstlm.topics.corpus.sources import FilesPage, SamplesPage
from cstlm.topics.counts.page import CountsPage, FollowersPage, LinesPage, PrimePage
from cstlm.topics.discounts.page import DiscountsPage, TallyPage
from cstlm.topics.page import Page
from cstlm.topics.rank.page import BitsPage, IntervalPage, RankPage, SelectPage
from cstlm.topics.rows.page import IndexPage
from cstlm.topics.scoring.page import AlgorithmPage, LevelPage, ReusePage, WordsPage
from cstlm.topics.search.page import SearchPage
from cstlm.topics.session import Session
from cstlm.topics.steps import Link
from cstlm.topics.tree.page import OutlinePage, WholeTreePage


class View(NamedTuple):
    digit: str
    title: str
    pages: tuple[type[Page], ...]

    def offered(self, session: Session) -> list[type[Page]]:
        return [page for page in self.pages if page.is_offered(session)]


CORE_VIEWS = (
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
)


def open_among(views: Iterable[View], session: Session, link: Link) -> Page:
    """A page that is not offered for this corpus gives way to the first of its view."""
    view, kind = next(
        (view, kind) for view in views for kind in view.pages if kind.name == link.page
    )
    page = (kind if kind.is_offered(session) else view.offered(session)[0])(session, link.subject)
    if link.row is not None:
        page.go_to_row(link.row)
    if link.step is not None:
        page.go_to_step(link.step if link.step >= 0 else page.steps + link.step)
    return page
