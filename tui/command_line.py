"""Writes the command that reopens a screen, for the `l` key.

The command names the corpus, the options that it was read with and the model, and then the page's
address from `cstlm/pages/address.py`. `main.py` parses it again.
"""

from collections.abc import Iterator
from pathlib import Path

from cstlm.errors import UsageError
from cstlm.lessons.reader_page import LessonReaderPage
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.pages.address import Address, address_of, open_address
from cstlm.pages.held_out_text import DEFAULT_TEST_ORDERS
from cstlm.pages.page import AnyPage
from cstlm.pages.session import ModelRecipe, Session
from cstlm.shells import shell_command
from cstlm.text.visible import visible
from cstlm.topics.help.page import HelpPage

from .launch import Launch
from .views import open_page

_PROGRAM = "cstlm-explore"
_IGNORED_OPTIONS = ("adapts", "memory", "temp")  # These do not affect what a page shows.


def _option(flag: str, value: object) -> list[str]:
    """Return an option's arguments, joined if the value could be mistaken for an option.

    An empty value is joined too, because PowerShell 5 drops an empty argument.
    """
    return [f"--{flag}={value}"] if str(value)[:1] in ("-", "") else [f"--{flag}", str(value)]


def _order_name(order: int | None) -> str:
    return str(order or "inf")


def _shown_path(path: str, launch: Launch) -> str:
    """Return a path for the command. A visitor to a server sees only the file's name."""
    return path if launch.may_use_files else Path(path).name


def _source_arguments(recipe: ModelRecipe) -> Iterator[str]:
    """Yield the arguments that open the recipe's corpus or model in the same way."""
    if recipe.is_textbook:
        yield from _option("text", visible(recipe.source))
        return
    if recipe.is_typed:
        raise UsageError(
            "this corpus is not in a file, so no command can reopen it; save its index in the "
            "Build view, and open that file"
        )
    yield from (f"./{name}" if name.startswith("-") else name for name in recipe.sources)
    options = recipe.index_options or recipe.options
    for name, value in options.given_options().items():
        flag = name.replace("_", "-")
        if name in _IGNORED_OPTIONS:
            continue
        if isinstance(value, bool):
            yield from [f"--{flag}"] if value else []
        else:
            for each in value if isinstance(value, (list, tuple)) else [value]:
                yield from _option(flag, each)
    # The command detects prose unless it is told not to.
    if options.prose is False or not (options.prose or options.adapts or recipe.is_sample):
        yield "--no-prose"


def _nameable_method(scorer: Scorer) -> Method | None:
    """Return the scorer's smoothing method, if a command can name it."""
    # A tuned method has no name of its own, but the model file that holds it gives it again.
    return scorer.method if type(scorer.method) in METHODS else None


def _orders_and_method(session: Session, launch: Launch) -> tuple[list[int | None], Method | None]:
    """Return the values of `--order` and `--smoothing`. Each is empty if the default will do."""
    whole = session.mixture or session
    if whole.scorer.is_mixture:
        is_first = whole.recipe == launch.recipe
        return (list(launch.orders), launch.method) if is_first else ([], None)
    scorer, is_corpus = session.scorer, session.recipe.is_corpus
    method = _nameable_method(scorer)
    has_default_order = not scorer.has_orders or (is_corpus and scorer.order is None)
    has_default_method = is_corpus and str(method) == str(DEFAULT_METHOD)
    return [] if has_default_order else [scorer.order], None if has_default_method else method


def _part_settings(scorer: Scorer, mixture: Scorer) -> dict[str, str]:
    """Return the settings that choose a mixture's part, and repeat the user's changes to it."""
    number, part = next(
        (number, part) for number, part in enumerate(mixture.parts, 1) if part.words is scorer.words
    )
    settings = {"part": str(number)}
    if scorer.order != part.order:
        settings["order"] = _order_name(scorer.order)
    if (method := _nameable_method(scorer)) and str(method) != str(part.method):
        settings["smoothing"] = str(method)
    return settings


def _model_arguments(session: Session, launch: Launch) -> tuple[list[str], dict[str, str]]:
    """Return the options that give the session's model, and settings for what they cannot say."""
    scorer = session.scorer
    orders, method = _orders_and_method(session, launch)
    settings = _part_settings(scorer, session.mixture.scorer) if session.mixture else {}
    arguments = []
    if test := session.held_out:
        arguments += _option("test", _shown_path(test.path, launch))
        if tuple(test.orders) != DEFAULT_TEST_ORDERS:  # The first of them is the model's order.
            orders = list(test.orders)
            if not scorer.is_mixture and scorer.order != orders[0]:
                settings["order"] = _order_name(scorer.order)
    if orders:
        arguments += _option("order", ",".join(map(_order_name, orders)))
    if method:
        arguments += _option("smoothing", method)
    return arguments, settings


def _lesson_arguments(page: LessonReaderPage, launch: Launch) -> list[str]:
    staged = page.subject
    source = _source_arguments(staged.source.recipe) if staged.source and staged.is_adapted else ()
    step = min(page.step + 1, page.steps)  # The closing summary is not one of the steps.
    lesson = _shown_path(staged.lesson.key, launch)
    return [*source, *_option("lesson", lesson), *_option("step", step)]


def _without_default_row(address: Address, page: AnyPage) -> Address:
    """Return the address without its row, if the page would open at that row anyway."""
    settings = {name: value for name, value in address.settings.items() if name != "row"}
    shorter = address._replace(settings=settings)
    is_same = shorter == address or open_address(page.session, shorter, open_page).row == page.row
    return shorter if is_same else address


def arguments_for(page: AnyPage, launch: Launch) -> list[str]:
    """Return the arguments of `cstlm-explore` that reopen a page, or a help page's subject."""
    if isinstance(page, HelpPage):
        page = page.subject
    if isinstance(page, LessonReaderPage):
        return _lesson_arguments(page, launch)
    session = page.session
    model_arguments, model_settings = _model_arguments(session, launch)
    address = _without_default_row(address_of(page), page)
    address = address._replace(settings={**model_settings, **address.settings})
    return [
        *_source_arguments((session.mixture or session).recipe),
        *model_arguments,
        *_option("view", address.view),
        *([] if address.input is None else _option("input", address.input)),
        *([] if address.step is None else _option("step", address.step)),
    ]


def command_for(page: AnyPage, launch: Launch) -> str:
    """Return the command that reopens a page, quoted for the user's shell."""
    return shell_command([_PROGRAM, *arguments_for(page, launch)])
