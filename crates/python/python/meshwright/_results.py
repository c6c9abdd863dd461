"""Turns the records that the native side returns into results."""

import functools
import types
from collections.abc import Hashable
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, TypeVar, cast, dataclass_transform, get_args, get_origin, get_type_hints

import numpy as np

from ._errors import warn

T = TypeVar("T")


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
def result(kind: type[T]) -> type[T]:
    """Makes a class a result: read-only, and free to gain attributes in later releases."""
    return dataclass(frozen=True, kw_only=True, eq=False)(kind)


def build(kind: type[T], record: dict[str, Any]) -> T:
    """The result `kind` from a record, whose warnings are also issued."""
    warn(record.get("warnings", ()))
    hints = _hints(cast(Hashable, kind))
    return kind(**{name: _convert(hint, record[name]) for name, hint in hints})


@functools.cache
def _hints(kind: Any) -> list[tuple[str, Any]]:
    hints = get_type_hints(kind)
    return [(field.name, hints[field.name]) for field in fields(kind)]


def _convert(hint: Any, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(hint, types.UnionType):
        hint = get_args(hint)[0]
    if hasattr(hint, "_wrap"):
        return hint._wrap(value)
    if isinstance(hint, type) and is_dataclass(hint):
        return build(hint, value)
    return np.asarray(value) if get_origin(hint) is np.ndarray else value
