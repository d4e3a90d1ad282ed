"""Asks at the command line before a lesson downloads its neural model."""

import sys

from cstlm.cli.output import print_note
from cstlm.errors import Error
from cstlm.lessons.downloads import download_notice
from cstlm.lessons.lesson_file import Lesson


def confirm_download(lesson: Lesson, may_run_unattended: bool) -> None:
    """Raise an error unless the lesson needs no download, or the user agrees to it.

    Without a terminal there is nobody to ask. An export or a server, which `may_run_unattended`,
    then announces the download and goes ahead, so that a script does not stop.
    """
    if not (notice := download_notice(lesson)):
        return
    if all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        print(f"{notice} Download it now? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise Error("the lesson needs its neural model; run the command again, and answer y")
    elif may_run_unattended:
        print_note(notice)
    else:
        raise Error("the lesson must ask before it downloads a model; run it in a terminal")
