"""Finds the files of a tokenizer or a neural model, which is named by a path or a Hugging Face id.

A file comes from a local folder, from Hugging Face's cache, or as a last resort from its hub.
"""

import logging
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cstlm.errors import Error, FileError, describe_os_error

CONFIG_FILE = "config.json"  # Every model has this file.
_HUB_ID = re.compile(r"\w[\w.-]{0,95}(/\w[\w.-]{0,95})?", re.ASCII)


def _is_local(name: str) -> bool:
    """Return whether `name` is a path: it exists, or it cannot be a Hugging Face id."""
    return os.path.exists(name) or not _HUB_ID.fullmatch(name)  # noqa: PTH110


def must_download(name: str, files: Sequence[str]) -> bool:
    """Return whether `name` is a Hugging Face id, and the cache holds none of these files."""
    if _is_local(name):
        return False
    from huggingface_hub import errors, try_to_load_from_cache

    try:
        return not any(isinstance(try_to_load_from_cache(name, file), str) for file in files)
    except errors.HFValidationError:  # The hub has no such model, so there is nothing to download.
        return False


def absolute_model_name(name: str) -> str:
    """Return a model's name in a form that means the same in any working directory."""
    return os.path.abspath(name) if _is_local(name) else name  # noqa: PTH100


def _progress_bar_class(progress: Callable[[float], None]) -> Any:
    """Return a tqdm class that draws nothing, and passes the fraction done to `progress`."""
    from tqdm import tqdm

    class SilentProgressBar(tqdm):  # type: ignore[misc]
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(total=kwargs.get("total"), disable=True)
            self.n = kwargs.get("initial", 0)

        def update(self, amount: float | None = 1) -> None:
            self.n += amount or 0
            progress(min(self.n / self.total, 1) if self.total else 0)

    return SilentProgressBar


def _download(name: str, file: str, revision: str | None, progress: Any) -> Path | None:
    """Download one file of a model and return its path, or None if the model has no such file."""
    from huggingface_hub import (
        errors,
        get_hf_file_metadata,
        hf_hub_download,
        hf_hub_url,
        is_offline_mode,
    )

    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)  # Hide its advice to log in.
    try:
        # Without a network this request fails at once, while a download would keep retrying.
        with suppress(errors.HfHubHTTPError):
            get_hf_file_metadata(hf_hub_url(name, file, revision=revision))
        return Path(
            hf_hub_download(name, file, revision=revision, tqdm_class=_progress_bar_class(progress))
        )
    except errors.RemoteEntryNotFoundError:
        return None
    except Error:
        raise
    except Exception as error:  # It may come from the hub's client or from any library below it.
        response = getattr(error, "response", getattr(error.__cause__, "response", None))
        status = getattr(response, "status_code", 0)
        # A mirror may not say whether it is the file or the whole model that is missing.
        if status == 404 and file != CONFIG_FILE and find_model_file(name, CONFIG_FILE, revision):
            return None
        if isinstance(error, errors.HFValidationError) or status in (401, 403, 404):
            problem = (
                f"there is no file or folder {name}, and Hugging Face has no such model; check the "
                "name, or run `hf auth login` if the model requires you to log in"
            )
        elif is_offline_mode():
            problem = (
                f"{name} has not been downloaded, and downloads are disabled here; run a command "
                "that uses it once without HF_HUB_OFFLINE, or specify a folder that contains it"
            )
        elif isinstance(error, OSError) and error.errno:
            cause = describe_os_error(error)
            problem = (
                f"cannot store {name}: {cause}; set HF_HOME to a writable folder with enough free "
                "space"
            )
        else:
            problem = (
                f"cannot reach Hugging Face to download {name}; check the network, or specify a "
                "folder that contains the model"
            )
        raise FileError(problem) from None


def find_model_file(
    name: str,
    file: str,
    revision: str | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Path | None:
    """Return the path of one of a model's files, or None if the model has no such file.

    A file that is in the cache is not requested again.
    """
    if _is_local(name):
        if not os.path.isdir(name):  # noqa: PTH112
            raise FileError(
                f"there is no folder {name}; check the path, or use a model name from Hugging "
                "Face, such as distilbert/distilgpt2"
            )
        return Path(name, file) if Path(name, file).is_file() else None
    from huggingface_hub import try_to_load_from_cache

    cached = try_to_load_from_cache(name, file, revision=revision)
    if cached is None:
        return _download(name, file, revision, progress)
    # The cache also remembers missing files, and returns a marker that is not a string for them.
    return Path(cached) if isinstance(cached, str) else None


def find_any_model_file(
    name: str,
    files: Sequence[str],
    revision: str | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Path | None:
    """Return the path of the first of `files` that the model has, or None if it has none of them.

    Files in the cache come first, so a model that has been downloaded needs no network.
    """
    if not _is_local(name):
        from huggingface_hub import try_to_load_from_cache

        for file in files:
            if isinstance(cached := try_to_load_from_cache(name, file, revision=revision), str):
                return Path(cached)
    return next(filter(None, (find_model_file(name, f, revision, progress) for f in files)), None)
