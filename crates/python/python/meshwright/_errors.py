"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class Error(ValueError):
    """A wrong input. The message names the cause and the place."""


class FileError(Error):
    """A file cannot be read or written. The message names the file and the cause."""


class MeshwrightWarning(UserWarning):
    """Something was lost, or a result cannot be trusted."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message as a warning, at the caller's line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, MeshwrightWarning, stacklevel=level)


for _class in (Error, FileError, MeshwrightWarning):
    _class.__module__ = "meshwright"
