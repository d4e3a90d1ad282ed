"""Reads a lesson file. docs/teaching.md describes the format."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.lessons.questions import GUESS
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.sentence_blocks import read_text

FORMAT_VERSION = 2
SUFFIX = ".lesson"
_LARGEST_FILE = 1_000_000
# These hold for the whole lesson when they come before its first page.
CORPUS_KEYS = ("corpus", "unit", "prose", "lowercase", "min-count", "cache-depth", "discount-depth")
MODEL_KEYS = ("order", "smoothing", "reuse", "cache")
VIEW_KEYS = ("view", "input", "step", "row", "word", "level", "code", "lf")
_HEAD_KEYS = ("format", "aim", *CORPUS_KEYS, *MODEL_KEYS)
_PAGE_KEYS = (*CORPUS_KEYS, *MODEL_KEYS, *VIEW_KEYS, "ask", "hint", "answer")
# Format 1 lacks these, so there a line of narration may start with one.
_NEW_HEAD_KEYS = ("adapts", "example", "network")
_NEW_PAGE_KEYS = ("text", "show", "problem", "wrong", "reply", "right")
_OF_A_QUESTION = ("ask", "hint", "answer", "problem", "wrong", "reply", "right")
_MOST_WRONG = 7
_SETTING = re.compile(r"([a-z][a-z-]*): *(.*)")


class LessonError(FileError):
    def __init__(self, name: str, line: int, problem: object) -> None:
        super().__init__(f"{name}, line {line}: {problem}")
        self.problem = str(problem)


class SourceText(NamedTuple):
    line: int
    text: str


@dataclass
class PageContent:
    """What a page shows and says: at first, or once its question is answered."""

    settings: dict[str, SourceText] = field(default_factory=dict)
    paragraphs: list[SourceText] = field(default_factory=list)
    shows: list[SourceText] = field(default_factory=list)
    wrong: list[tuple[SourceText, SourceText]] = field(
        default_factory=list
    )  # a choice, and its reply


@dataclass
class PageSource:
    title: SourceText
    first: PageContent = field(default_factory=PageContent)
    revealed: PageContent | None = None


@dataclass(frozen=True)
class Lesson:
    name: str  # of its file
    folder: Path | None  # that the path of its corpus starts from; None for a built-in lesson
    title: str
    settings: dict[str, SourceText]
    pages: list[PageSource]
    examples: list[SourceText]
    version: int

    @property
    def key(self) -> str:
        """By which --lesson and the record of progress know it."""
        return str(self.folder / self.name) if self.folder else self.name.removesuffix(SUFFIX)[3:]

    @property
    def aim(self) -> str:
        return self.settings["aim"].text

    @property
    def adapts(self) -> bool:
        """To a teacher's own text."""
        return self.settings.get("adapts", SourceText(0, "off")).text == "on"

    @property
    def network(self) -> str | None:
        """The neural model that it sets beside the counts, whose tokens its corpora then have."""
        return self.settings["network"].text if "network" in self.settings else None

    def title_of(self, page: int) -> str:
        """By which the record of progress knows it, so it differs from all the others."""
        titles = [each.title.text for each in self.pages]
        return titles[page] + (f" ({page + 1})" if titles.count(titles[page]) > 1 else "")

    @property
    def question_titles(self) -> list[str]:
        """Of the pages whose answer is right or wrong."""
        problems = (
            page.first.settings.get("problem", SourceText(0, "")).text for page in self.pages
        )
        is_guess = [each.partition(" ")[0] == GUESS for each in problems]
        return [
            self.title_of(n)
            for n, page in enumerate(self.pages)
            if page.revealed and not is_guess[n]
        ]


