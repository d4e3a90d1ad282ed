"""The settings of side B on the Compare page: how they are shown, edited and put in an address.

The session stores them as its `comparison_settings`. `sides.py` scores the B that they describe.
"""

from dataclasses import replace
from pathlib import Path

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.errors import UsageError
from cstlm.explanations.check.reported import parse_numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.index.options import BuildOptions, names_an_index
from cstlm.index.sources import CorpusSource
from cstlm.model.added_text import require_corpus_to_add_to
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.settings import parse_method, parse_order
from cstlm.model.sources import OpenOptions, SourceKind, detect_source_kind, open_scorer
from cstlm.pages.added_text import LINE_SEPARATOR, AddedText, typed_source
from cstlm.pages.paths import expand_typed_path
from cstlm.pages.session import MAX_VISITOR_CORPUS_CHARACTERS, Session
from cstlm.text.notes import redirect_notes
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible

ADDED_TEXT, NUMBERS = "added text", "numbers"
# These are the rows that can be edited.
SETTINGS = ("sentence", "order", "smoothing", "corpus", ADDED_TEXT, NUMBERS)
_UNSET_LABELS = {ADDED_TEXT: "none", NUMBERS: "none; paste another program's to check them"}
# An address names the settings b-order, b-added-text and so on.
SETTING_BY_ADDRESS_NAME = {f"b-{setting.replace(' ', '-')}": setting for setting in SETTINGS}
# Each visitor's index is in the server's memory, so a visitor may not copy a large corpus.
_MAX_VISITOR_TOKENS = 2_000_000


def _model_values(sentence: ScoredSentence) -> dict[str, str]:
    """Return the settings that can be read from a scored sentence, as text."""
    return {
        "sentence": visible(sentence.text),
        "order": str(sentence.scorer.order or "inf"),
        "smoothing": sentence.scorer.smoothing or "",
    }


def _corpus_values(session: Session) -> dict[str, str]:
    """Return the settings that say what B is trained on, as text."""
    source, added = session.comparison_settings.source, session.comparison_settings.added
    return {
        "corpus": visible(source[0]) if source else "",
        ADDED_TEXT: visible(added.typed) if added else "",
    }


def other_numbers(session: Session, sentence: str) -> str:
    """Return the numbers that the user gave for this sentence, or "" if there are none."""
    given_for, numbers = session.comparison_settings.numbers or (None, "")
    return numbers if given_for == sentence else ""


def with_numbers(session: Session, sentence: str, text: str) -> Session:
    """Return the session with another program's numbers for a sentence. Blank text clears them."""
    if numbers := " ".join(text.split()):
        parse_numbers(numbers)  # This raises an error while the user can still correct the text.
    settings = session.comparison_settings._replace(numbers=(sentence, numbers))
    return replace(session, comparison_settings=settings)


def values_of_b(session: Session, sentence_b: ScoredSentence) -> dict[str, str]:
    """Return each of B's settings as the text that the user would type."""
    # Once there are any numbers, the page shows their diagnosis and no settings.
    return _model_values(sentence_b) | _corpus_values(session) | {NUMBERS: ""}


def address_settings_of_b(session: Session) -> dict[str, str]:
    """Return the settings of B that the user has changed, under their names in an address."""
    settings = session.comparison_settings
    if settings.changes is None:
        return {}
    changes = settings.changes
    values = {
        "sentence": visible(settings.text or ""),
        "order": str(changes["order"] or "inf") if "order" in changes else "",
        "smoothing": str(changes.get("method", "")),
        **_corpus_values(session),
    }
    named = SETTING_BY_ADDRESS_NAME.items()
    changed = {name: values[setting] for name, setting in named if values.get(setting)}
    return changed or {"b-order": ""}  # A blank order turns off the default change of order.


