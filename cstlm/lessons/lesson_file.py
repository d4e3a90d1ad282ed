"""Reads a lesson file. docs/teaching.md describes the format."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.text.containers import TextSource
from cstlm.text.reader import read_text

FORMAT_VERSION = 1
SUFFIX = ".lesson"
_LARGEST_FILE = 1_000_000
# These hold for the whole lesson when they come before its first page.
CORPUS_KEYS = ("corpus", "unit", "prose", "lowercase", "min-count", "cache-depth", "discount-depth")
MODEL_KEYS = ("order", "smoothing", "reuse", "cache")
VIEW_KEYS = ("view", "input", "step", "row", "word", "level", "code", "lf")
_HEAD_KEYS = ("format", "aim", *CORPUS_KEYS, *MODEL_KEYS)
_PAGE_KEYS = (*CORPUS_KEYS, *MODEL_KEYS, *VIEW_KEYS, "ask", "hint", "answer")
_SETTING = re.compile(r"([a-z][a-z-]*): *(.*)")


class LessonError(FileError):
    def __init__(self, name: str, line: int, problem: object) -> None:
        super().__init__(f"{name}, line {line}: {problem}")


class Text(NamedTuple):
    line: int
    text: str


@dataclass
class Part:
    """What a page shows and says: at first, or once its question is answered."""

    settings: dict[str, Text] = field(default_factory=dict)
    paragraphs: list[Text] = field(default_factory=list)


@dataclass
class LessonPage:
    title: Text
    first: Part = field(default_factory=Part)
    revealed: Part | None = None


@dataclass(frozen=True)
class Lesson:
    name: str  # of its file
    folder: Path | None  # that the path of its corpus starts from; None for a built-in lesson
    title: str
    settings: dict[str, Text]
    pages: list[LessonPage]

    @property
    def key(self) -> str:
        """By which --lesson and the record of progress know it."""
        return str(self.folder / self.name) if self.folder else self.name.removesuffix(SUFFIX)[3:]

    @property
    def aim(self) -> str:
        return self.settings["aim"].text


class _Parser:
    def __init__(self, name: str) -> None:
        self.name, self.title = name, ""
        self.head = self.part = Part()
        self.pages: list[LessonPage] = []
        self.in_paragraph = False

    def fail(self, line: int, problem: str) -> LessonError:
        return LessonError(self.name, line, problem)

    def add_setting(self, key: str, value: Text) -> None:
        allowed = _PAGE_KEYS if self.pages else _HEAD_KEYS
        if key not in allowed:
            near = get_close_matches(key, allowed, 1)
            remedy = f"write '{near[0]}'" if near else f"use one of {', '.join(allowed)}"
            raise self.fail(value.line, f"there is no setting '{key}' here; {remedy}")
        if key == "format" and value.text != str(FORMAT_VERSION):
            raise self.fail(value.line, f"this cstlm reads format {FORMAT_VERSION}; upgrade it")
        is_late = key in ("ask", "hint", "answer") and self.part is self.pages[-1].revealed
        if key in self.part.settings or is_late:
            raise self.fail(value.line, f"'{key}' comes twice, or after the answer; remove it")
        self.part.settings[key] = value
        if key == "answer":
            if "ask" not in self.part.settings:
                raise self.fail(value.line, "this answer has no question; put 'ask:' before it")
            self.part = self.pages[-1].revealed = Part()

    def add_line(self, number: int, line: str) -> None:
        continues, self.in_paragraph = self.in_paragraph, False
        if not line or line.startswith("//"):
            return
        if not self.title:
            if not line.startswith("# "):
                raise self.fail(number, "a lesson starts with its title, as in '# Rank'")
            self.title = line[2:].strip()
        elif line.startswith("## "):
            self.pages.append(LessonPage(Text(number, line[3:].strip())))
            self.part = self.pages[-1].first
        elif (setting := _SETTING.fullmatch(line)) and (not continues or setting[1] in _PAGE_KEYS):
            self.add_setting(setting[1], Text(number, setting[2]))
        elif not self.pages:
            raise self.fail(number, "narration belongs on a page; start one with '## Its title'")
        else:
            first, earlier = self.part.paragraphs.pop() if continues else (number, "")
            self.part.paragraphs.append(Text(first, f"{earlier}\n{line}".lstrip()))
            self.in_paragraph = True

    def check(self) -> None:
        for key in ("aim", "corpus"):
            if key not in self.head.settings:
                raise self.fail(1, f"the lesson has no {key}; add '{key}: …' under its title")
        if not self.pages:
            raise self.fail(1, "the lesson has no pages; start one with '## Its title'")
        for page in self.pages:
            if "view" not in page.first.settings:
                raise self.fail(page.title.line, "this page has no view; add one, as 'view: index'")
            if "ask" in page.first.settings and not page.revealed:
                line = page.first.settings["ask"].line
                raise self.fail(line, "this question has no answer; add 'answer: {…}' after it")


def parse_lesson(name: str, text: str, folder: Path | None = None) -> Lesson:
    parser = _Parser(name)
    for number, line in enumerate(text.split("\n"), 1):
        parser.add_line(number, line.strip())
    parser.check()
    return Lesson(name, folder, parser.title, parser.head.settings, parser.pages)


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
