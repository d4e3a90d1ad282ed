"""The page that generates text at several orders, all from the same random numbers.

`generation.py` does the sampling. This module draws the texts, and how the latest token was chosen.
"""

from dataclasses import replace
from typing import NamedTuple, Self

from cstlm.draw.charts import Bar, bar_chart, bar_segment
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import (
    Column,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    Row,
    choice_list,
    prose_pane,
    wrap_paragraphs,
)
from cstlm.errors import Error, UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.model.smoothing.sampling import EXACT_SAMPLING, Sampling
from cstlm.pages.model_keys import cycle, orders_for, smoothing_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.progress import problem_line
from cstlm.pages.sentence_page import WordReference
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible
from cstlm.topics.smoothing.generation import MAX_STEP_PREDICTIONS, SamplingStep, TextSampler

_ORDERS = (1, 2, 3, 5, None)
_DEFAULT_ORDER = 3  # the row that is selected first if the model's own order is infinite
_MAX_WORDS = 60
_MAX_CHARACTERS = 240
_INITIAL_TOKENS = 8
_LABEL_WIDTH = 9
_MAX_SEED = 10**18
_MAX_TOP_K = 10**9
_TEMPERATURES = (0.0, 0.3, 0.7, 1.0, 1.5)
_TOP_KS = (1, 3, 10, 40)


class GenerationSettings(NamedTuple):
    """The choices that determine the generated text, for a given model."""

    prefix: str = ""
    seed: int = 1
    sampling: Sampling = EXACT_SAMPLING


class GeneratedTexts(NamedTuple):
    """A sampler for each order, all with the same settings."""

    settings: GenerationSettings
    samplers: list[TextSampler]


