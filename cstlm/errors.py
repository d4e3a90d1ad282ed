"""The errors that a user can cause, and helpers for the most common messages.

Every message names the cause and then the remedy, on one line.
"""

import errno
import os


class Error(Exception):
    """The base class of every error that cstlm raises on purpose."""


class UsageError(Error, ValueError):
    """An error in an argument or an option."""


class FileError(Error, OSError):
    """A file that cannot be read or written, or that does not hold what it should."""


def require_whole_number(name: str, value: object, minimum: int, maximum: int) -> int:
    """Return the argument `value` as an int. Raise UsageError unless it is an integer in range."""
    if hasattr(value, "__index__") and not isinstance(value, bool):
        number: int = value.__index__()
        if minimum <= number <= maximum:
            return number
    raise UsageError(f"{name} must be a whole number from {minimum} to {maximum:,}, not {value!r}")


def require_at_most(maximum: int, size: int, subject: str, units: str) -> None:
    """Raise UsageError if `subject`, such as "an answer", has more than `maximum` of `units`."""
    if size > maximum:
        raise UsageError(
            f"{subject} can have at most {maximum:,} {units}, but this one has {size:,}; shorten it"
        )


def parse_whole_number(text: str, what: str, minimum: int, maximum: int) -> int:
    """Parse a typed number such as "1,000". Raise UsageError unless it is an integer in range.

    `what` is the thing being numbered, such as "row".
    """
    digits = text.strip().replace(",", "").replace("_", "")
    is_number = digits.isdecimal() and len(digits) < 20  # int() refuses very long strings.
    if not (is_number and minimum <= int(digits) <= maximum):
        raise UsageError(
            f"there is no {what} ‘{text.strip():.30}’; choose a number from {minimum} to {maximum}"
        )
    return int(digits)


def parse_on_off(text: str, name: str) -> bool:
    """Parse the value of the setting `name`. Raise UsageError unless it is "on" or "off"."""
    if text not in ("on", "off"):
        raise UsageError(f"{name} must be on or off, not ‘{text:.20}’")
    return text == "on"


def describe_os_error(error: OSError) -> str:
    """Return the system's description of an error, in lower case to fit inside a sentence."""
    if isinstance(error, FileNotFoundError):  # Windows has several wordings for this error.
        return "no such file or directory"
    return (error.strerror or str(error)).lower()


def _is_readable_folder(path: str | None) -> bool:
    return path is not None and os.path.isdir(path) and os.access(path, os.R_OK)  # noqa: PTH112


def unreadable_file_error(name: str, error: OSError) -> FileError:
    """Return the error to raise when reading the file `name` has failed with `error`."""
    if isinstance(error, PermissionError) and _is_readable_folder(error.filename):
        # Windows reports an attempt to open a folder as a lack of permission.
        error = IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    remedy = {
        FileNotFoundError: "check the path",
        IsADirectoryError: "choose a file inside it",
        PermissionError: "check its permissions",
    }.get(type(error), "check the path and the disk")
    return FileError(f"cannot read {name}: {describe_os_error(error)}; {remedy}")


def missing_extra_message(what: str, extra: str, package: str = "") -> str:
    """Return a message that `what` needs an optional dependency, and how to install it."""
    needed = package or f"the optional extra ‘{extra}’"
    return (
        f"{what} needs {needed}; install cstlm again with [{extra}] after its folder or wheel, "
        f'as in `pip install ".[{extra}]"`'
    )
