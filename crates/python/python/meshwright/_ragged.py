"""Lists of lists."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Indices, indices, numeric, whole
from ._errors import Error
from ._results import build, result


@result
class IndexMap:
    """What became of nodes, elements or rows. NO_INDEX marks one that was added or removed."""

    old_from_new: Indices
    new_from_old: Indices


@result
class EqualRows:
    """Rows of one length, and the index that each has in its ragged list."""

    rows: Array
    indices: Indices


class Ragged:
    """Rows of different lengths, as one flat array: row i is `values[offsets[i]:offsets[i + 1]]`.

    It can be indexed and iterated like a list of arrays.
    """

    offsets: Array
    values: Array

    def __init__(self, rows: "Iterable[ArrayLike] | Ragged" = ()) -> None:
        """Takes a list of lists, or an array of two dimensions."""
        if isinstance(rows, Ragged):
            self.offsets, self.values = rows.offsets, rows.values
        elif isinstance(rows, np.ndarray) and rows.ndim == 2:
            self.offsets = np.arange(len(rows) + 1, dtype=np.intp) * rows.shape[1]
            self.values = numeric(rows, "the rows").reshape(-1)
        else:
            listed: list[Any] = list(rows)
            try:
                self.offsets = np.cumsum([0, *map(len, listed)], dtype=np.intp)
            except TypeError as error:
                raise Error("the rows must be a list of lists") from error
            self.values = numeric(list(itertools.chain.from_iterable(listed)), "the rows")

    @classmethod
    def from_parts(cls, offsets: ArrayLike, values: ArrayLike) -> Self:
        """From flat values, and offsets that rise from 0 to their number."""
        ragged = cls._wrap((whole(offsets, "offsets", np.uintp), numeric(values, "values").ravel()))
        _native.check_rows(ragged._places())
        return ragged

    @classmethod
    def from_padded(cls, padded: ArrayLike, fill: float) -> Self:
        """The rows of a rectangle without the entries that equal `fill`, which may be NaN."""
        array = numeric(padded, "padded")
        if array.ndim != 2:
            raise Error(f"padded must have two dimensions, and has the shape {array.shape}")
        is_whole = array.dtype.kind != "f" and float(fill).is_integer()
        flat = array.astype(np.int64 if is_whole else np.float64).ravel()
        offsets, values = _native.from_padded((flat, int(fill) if is_whole else fill), len(array))
        return cls._wrap((offsets, values.astype(array.dtype)))

    @classmethod
    def _wrap(cls, parts: tuple[Array, Array]) -> Self:
        ragged = cls.__new__(cls)
        ragged.offsets, ragged.values = parts[0].view(np.intp), parts[1]
        return ragged

    def _as_indices(self, name: str) -> tuple[Array, Indices]:
        return whole(self.offsets, "offsets", np.uintp), indices(self.values, name)

    def _places(self) -> tuple[Array, Indices]:
        """The same rows, holding places in `values`, so that values may have any type."""
        places = np.arange(len(self.values), dtype=np.uint32)
        return whole(self.offsets, "offsets", np.uintp), places

    def sort_by_length(self) -> "tuple[Ragged, IndexMap]":
        """The rows from the shortest to the longest, and where each came from and went."""
        found = _native.sort_by_length(self._places())
        offsets, places = found["rows"]
        return Ragged._wrap((offsets, self.values[places])), build(IndexMap, found["order"])

    def split_by_length(self) -> list[EqualRows]:
        """One rectangle for each length of row, from the shortest to the longest."""
        return [
            EqualRows(
                rows=self.values[part["values"]].reshape(len(part["indices"]), part["width"]),
                indices=part["indices"],
            )
            for part in _native.split_by_length(self._places())
        ]

    def pad(self, fill: float) -> Array:
        """All rows as one rectangle, made as long as the longest with `fill`."""
        padded = _native.pad(self._places(), len(self.values))
        places: Array = padded["values"].reshape(len(self), padded["width"])
        return np.take(np.append(self.values, fill), places)

    def tolist(self) -> list[list[Any]]:
        """The rows as lists."""
        values = self.values.tolist()
        return [values[start:end] for start, end in itertools.pairwise(self.offsets.tolist())]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> Array:
        row = range(len(self))[row]
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Array]:
        return (self[row] for row in range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        widths = np.unique(np.diff(self.offsets))
        if len(widths) > 1:
            raise Error("the rows differ in length; use pad or split_by_length")
        rows = self.values.reshape(len(self), int(widths.sum()))
        return np.array(rows, dtype) if copy else np.asarray(rows, dtype)

    def __repr__(self) -> str:
        return f"<Ragged of {len(self)} rows and {len(self.values)} values>"