def settings_table(
    session: Session, sentence_a: ScoredSentence, sentence_b: ScoredSentence, width: int
) -> MarkedLines:
    """Draw B's settings, spelling out only those that differ from A's."""
    values_a, added = _model_values(sentence_a), session.comparison_settings.added
    rows = []
    for setting, value in values_of_b(session, sentence_b).items():
        if value == values_a.get(setting, ""):
            cell = faint(_UNSET_LABELS.get(setting, "same as A"))
        else:
            is_file = setting == ADDED_TEXT and added and isinstance(added.source, str)
            shown = Path(value).name if is_file or setting == "corpus" else value
            cell = ("the text of " if is_file else "") + marked("symbol.strong", shown)
        rows.append([setting, cell])
    return grid(rows, "<<", width=width, elastic=1)


def _open_source(session: Session, name: str) -> Scorer:
    """Open the source that the user named for B. A text file is read with A's build options."""
    session.require_files(name)
    path = expand_typed_path(name)
    has_own_options = find_sample(path) or names_an_index(path)
    options = BuildOptions() if has_own_options else session.resolved_options
    if detect_source_kind(path, options) != SourceKind.CORPUS:
        options = BuildOptions(unit=session.basic_formatter.settings.unit)
    with redirect_notes(lambda _: None):
        return open_scorer(path, OpenOptions(options))


def _check_visitor_limits(typed: str, tokens: int) -> None:
    if len(typed) > MAX_VISITOR_CORPUS_CHARACTERS:
        raise UsageError(
            f"a shared explorer accepts an added text of up to {MAX_VISITOR_CORPUS_CHARACTERS:,} "
            "characters; shorten it"
        )
    if tokens > _MAX_VISITOR_TOKENS:
        raise UsageError(
            f"a shared explorer adds text only to a corpus of up to {_MAX_VISITOR_TOKENS:,} "
            "tokens; choose a sample as B's corpus"
        )


def _add_text(session: Session, typed: str, source_b: tuple[str, Scorer] | None) -> AddedText:
    """Start indexing B's corpus with the text or the file that the user typed."""
    base = require_corpus_to_add_to(source_b[1] if source_b else session.scorer)
    previous = session.comparison_settings.added
    is_same = previous and previous.typed == typed and previous.base.store is base.store
    if previous and is_same and not isinstance(previous.source, str):  # A file may have changed.
        return previous
    recipe = session.recipe
    if not session.may_use_files:
        _check_visitor_limits(typed, base.store.tokens)
        if base.text.min_count > 1 and not source_b:  # The corpus would be read again.
            for name in recipe.sources:
                session.require_files(name)
    corpus: list[CorpusSource] = []
    if not source_b and (recipe.is_typed or recipe.more_sources):  # No origin names these.
        corpus = [recipe.typed_text] if recipe.is_typed else [*recipe.sources]
    source = typed_source(typed, session.may_use_files)
    return AddedText(typed, source, base, OpenOptions(recipe.options), corpus)


def with_setting_of_b(session: Session, setting: str, text: str) -> Session:
    """Return the session with one of B's settings changed. Blank text makes it follow A."""
    settings = session.comparison_settings
    value = text.strip()
    # The first edit drops the default change of order, which only served as an example.
    changes = dict(settings.changes or {})
    added = previous = settings.added
    match setting:
        case "sentence":
            unescaped = session.basic_formatter.unescape(text)
            settings = settings._replace(text=unescaped if value else None)
        case "corpus":
            source = (text, _open_source(session, text)) if value else None
            settings = settings._replace(source=source)
            added = previous and _add_text(session, previous.typed, source)
        case "order":
            changes.pop("order", None)
            if value:
                changes["order"] = parse_order(value)
        case "smoothing":
            changes.pop("method", None)
            if value:
                changes["method"] = parse_method(value)
        case "added text":
            typed = session.basic_formatter.unescape(value)
            is_blank = not typed.replace(LINE_SEPARATOR, "").strip()
            added = None if is_blank else _add_text(session, typed, settings.source)
    if previous and previous is not added:
        previous.abandon()
    return replace(session, comparison_settings=settings._replace(changes=changes, added=added))
