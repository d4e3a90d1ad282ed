"""Finds and parses lesson files. docs/lessons.md describes the format.

A file has a title, a header of `key: value` settings, and pages that start with "## ". This module
checks only that structure. `staging.py` interprets the settings and the narration, so each piece
of text keeps its line number for error messages.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import Error, FileError, UsageError
from cstlm.lessons.names import name_remedy, table_key
from cstlm.lessons.questions import GUESS
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.sentence_blocks import read_text

FORMAT_VERSION = 3
SUFFIX = ".lesson"
_MAX_FILE_BYTES = 1_000_000
# Corpus and model settings apply to the whole lesson in the header, and to one page on a page.
CORPUS_KEYS = ("corpus", "unit", "prose", "lowercase", "min-count", "cache-depth", "discount-depth")
MODEL_KEYS = ("order", "smoothing", "reuse", "cache")
VIEW_KEYS = ("view", "input", "step", "row", "word", "level", "code", "lf")
CONTROL_KEYS = ("vary", "try")
# These map each keyword to the format that introduced it. In an earlier format it is not a keyword,
# so a line of narration may start with it.
_HEADER_KEYS = {
    **dict.fromkeys(("format", "aim", *CORPUS_KEYS, *MODEL_KEYS), 1),
    **dict.fromkeys(("adapts", "example", "network"), 2),
}
_PAGE_KEYS = {
    **dict.fromkeys((*CORPUS_KEYS, *MODEL_KEYS, *VIEW_KEYS, "ask", "hint", "answer"), 1),
    **dict.fromkeys(("text", "show", "problem", "wrong", "reply", "right"), 2),
    **dict.fromkeys((*CONTROL_KEYS, "optional"), 3),
}
_QUESTION_KEYS = ("ask", "hint", "answer", "problem", "wrong", "reply", "right")
_MAX_WRONG_CHOICES = 7
_SETTING = re.compile(r"([a-z][a-z-]*): *(.*)")


class LessonError(FileError):
    """A mistake in a lesson file. `cause` is the message without its place and its remedy."""

    def __init__(self, name: str, line: int, problem: object) -> None:
        super().__init__(f"{name}, line {line}: {problem}")
        self.cause = str(problem).partition("; ")[0]


class SourceText(NamedTuple):
    """A piece of a lesson file, with the number of the line on which it starts."""

    line: int
    text: str


Settings = Mapping[str, SourceText]


@dataclass
class PageContent:
    """The settings and narration of a page, either up to its answer or after it."""

    settings: dict[str, SourceText] = field(default_factory=dict)
    paragraphs: list[SourceText] = field(default_factory=list)
    figures: list[SourceText] = field(default_factory=list)  # the values of `show:`
    wrong: list[tuple[SourceText, SourceText]] = field(default_factory=list)  # (choice, reply)


@dataclass
class PageSource:
    """A page as it is written. Only a page with a question has `revealed` content."""

    title: SourceText
    first: PageContent = field(default_factory=PageContent)
    revealed: PageContent | None = None

    @property
    def is_scored(self) -> bool:
        """Whether the page has a question that is marked right or wrong."""
        problem = self.first.settings.get("problem")
        kind = table_key(problem.text.partition(" ")[0], "kind of problem") if problem else None
        return self.revealed is not None and kind != GUESS

    @property
    def is_optional(self) -> bool:
        """Whether the page is a note that the student may skip."""
        return "optional" in self.first.settings and self.first.settings["optional"].text == "on"


@dataclass(frozen=True)
class Lesson:
    """A parsed lesson file."""

    name: str  # the file name
    folder: Path | None  # the base of relative paths; None for a built-in lesson
    title: str
    settings: dict[str, SourceText]
    pages: list[PageSource]
    examples: list[SourceText]  # the values of `example:`
    version: int  # the file's format

    @property
    def key(self) -> str:
        """The name that --lesson and the progress record use: a path, or a built-in name."""
        if self.folder:
            return str(self.folder / self.name)
        return self.name.removesuffix(SUFFIX)[len("01-") :]

    @property
    def aim(self) -> str:
        return self.settings["aim"].text

    @property
    def adapts(self) -> bool:
        """Whether the lesson can take its examples from the user's own corpus."""
        return "adapts" in self.settings and self.settings["adapts"].text == "on"

    @property
    def network(self) -> str | None:
        """The neural model that the lesson compares with, if any. Its corpora use its tokenizer."""
        return self.settings["network"].text if "network" in self.settings else None

    @contextmanager
    def errors_at(self, line: int) -> Iterator[None]:
        """Report any cstlm error in the block at `line`, unless it has a line already."""
        try:
            yield
        except LessonError:
            raise
        except Error as error:
            raise LessonError(self.name, line, error) from None

    def unique_title(self, page: int) -> str:
        """Return the title under which progress on a page is saved, numbered if it is repeated."""
        titles = [each.title.text for each in self.pages]
        return titles[page] + (f" ({page + 1})" if titles.count(titles[page]) > 1 else "")

    @property
    def question_titles(self) -> list[str]:
        """The unique titles of the pages with a scored question, which leaves out guesses."""
        return [self.unique_title(n) for n, page in enumerate(self.pages) if page.is_scored]