def _parse_temperature(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise UsageError(
            f"there is no temperature ‘{text:.30}’; choose a number such as 0.7"
        ) from None


def _sampling_labels(sampling: Sampling) -> list[str]:
    """Name the settings of sampling that differ from the defaults."""
    labels = [] if sampling.temperature == 1 else [f"temperature {sampling.temperature:g}"]
    return [*labels, f"top {sampling.top_k:,}"] if sampling.top_k else labels


def _number_line(step: SamplingStep, width: int) -> MarkedLines:
    """Draw the likeliest tokens on the line from 0 to 1, under a pointer at the random number."""
    width -= len("0  1")  # The line has a label at each end.
    line = ""
    used = 0
    intervals = sorted({*step.likeliest, step.chosen}, key=lambda interval: interval.start)
    for number, interval in enumerate(intervals):
        is_chosen = interval == step.chosen
        min_cells = 1 if is_chosen else 0  # The chosen token is visible however unlikely it is.
        start = min(max(round(width * interval.start), used), width - min_cells)
        stop = round(width * (interval.start + interval.probability))
        cells = min(max(stop - start, min_cells), width - start)
        if cells > 0:
            style_name = "symbol.box" if is_chosen else f"segment{number % 2}"
            line += faint("░" * (start - used))
            line += bar_segment(format_token(interval.token), cells, style_name)
            used = start + cells
        if is_chosen:  # Rounding must not move the pointer off the chosen token.
            column = min(max(int(width * step.point), start), start + cells - 1)
    label = f"{step.point:.3f}"
    pointer = f"{' ' * column}▼ {label}"
    if len(pointer) >= width:
        pointer = f"{label} ▼".rjust(column + 1)
    return [
        "  " + marked("symbol.strong", pointer),
        faint("0 ") + line + faint("░" * (width - used) + " 1"),
    ]


def _predictions_pane(step: SamplingStep) -> Pane:
    bars = [
        Bar(
            [format_token(interval.token), numbers.fine_percent(interval.probability)],
            interval.probability,
            "symbol" if interval == step.chosen else "interval",
        )
        for interval in step.likeliest
    ]
    return Pane(
        "Predictions",
        lambda size: bar_chart(bars, "<>", (), size.width),
        priority=1,
        max_width=36,
        min_width=30,
        reserved=MAX_STEP_PREDICTIONS,
    )


class GenerationPage(Page[GeneratedTexts]):
    """Generated text. Its steps are the sampled tokens, and its rows are the orders."""

    name = "methods/generate"
    title = "Generate"
    prompt = "Start with"
    step_name = "step"
    row_name = "order"
    needs_corpus = False
    about = """
        The model generates text by sampling one token at a time. Each token of the vocabulary gets
        a part of the line from 0 to 1, as wide as its probability. A random number selects one of
        them. That token is appended to the context, and the model predicts again.

        Every order uses the same random numbers. Order 1 uses only the frequency of each token. A
        higher order gives more fluent text, but also copies longer passages from the corpus. Enter
        shows that overlap.

        A temperature below 1 widens the likeliest tokens' parts of the line, and one above 1 evens
        the parts out. Each probability is raised to the power 1 / temperature, and the results are
        scaled to sum to 1. With a top k, only the k likeliest tokens get a part at all.

        → samples the next token, and Space keeps sampling. n changes the random seed, t the
        temperature, and k the top k. `cstlm generate` prints the same text if you give it the same
        --seed, --order, --temperature and --top-k.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        match link_subject:
            case str():
                settings = GenerationSettings(session.basic_formatter.unescape(link_subject))
            case GenerationSettings():
                settings = link_subject
            case _:
                settings = GenerationSettings()
        scorer = session.scorer
        orders = orders_for(scorer, _ORDERS)
        samplers = [TextSampler(scorer.with_settings(order=order), *settings) for order in orders]
        default_order = _DEFAULT_ORDER if scorer.has_orders else None
        row = orders.index(scorer.order or default_order)
        return cls(session, GeneratedTexts(settings, samplers), step=_INITIAL_TOKENS - 1, row=row)

    def _with_settings(self, settings: GenerationSettings) -> Self:
        return self.open(self.session, settings).at_row(self.row)

    def _with_seed(self, seed: int) -> Self:
        return self._with_settings(self.subject.settings._replace(seed=seed)).at_step(self.step)

    def _with_sampling(self, sampling: Sampling) -> Self:
        settings = self.subject.settings._replace(sampling=sampling)
        return self._with_settings(settings).at_step(self.step)

    def submit(self, text: str) -> Outcome:
        settings = self.subject.settings._replace(prefix=self.basic_formatter.unescape(text))
        return self._with_settings(settings).at_step(0)

    def link_subject(self) -> GenerationSettings:
        return self.subject.settings

    @property
    def address_input(self) -> str | None:
        return self.text or None

    @property
    def address_settings(self) -> dict[str, str]:
        _, seed, sampling = self.subject.settings
        settings = {"seed": str(seed)}
        if sampling.temperature != 1:
            settings["temperature"] = str(sampling.temperature)
        if sampling.top_k:
            settings["top-k"] = str(sampling.top_k)
        return settings

    def with_address_setting(self, name: str, value: str) -> Self:
        sampling = self.subject.settings.sampling
        match name:
            case "seed":
                return self._with_seed(parse_whole_number(value, name, 0, _MAX_SEED))
            case "temperature":
                return self._with_sampling(replace(sampling, temperature=_parse_temperature(value)))
            case "top-k":
                top_k = parse_whole_number(value, "top k", 1, _MAX_TOP_K)
                return self._with_sampling(replace(sampling, top_k=top_k))
        return super().with_address_setting(name, value)

    @property
    def _sampler(self) -> TextSampler:
        """The sampler of the selected order."""
        return self.subject.samplers[self.row]

    @property
    def text(self) -> str:
        return visible(self.subject.settings.prefix)

    @property
    def question(self) -> str:
        at_each_order = " at each order" if self.session.scorer.has_orders else ""
        return f"What text does the model generate{at_each_order}?"

    @property
    def steps(self) -> int:
        return _MAX_CHARACTERS if self.basic_formatter.by_character else _MAX_WORDS

    @property
    def rows(self) -> int:
        return len(self.subject.samplers)

    @property
    def enter_name(self) -> str:
        return "overlap" if self.session.has_corpus else ""

    def enter(self) -> Outcome:
        """Open the overlap between the corpus and the selected order's whole text.

        This is not a `link`, because the footer asks for that on every frame, and it is slow.
        """
        if not self.session.has_corpus:
            return None
        prefix, gap = self.subject.settings.prefix, self.basic_formatter.gap
        has_tokenizer = bool(self.basic_formatter.settings.tokenizer)
        if has_tokenizer:  # Split the prefix into pieces, like the sampled tokens.
            prefix = self.basic_formatter.settings.prepare_for_scanner(prefix).decode()
        sentence_end = "\n" if self.basic_formatter.by_character else CLOSE_MARKER
        tokens = (
            f"{sentence_end}{gap}{prefix}" if step.ends_sentence else step.chosen.token
            for step in self._sampler.first_steps(self.steps)
        )
        text = gap.join([prefix, *tokens]).strip()
        if has_tokenizer:
            text = self.basic_formatter.joined(text.split())
        return Link("score/overlap", WordReference(text), "its overlap with the corpus")

    def extra_keys(self) -> list[Key]:
        _, seed, sampling = self.subject.settings

        def change_temperature(by: int) -> Outcome:
            choices = sorted({*_TEMPERATURES, sampling.temperature})
            temperature = cycle(choices, sampling.temperature, by)
            return self._with_sampling(replace(sampling, temperature=temperature))

        def change_top_k(by: int) -> Outcome:
            choices = [*sorted({*_TOP_KS, sampling.top_k or 1}), None]
            return self._with_sampling(replace(sampling, top_k=cycle(choices, sampling.top_k, by)))

        return [
            Key("n", "new seed", lambda: self._with_seed(seed + 1)),
            Key("t", "temperature", lambda: change_temperature(-1)),
            Key("T", "", lambda: change_temperature(1)),
            Key("k", "top k", lambda: change_top_k(-1)),
            Key("K", "", lambda: change_top_k(1)),
            *smoothing_keys(self.session),
        ]

    def _marked_tokens(self, sampler: TextSampler) -> list[str]:
        """Return a sampler's text up to the current step, with the latest token highlighted."""
        try:
            *earlier, latest = sampler.first_steps(self.step + 1)
        except Error:
            return [faint(f"(every next {self.basic_formatter.noun} has probability 0)")]
        prefix = [faint(self.text)] if self.text else []
        tokens = [*prefix]
        for step in earlier:
            token = step.chosen.token
            tokens.append(token if token == " " else format_token(token))
            if step.ends_sentence:
                tokens += prefix
        return [*tokens, marked("symbol.box", plain(format_token(latest.chosen.token)))]

    def _latest_text_lines(self, width: int) -> MarkedLines:
        """Draw a line for each order, with as much of the end of its text as fits."""
        gap = self.basic_formatter.gap
        text_width = width - _LABEL_WIDTH - len(" … ")
        lines = []
        for sampler in self.subject.samplers:
            tokens, scorer = self._marked_tokens(sampler), sampler.scorer
            label = f"order {numbers.order_name(scorer.order)}" if scorer.has_orders else "neural"
            kept = len(tokens)
            while kept > 1 and width_of(gap.join(tokens[-kept:])) > text_width:
                kept -= 1
            text = ("… " if kept < len(tokens) else "") + gap.join(tokens[-kept:])
            lines.append(clip(f"{fit(faint(label), _LABEL_WIDTH)} {text}", width))
        return lines

    def _whole_text(self, size: PaneSize) -> PaneContent:
        """Draw the selected order's text so far, with its last line in view."""
        lines = wrap_paragraphs(
            [self.basic_formatter.gap.join(self._marked_tokens(self._sampler))], size.width
        )
        return PaneContent.of(lines, range(len(lines) - 1, len(lines)))

    def _narration(self, step: SamplingStep) -> str:
        token = self.basic_formatter.quoted([step.chosen.token])
        probability = numbers.fine_percent(step.chosen.probability)
        text = (
            f"The random number {step.point:.3f} selects {token}, "
            f"whose probability is {probability}."
        )
        if labels := _sampling_labels(self.subject.settings.sampling):
            original = numbers.fine_percent(step.model_probability)
            return f"{text} That is with {' and '.join(labels)}; the model itself gives {original}."
        if step.matched > 1 and self.session.has_corpus:
            text += f" The {step.matched:,}-gram that ends here occurs in the corpus."
        if self._sampler.scorer.order == 1:
            text += " Order 1 ignores the context."
        return text

    def panes(self) -> PaneTree:
        scorer, noun = self._sampler.scorer, self.basic_formatter.noun
        at_order = f" at order {numbers.order_name(scorer.order)}" if scorer.has_orders else ""
        _, seed, sampling = self.subject.settings
        labels = [self.session.scorer.label, f"seed {seed}", *_sampling_labels(sampling)]
        texts = Pane(
            "Every order uses the same random numbers" if at_order else f"The latest {noun}s",
            choice_list(self._latest_text_lines, self.rows, self.row),
            faint(", ".join(labels)),
        )
        try:
            step = self._sampler.first_steps(self.step + 1)[-1]
        except Error as error:
            return Column(texts, prose_pane(problem_line(error)))
        number_line = Pane(
            f"Sampling {noun} {self.step + 1}{at_order}",
            lambda size: _number_line(step, size.width),
            faint(f"░ less likely {noun}s"),
        )
        whole_text = Pane(
            "The text so far",
            self._whole_text,
            min_width=36,
            max_height=MAX_STEP_PREDICTIONS,
            reserved=MAX_STEP_PREDICTIONS,
        )
        return Column(
            texts,
            number_line,
            prose_pane(self._narration(step), reserved=2),
            Row(whole_text, _predictions_pane(step), priority=1),
        )