class _Parser:
    def __init__(self, name: str) -> None:
        self.name, self.title = name, ""
        self.head = self.part = PageContent()
        self.pages: list[PageSource] = []
        self.examples: list[SourceText] = []
        self.version, self.in_paragraph = 1, False
        self.choice: SourceText | None = None  # a wrong one, that waits for its reply

    def fail(self, line: int, problem: str) -> LessonError:
        return LessonError(self.name, line, problem)

    @property
    def allowed(self) -> tuple[str, ...]:
        old, new = (_PAGE_KEYS, _NEW_PAGE_KEYS) if self.pages else (_HEAD_KEYS, _NEW_HEAD_KEYS)
        return (*old, *new) if self.version > 1 else old

    def check_setting(self, key: str, value: SourceText) -> None:
        if key not in self.allowed:
            near = get_close_matches(key, self.allowed, 1)
            remedy = f"write '{near[0]}'" if near else f"use one of {', '.join(self.allowed)}"
            if self.version == 1 and key in (*_NEW_HEAD_KEYS, *_NEW_PAGE_KEYS):
                remedy = "put 'format: 2' straight under the title"
            raise self.fail(value.line, f"there is no setting '{key}' here; {remedy}")
        if key == "format" and value.text not in map(str, range(1, FORMAT_VERSION + 1)):
            raise self.fail(
                value.line, f"this cstlm reads up to format {FORMAT_VERSION}; upgrade it"
            )
        if key == "adapts" and value.text not in ("on", "off"):
            raise self.fail(
                value.line, f"this is 'on' or 'off', not '{value.text}'; write one of those"
            )
        is_late = key in _OF_A_QUESTION and self.part is self.pages[-1].revealed
        if key in self.part.settings or is_late:
            raise self.fail(value.line, f"'{key}' comes twice, or after the answer; remove it")
        if (key == "reply") != bool(self.choice) or (key == "reply" and not value.text):
            raise self.fail(
                value.line,
                "a wrong choice and its reply go together; write 'wrong:' and then 'reply:'",
            )

    def close_question(self, key: str, line: int) -> None:
        is_asked, wrong = "ask" in self.part.settings, len(self.part.wrong)
        if key == "problem" and is_asked:
            raise self.fail(line, "a problem asks its own question; remove 'ask:'")
        if key != "problem" and not is_asked:
            raise self.fail(line, "this answer has no question; put 'ask:' before it")
        if (key == "right") != (0 < wrong <= _MOST_WRONG):
            raise self.fail(
                line,
                f"choices are 1 to {_MOST_WRONG} lines 'wrong:', and then one 'right:'; "
                "write them so",
            )
        self.part = self.pages[-1].revealed = PageContent()

    def add_setting(self, key: str, value: SourceText) -> None:
        self.check_setting(key, value)
        if key == "reply" and self.choice:
            self.part.wrong.append((self.choice, value))
        elif key in ("show", "example"):
            (self.part.shows if key == "show" else self.examples).append(value)
        elif key != "wrong":
            self.part.settings[key] = value
        self.choice = value if key == "wrong" else None
        if key == "format":
            self.version = int(value.text)
        if key in ("answer", "right", "problem"):
            self.close_question(key, value.line)

    def add_line(self, number: int, line: str) -> None:
        continues, self.in_paragraph = self.in_paragraph, False
        if not line or line.startswith("//"):
            return
        if not self.title:
            if not line.startswith("# "):
                raise self.fail(number, "a lesson starts with its title, as in '# Rank'")
            self.title = line[2:].strip()
        elif line.startswith("## "):
            self.pages.append(PageSource(SourceText(number, line[3:].strip())))
            self.part = self.pages[-1].first
        elif (setting := _SETTING.fullmatch(line)) and (
            not continues or setting[1] in self.allowed
        ):
            self.add_setting(setting[1], SourceText(number, setting[2]))
        elif not self.pages:
            raise self.fail(number, "narration belongs on a page; start one with '## Its title'")
        else:
            first, earlier = self.part.paragraphs.pop() if continues else (number, "")
            self.part.paragraphs.append(SourceText(first, f"{earlier}\n{line}".lstrip()))
            self.in_paragraph = True

    def check(self) -> None:
        if self.choice:
            raise self.fail(self.choice.line, "this choice has no reply; add 'reply: …' after it")
        for key in ("aim", "corpus"):
            if key not in self.head.settings:
                raise self.fail(1, f"the lesson has no {key}; add '{key}: …' under its title")
        if not self.pages:
            raise self.fail(1, "the lesson has no pages; start one with '## Its title'")
        for page in self.pages:
            if self.version == 1 and "view" not in page.first.settings:
                raise self.fail(page.title.line, "this page has no view; add one, as 'view: index'")
            if page.first.wrong and "ask" not in page.first.settings:
                line = page.first.wrong[0][0].line
                raise self.fail(line, "this choice has no question; put 'ask:' before it")
            if "ask" in page.first.settings and not page.revealed:
                line = page.first.settings["ask"].line
                raise self.fail(
                    line, "this question has no answer; add 'answer: {…}' or 'right: …'"
                )


def _joined(text: str) -> list[SourceText]:
    """The lines, but one that is indented goes on with the setting above it."""
    lines: list[SourceText] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line[:1].isspace() and line.strip() and lines and _SETTING.fullmatch(lines[-1].text):
            lines[-1] = lines[-1]._replace(text=f"{lines[-1].text} {line.strip()}")
        else:
            lines.append(SourceText(number, line.strip()))
    return lines


def parse_lesson(name: str, text: str, folder: Path | None = None) -> Lesson:
    parser = _Parser(name)
    has_long_settings = re.search("(?m)^format: *2 *$", text)
    for number, line in _joined(text) if has_long_settings else enumerate(text.split("\n"), 1):
        parser.add_line(number, line.strip())
    parser.check()
    return Lesson(
        name,
        folder,
        parser.title,
        parser.head.settings,
        parser.pages,
        parser.examples,
        parser.version,
    )


@cache
def built_in_lessons() -> list[Lesson]:
    """Their files' names start with two digits and a dash, which give their order."""
    found = sorted(
        (each for each in files("cstlm.tutorials").iterdir()), key=lambda each: each.name
    )
    return [
        parse_lesson(each.name, each.read_text("utf-8"))
        for each in found
        if each.name.endswith(SUFFIX)
    ]


def course() -> list[Lesson]:
    """Those that need no download."""
    return [each for each in built_in_lessons() if not each.network]


def find_lesson(name: str) -> Lesson:
    """A built-in lesson, or else a file."""
    lessons = {lesson.key: lesson for lesson in built_in_lessons()}
    if name in lessons:
        return lessons[name]
    if re.fullmatch(r"[\w-]{0,99}", name) and not Path(name).is_file():
        raise UsageError(
            f"there is no lesson '{name}'; give a file, or one of {', '.join(lessons)}"
        )
    text = read_text(TextSource.of_path(name), _LARGEST_FILE)
    return parse_lesson(Path(name).name, text, Path(name).absolute().parent)
