"""The flow as bars, to scale: each row divides what the row above passed down."""

from itertools import cycle

from cstlm.draw.charts import segment
from cstlm.draw.lines import clip, fit, target, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import POINTER, Pane, PaneSize, Sheet
from cstlm.explanations import numbers
from cstlm.explanations.sentence.quantities import REUSED
from cstlm.explanations.token_format import spell_token
from cstlm.topics.flow.narration import word_name
from cstlm.topics.flow.steps import Flow, Tier

_WIDEST_LABEL = 32


def _label(flow: Flow, tier: Tier, width: int) -> str:
    word, (first, last) = flow.word, (tier.levels[0], tier.levels[-1])
    formatter = word.sentence.formatter
    if first < last:
        return faint(f"{len(tier.levels):,} levels")
    if last < 2:
        return "anywhere" if last else "even share"
    tokens = word.context_tokens(last)
    for kept in range(min(len(tokens), width), 0, -1):  # its end says most
        text = ("…" if kept < len(tokens) else "") + formatter.gap.join(
            map(spell_token, tokens[-kept:])
        )
        if width_of(text) <= width - 6:
            break
    return f"{faint('after')} {text}"


def _bar(flow: Flow, number: int, width: int, has_names: bool) -> str:
    """Each segment is a target. A segment too thin to see is left out, but for the word's."""
    tier, word = flow.tiers[number], flow.word
    if not tier.reaching:
        return faint("nothing comes down") if has_names else ""
    scale = width / flow.whole
    start, end = (round(scale * flow.spent_above(each)) for each in (number, number + 1))
    start, own = min(start, width - 1), max(round(scale * tier.own), tier.own > 0)
    end = min(max(end, start + own), width)
    room, parts, grounds = end - start - own, list[str](), cycle(["segment1", "segment0"])

    def name(token: str) -> str:
        return spell_token(token) if has_names else ""

    for rival in sorted(range(len(flow.rivals)), key=lambda each: -tier.rivals[each]):
        if cells := min(round(scale * tier.rivals[rival]), max(room, 0)):
            token = word.sentence.index_scorer.outcome_name(flow.rivals[rival])
            drawn = segment(name(token), cells, next(grounds), "▏" if parts and cells > 2 else "")
            parts.append(target(f"rival{rival}", number, drawn))
            room -= cells
    if room > 0:
        drawn = segment(name("others"), room, next(grounds), "▏" if parts else "")
        parts.append(target("others", number, drawn))
    mine = (
        marked("symbol.solid", "█" * own)
        if scale * tier.own >= 0.5
        else marked("symbol", "▍" * own)
    )
    if has_names and width_of(name(word.token)) <= own - 2:
        mine = segment(name(word.token), own, "symbol.box")
    parts.append(target("own", number, mine))
    parts.append(target("passed", number, marked("interval", "·" * (width - end))))
    return " " * start + "".join(parts)


def _spout(flow: Flow, number: int, width: int) -> str:
    """An arrow under the middle of what is passed down."""
    if not flow.tiers[number].passed:
        return ""
    middle = (1 + flow.spent_above(number + 1) / flow.whole) / 2
    return " " * min(round(width * middle), width - 1) + marked("interval", "↓")


def flow_pane(flow: Flow, poured: int, chosen: int | None) -> Pane:
    """With the first `poured` tiers filled in."""
    word, tiers = flow.word, flow.tiers
    amounts = [f"+ {numbers.chance(tier.own)}" for tier in tiers]
    total = f"= {numbers.likelihood(word.sentence.scores[word.number])}"
    right = max(map(len, [*amounts, total]))
    is_reused = word.number > 0 and word.top > 1 and word.sentence.index_scorer.reuse

    def source(room: PaneSize) -> Sheet:
        most = min(max(room.width // 4, 16), _WIDEST_LABEL)
        labels = [clip(_label(flow, tier, most), most) for tier in tiers]
        left = max(map(width_of, labels)) + 2
        width = max(room.width - left - right - 2 - (width_of(REUSED) + 1 if is_reused else 0), 8)
        spacing = min(max(room.height // len(tiers), 1), 3)
        lines: MarkedLines = []
        for number, tier in enumerate(tiers):
            head = fit(f"{POINTER if number == chosen else ' '} {labels[number]}", left)
            head = target("row", number, marked("selected", head) if number == chosen else head)
            reused = f" {REUSED}" if is_reused and tier.levels[-1] > 1 else ""
            bar, amount = marked("interval", "" if number else "·" * width), ""
            if number < poured:
                bar = _bar(flow, number, width, True)
                amount = marked("symbol" if tier.own else "faint", amounts[number])
            lines.append(f"{head} {fit(bar, width)} {fit(amount, right, '>')}{reused}")
            if spacing > 2:
                lines.append(
                    " " * (left + 1)
                    + (_bar(flow, number, width, False) if number < poured else bar)
                )
            if spacing > 1 and tier.levels[0]:
                lines.append(
                    " " * (left + 1) + (_spout(flow, number, width) if number < poured else "")
                )
        last = marked("symbol.strong", total) if poured == len(tiers) else ""
        focus = range((chosen or 0) * spacing, (chosen or 0) * spacing + 1)
        return Sheet.of([*lines, fit(last, left + width + right + 2, ">")], focus)

    signs = [
        f"{marked('symbol', '█')} for {clip(word_name(word), 16)}",
        f"{marked('segment1', ' ')} for other {word.sentence.formatter.noun}s",
        f"{marked('interval', '···')} passed down",
    ]
    title = "All of the probability, shared out from the longest context down"
    if not word.sentence.index_scorer.is_normalised:
        title = "All of the scores, which do not sum to 1, from the longest context down"
    return Pane(title, source, "  ".join(signs), narrowest=60)
