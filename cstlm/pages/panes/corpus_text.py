"""Some sentences of the corpus, each after the line where it starts."""

from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneSize, Sheet
from cstlm.explanations.places import Spot, line_label, place_name
from cstlm.explanations.token_format import TokenFormatter, spell_token


def _sentence_lines(
    formatter: TokenFormatter, number: int, spot: Spot, idea: str, room: PaneSize, margin: int
) -> MarkedLines:
    store, most = formatter.store, room.width * room.height // (1 if formatter.by_character else 4)
    first, last = store.boundaries[number] + 1, store.boundaries[number + 1]
    start = max(first, spot.position - most // 4) if spot.position < last else first
    stop, tokens = min(last, start + most), []
    for position, symbol in enumerate(store.fm.extract(start, stop), start):
        word = store.words.word(symbol)
        spelled = word if word == " " else spell_token(word)
        is_in = 0 <= position - spot.position < spot.length
        tokens.append(marked(idea, plain(spelled)) if is_in else spelled)
    text = formatter.gap.join(["…"] * (start > first) + tokens + ["…"] * (stop < last))
    return wrap(f"{faint(line_label(store, number).rjust(margin))}  {text}", room.width, margin + 2)


def source_pane(
    formatter: TokenFormatter, spot: Spot, idea: str, note: str = "", at: int | None = None
) -> Pane:
    """The sentences round the spot, or round sentence `at`, as far as they are of its file."""
    store = formatter.store
    middle = store.sentence_at(spot.position) if at is None else at

    def file_of(number: int) -> str | None:
        return place.file if (place := store.place(number)) else None

    def lines(room: PaneSize) -> Sheet:
        last = min(middle + room.height, store.sentences - 1)
        margin = min(max(len(line_label(store, each)) for each in (middle, last)), room.width // 3)

        def gathered(numbers: range, wanted: int) -> list[MarkedLines]:
            found: list[MarkedLines] = []
            for number in numbers:
                if sum(map(len, found)) >= wanted or file_of(number) != file_of(middle):
                    break
                found.append(_sentence_lines(formatter, number, spot, idea, room, margin))
            return found

        above = gathered(range(middle - 1, -1, -1), room.height // 3)
        before = [line for each in reversed(above) for line in each][-(room.height // 3) :]
        below = gathered(range(middle, last + 1), room.height - len(before))
        shown = [*before, *(line for each in below for line in each)]
        return Sheet.of(
            shown[: max(room.height, len(before) + len(below[0]))],
            range(len(before), len(before) + 1),
        )

    return Pane(place_name(store, middle), lines, note, narrowest=34)
