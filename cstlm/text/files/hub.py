"""Files of a model: from a folder, from Hugging Face's cache, or else from its hub."""

import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cstlm.errors import Error, FileError, reason

_NAME = re.compile(r"\w[\w.-]{0,95}(/\w[\w.-]{0,95})?", re.ASCII)


def is_local(name: str) -> bool:
    return os.path.exists(name) or not _NAME.fullmatch(name)  # noqa: PTH110


def lasting(name: str) -> str:
    """One that means the same from any folder."""
    return os.path.abspath(name) if is_local(name) else name  # noqa: PTH100


def _reporter(progress: Callable[[float], None]) -> Any:
    from tqdm import tqdm

    class Reporter(tqdm):  # type: ignore[misc]
        def __init__(self, *given: Any, **settings: Any) -> None:
            super().__init__(total=settings.get("total"), disable=True)
            self.n = settings.get("initial", 0)

        def update(self, amount: float | None = 1) -> None:
            self.n += amount or 0
            progress(min(self.n / self.total, 1) if self.total else 0)

    return Reporter


def _download(name: str, file: str, revision: str | None, progress: Any) -> Path | None:
    from huggingface_hub import (
        errors,
        get_hf_file_metadata,
        hf_hub_download,
        hf_hub_url,
        is_offline_mode,
    )

    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)  # it advises on tokens
    try:
        with suppress(errors.HfHubHTTPError):  # a download would retry for long, with no network
            get_hf_file_metadata(hf_hub_url(name, file, revision=revision))
        return Path(hf_hub_download(name, file, revision=revision, tqdm_class=_reporter(progress)))
    except errors.RemoteEntryNotFoundError:
        return None
    except Error:
        raise
    except Exception as error:  # of the hub's client, or of the libraries under it
        answer = getattr(error, "response", getattr(error.__cause__, "response", None))
        if isinstance(error, errors.HFValidationError) or getattr(answer, "status_code", 0) in (
            401,
            403,
            404,
        ):
            problem = (
                f"there is no file or folder {name}, and Hugging Face offers no such model; check "
                "the name, or run `hf auth login` if the model asks for that"
            )
        elif is_offline_mode():
            problem = (
                f"{name} is not on this machine, and downloads are off here; run a command that "
                "uses it once without HF_HUB_OFFLINE, or give a folder that holds it"
            )
        elif isinstance(error, OSError) and error.errno:
            problem = f"cannot store {name}: {reason(error)}; set HF_HOME to a folder with room"
        else:
            problem = (
                f"cannot reach Hugging Face to get {name}; check the network, or give a folder "
                "that holds it"
            )
        raise FileError(problem) from None


def model_file(
    name: str,
    file: str,
    revision: str | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Path | None:
    """None if the model has no such file. What has been downloaded once is not asked for again."""
    if is_local(name):
        if not os.path.isdir(name):  # noqa: PTH112
            raise FileError(
                f"there is no folder {name}; check the path, or give a name on Hugging Face, such "
                "as distilbert/distilgpt2"
            )
        return Path(name, file) if Path(name, file).is_file() else None
    from huggingface_hub import try_to_load_from_cache

    known = try_to_load_from_cache(name, file, revision=revision)
    if known is None:
        return _download(name, file, revision, progress)
    return Path(known) if isinstance(known, str) else None
