"""Tells whether opening a lesson would download a neural model, so that the user can be asked."""

from cstlm.index.options import resolve_model_name
from cstlm.lessons.lesson_file import Lesson
from cstlm.model.neural.loading import needs_download
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible

# These are listed here so that nothing is requested from the hub before the user agrees.
_DOWNLOAD_SIZES = {"distilbert/distilgpt2": "350 MB"}


def network_name(lesson: Lesson, may_use_files: bool) -> str:
    """Return the Hugging Face id or the folder of the neural model that the lesson names."""
    assert lesson.network is not None
    name = lesson.network.removeprefix(NEURAL_PREFIX)
    return resolve_model_name(name, lesson.folder) if lesson.folder and may_use_files else name


def download_notice(lesson: Lesson) -> str:
    """Return a sentence on what the lesson must download, or "" if it needs no download."""
    if lesson.network is None:
        return ""
    name = network_name(lesson, may_use_files=True).strip()
    if not needs_download(name):
        return ""
    size = _DOWNLOAD_SIZES.get(name, "its size is unknown, and may be several GB")
    return f"This lesson needs to download the neural model {visible(name)} ({size})."
