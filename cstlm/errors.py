"""What a user can cause. Every message names the cause and the remedy, on one line."""


class Error(Exception):
    """The base of every error that cstlm raises on purpose."""


class UsageError(Error, ValueError):
    """An argument or an option is wrong."""


class FileError(Error, OSError):
    """A file cannot be read or written, or does not hold what it should."""


def require_whole_number(name: str, value: object, least: int, most: int) -> int:
    """`value` as an int, if it is a whole number in the range."""
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    number: int = value.__index__() if is_whole else least - 1  # type: ignore[attr-defined]
    if not least <= number <= most:
        raise UsageError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return number


def read_number(text: str, what: str, least: int, most: int) -> int:
    """A whole number as it is typed."""
    digits = text.strip().replace(",", "").replace("_", "")
    if not (digits.isdecimal() and len(digits) < 20 and least <= int(digits) <= most):
        raise UsageError(
            f"there is no {what} ‘{text.strip():.30}’; give one from {least} to {most}"
        )
    return int(digits)


def reason(error: OSError) -> str:
    """The system's words for a failure, to go in the middle of a sentence."""
    return (error.strerror or str(error)).lower()


def unreadable(name: str, error: OSError) -> FileError:
    remedy = {
        FileNotFoundError: "check the path",
        IsADirectoryError: "name a file in it",
        PermissionError: "get permission to read it",
    }.get(type(error), "check the path and the disk")
    return FileError(f"cannot read {name}: {reason(error)}; {remedy}")


def missing_extra_message(what: str, extra: str, package: str = "") -> str:
    """Say that `what` needs an optional dependency, and how to install it."""
    needed = package or f"the extra {extra}"
    return f"{what} needs {needed}; run `pip install '.[{extra}]'` in cstlm's folder"
