"""Turns what callers pass into what the native side takes."""

import os
from collections.abc import Callable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import Error

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Indices: TypeAlias = np.ndarray[Any, np.dtype[np.uint32]]
FilePath: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[str, int, int, float | None], object]


def numeric(values: ArrayLike, name: str) -> Array:
    """An array of real numbers, in its own type. Masked entries become NaN."""
    if np.ma.is_masked(values):
        values = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise Error(f"{name} must be a rectangular array of numbers") from error
    if array.dtype.kind not in "biuf":
        raise Error(f"{name} must hold real numbers, and holds {array.dtype}")
    return array


def floats(values: ArrayLike, name: str) -> Floats:
    """A contiguous float64 array, copied only if it must be."""
    return np.require(numeric(values, name), np.float64, ["C", "A", "E"])


def table(values: ArrayLike, name: str, *row: int) -> Floats:
    """Rows of the shape `row`. One row alone counts as a list of one."""
    array = floats(values, name)
    if array.shape not in (row, (0,)) and array.shape[1:] != row:
        wanted = ", ".join(map(str, row))
        raise Error(f"{name} must have the shape (n, {wanted}), and has {array.shape}")
    return array.reshape(-1, *row)


def paired(first: Floats, second: Floats, names: str) -> tuple[Floats, Floats]:
    """Two tables of one length. A table of one row is repeated."""
    if len(first) == 1:
        return np.repeat(first, len(second), axis=0), second
    if len(second) == 1:
        return first, np.repeat(second, len(first), axis=0)
    if len(first) != len(second):
        raise Error(f"{names} must be equally many, and are {len(first)} and {len(second)}")
    return first, second


def triple(values: ArrayLike, name: str) -> list[float]:
    """Three numbers."""
    array = floats(values, name)
    if array.shape != (3,):
        raise Error(f"{name} must be three numbers, and has the shape {array.shape}")
    return [float(value) for value in array]


def square(values: ArrayLike, name: str, side: int = 4) -> list[list[float]]:
    """The rows of a square matrix."""
    array = floats(values, name)
    if array.shape != (side, side):
        raise Error(f"{name} must be a {side}x{side} matrix, and has the shape {array.shape}")
    return [[float(value) for value in row] for row in array]


def whole(values: ArrayLike | Set[int], name: str, dtype: type[np.unsignedinteger[Any]]) -> Array:
    """A flat array of `dtype`. A value that would wrap or be cut is refused."""
    array = numeric(sorted(values) if isinstance(values, Set) else values, name)
    if array.ndim > 1:
        raise Error(f"{name} must be a flat list, and has the shape {array.shape}")
    if array.size and array.dtype.kind not in "iu":
        raise Error(f"{name} must hold integers, and holds {array.dtype}")
    if array.size and array.dtype != dtype:
        for extreme in (int(array.min()), int(array.max())):
            if not 0 <= extreme <= np.iinfo(dtype).max:
                raise Error(f"{name} holds {extreme}, which is out of range")
    return np.require(array.reshape(-1), dtype, ["C", "A", "E"])


def indices(values: ArrayLike | Set[int], name: str) -> Indices:
    """A flat array of indices."""
    return whole(values, name, np.uint32)


def frozen(array: Array) -> Array:
    """`array`, made read-only, since a change to a copy would be lost in silence."""
    array.flags.writeable = False
    return array


def given(**options: object) -> dict[str, Any]:
    """The options that are not None, as plain Python values. The library has the defaults."""
    return {name: _plain(value) for name, value in options.items() if value is not None}


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return given(**value)
    if isinstance(value, list | tuple | range | Set):
        return [_plain(item) for item in value]
    return value