class _Parser:
    """Collects the parts of a lesson, one line at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.title = ""
        self.header = PageContent()
        self.content = self.header  # where the next setting or paragraph goes
        self.pages: list[PageSource] = []
        self.examples: list[SourceText] = []
        self.version = 1
        self.in_paragraph = False  # whether the previous line was narration
        self.pending_choice: SourceText | None = None  # a wrong choice that has no reply yet

    def error(self, line: int, problem: str) -> LessonError:
        return LessonError(self.name, line, problem)

    @property
    def allowed_keys(self) -> tuple[str, ...]:
        """The settings that may appear at this point of the file."""
        keys = _PAGE_KEYS if self.pages else _HEADER_KEYS
        return tuple(key for key, version in keys.items() if version <= self.version)

    def check_setting(self, key: str, value: SourceText) -> None:
        """Raise a LessonError if the setting is unknown, invalid, repeated or out of place."""
        if key not in self.allowed_keys:
            remedy = name_remedy(key, self.allowed_keys)
            if (needed := (_HEADER_KEYS | _PAGE_KEYS).get(key, 1)) > self.version:
                remedy = f"put 'format: {needed}' directly below the title"
            raise self.error(value.line, f"there is no setting '{key}' here; {remedy}")
        if key == "format" and value.text not in map(str, range(1, FORMAT_VERSION + 1)):
            raise self.error(
                value.line,
                f"this version of cstlm reads lesson formats up to {FORMAT_VERSION}; upgrade cstlm",
            )
        if key in ("adapts", "optional") and value.text not in ("on", "off"):
            raise self.error(
                value.line, f"'{value.text}' is not a value of this setting; write 'on' or 'off'"
            )
        must_come_first = key in (*_QUESTION_KEYS, "optional")
        is_after_answer = must_come_first and self.content is self.pages[-1].revealed
        if key in self.content.settings:
            raise self.error(value.line, f"'{key}' is set twice; remove one of the two lines")
        if is_after_answer:
            raise self.error(
                value.line, f"'{key}' comes after the page's answer; move it up, or to a new page"
            )
        is_reply, needs_reply = key == "reply", self.pending_choice is not None
        if is_reply != needs_reply or (is_reply and not value.text):
            raise self.error(
                value.line,
                "each wrong choice needs one reply; follow each 'wrong:' with a 'reply:'",
            )

    def close_question(self, key: str, line: int) -> None:
        """Check the question that `key` ends, and start the content shown after its answer."""
        is_asked = "ask" in self.content.settings
        has_valid_choices = 0 < len(self.content.wrong) <= _MAX_WRONG_CHOICES
        if key == "problem" and is_asked:
            raise self.error(line, "a problem asks its own question; remove 'ask:'")
        if key != "problem" and not is_asked:
            raise self.error(line, "this answer has no question; put 'ask:' before it")
        if (key == "right") != has_valid_choices:
            raise self.error(
                line,
                f"a multiple-choice question needs 1 to {_MAX_WRONG_CHOICES} wrong choices and one "
                "right choice; write the 'wrong:' lines first, and end with 'right:'",
            )
        self.content = self.pages[-1].revealed = PageContent()

    def add_setting(self, key: str, value: SourceText) -> None:
        self.check_setting(key, value)
        if key == "reply" and self.pending_choice:
            self.content.wrong.append((self.pending_choice, value))
        elif key == "show":
            self.content.figures.append(value)
        elif key == "example":
            self.examples.append(value)
        elif key != "wrong":
            self.content.settings[key] = value
        self.pending_choice = value if key == "wrong" else None
        if key == "format":
            self.version = int(value.text)
        if key in ("answer", "right", "problem"):
            self.close_question(key, value.line)

    def add_line(self, number: int, line: str) -> None:
        follows_narration = self.in_paragraph
        self.in_paragraph = False
        if not line or line.startswith("//"):
            return
        setting = _SETTING.fullmatch(line)
        if not self.title:
            if not line.startswith("# "):
                raise self.error(number, "the lesson has no title; start with a line like '# Rank'")
            self.title = line[2:].strip()
        elif line.startswith("## "):
            self.pages.append(PageSource(SourceText(number, line[3:].strip())))
            self.content = self.pages[-1].first
        # Inside a paragraph, "word: ..." is narration unless the word is a keyword.
        elif setting and (not follows_narration or setting[1] in self.allowed_keys):
            self.add_setting(setting[1], SourceText(number, setting[2]))
        elif not self.pages:
            raise self.error(number, "this text is not on any page; start a page with '## Title'")
        else:
            paragraphs = self.content.paragraphs
            if follows_narration:
                paragraphs[-1] = paragraphs[-1]._replace(text=f"{paragraphs[-1].text}\n{line}")
            else:
                paragraphs.append(SourceText(number, line))
            self.in_paragraph = True

    def check_complete(self) -> None:
        """Raise a LessonError if anything required is missing at the end of the file."""
        if self.pending_choice:
            raise self.error(
                self.pending_choice.line, "this choice has no reply; add 'reply: …' after it"
            )
        for key in ("aim", "corpus"):
            if key not in self.header.settings:
                raise self.error(1, f"the lesson has no {key}; add '{key}: …' under its title")
        if not self.pages:
            raise self.error(1, "the lesson has no pages; start a page with '## Title'")
        for page in self.pages:
            if self.version == 1 and "view" not in page.first.settings:
                raise self.error(
                    page.title.line, "this page has no view; add a line like 'view: index'"
                )
            settings = page.first.settings | (page.revealed.settings if page.revealed else {})
            if page.revealed and (control := next(filter(settings.get, CONTROL_KEYS), None)):
                raise self.error(
                    settings[control].line,
                    f"a page with '{control}' cannot ask a question; move it to a new page",
                )
            if page.first.wrong and "ask" not in page.first.settings:
                line = page.first.wrong[0][0].line
                raise self.error(line, "this choice has no question; put 'ask:' before it")
            if "ask" in page.first.settings and not page.revealed:
                line = page.first.settings["ask"].line
                raise self.error(
                    line, "this question has no answer; add 'answer: {…}' or 'right: …'"
                )


def _join_continuation_lines(text: str) -> list[SourceText]:
    """Split `text` into lines, joining each indented line to the setting above it."""
    lines: list[SourceText] = []
    for number, line in enumerate(text.split("\n"), 1):
        is_indented = line[:1].isspace() and line.strip()
        if is_indented and lines and _SETTING.fullmatch(lines[-1].text):
            lines[-1] = lines[-1]._replace(text=f"{lines[-1].text} {line.strip()}")
        else:
            lines.append(SourceText(number, line.strip()))
    return lines


def parse_lesson(name: str, text: str, folder: Path | None = None) -> Lesson:
    """Parse the text of a lesson file, or raise a LessonError at its first mistake."""
    parser = _Parser(name)
    header = re.split(r"(?m)^\s*## ", text, maxsplit=1)[0]
    may_continue = re.search("(?m)^format: *[23] *$", header)
    lines = _join_continuation_lines(text) if may_continue else enumerate(text.split("\n"), 1)
    for number, line in lines:
        parser.add_line(number, line.strip())
    parser.check_complete()
    return Lesson(
        name,
        folder,
        parser.title,
        parser.header.settings,
        parser.pages,
        parser.examples,
        parser.version,
    )


@cache
def built_in_lessons() -> list[Lesson]:
    """Return the lessons in tutorials/, ordered by the two digits that start their file names."""
    return [
        parse_lesson(file.name, file.read_text("utf-8"))
        for file in sorted(files("cstlm.tutorials").iterdir(), key=lambda file: file.name)
        if file.name.endswith(SUFFIX)
    ]


def course_lessons() -> list[Lesson]:
    """Return the built-in lessons that need no download, in order."""
    return [lesson for lesson in built_in_lessons() if not lesson.network]


def find_lesson(name: str) -> Lesson:
    """Return the built-in lesson with this name, or else parse the file at this path."""
    lessons = {lesson.key: lesson for lesson in built_in_lessons()}
    if name in lessons:
        return lessons[name]
    looks_like_key = re.fullmatch(r"[\w-]{0,99}", name)
    if looks_like_key and not Path(name).is_file():
        raise UsageError(
            f"there is no lesson '{name}'; give the path of a file, or one of {', '.join(lessons)}"
        )
    text = read_text(TextSource.from_path(name), _MAX_FILE_BYTES)
    return parse_lesson(Path(name).name, text, Path(name).absolute().parent)
