"""The weights that interpolate a field."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Floats, Indices, frozen, paired, table
from ._field import FieldLike, field_parts
from ._forms import WeightParts


class Weights:
    """A sparse matrix in compressed rows, from nodes to points. A miss is an empty row."""

    _inner: _native.Weights

    @classmethod
    def _wrap(cls, inner: _native.Weights) -> Self:
        weights = cls.__new__(cls)
        weights._inner = inner
        return weights

    @cached_property
    def _parts(self) -> WeightParts:
        return self._inner.parts()

    @property
    def shape(self) -> tuple[int, int]:
        """The number of points, and of the source's nodes."""
        return self._parts["shape"]

    @property
    def offsets(self) -> Array:
        """Where each row begins in `columns` and `values`, and where the last one ends."""
        return frozen(self._parts["offsets"].view(np.intp))

    @property
    def columns(self) -> Indices:
        """The source's node of each weight."""
        return frozen(self._parts["columns"])

    @property
    def values(self) -> Floats:
        """The weights."""
        return frozen(self._parts["values"])

    def interpolate(self, field: FieldLike) -> Floats:
        """A node field of the source at the points, and NaN at a miss."""
        return self._inner.interpolate(field_parts("field", field))

    def to_scipy(self) -> Any:
        """The matrix as a `scipy.sparse.csr_array`. Its product gives 0 at a miss, and not NaN."""
        from scipy.sparse import csr_array

        return csr_array((self.values, self.columns, self.offsets), shape=self.shape, copy=True)

    def __getstate__(self) -> str:
        return self._inner.json()

    def __setstate__(self, state: str) -> None:
        self._inner = _native.Weights(state)

    def __repr__(self) -> str:
        return f"<Weights of shape {self.shape}>"


def triangle_weights(triangles: ArrayLike, points: ArrayLike) -> Floats:
    """The barycentric coordinates of each point in its triangle, and NaN where that has no area.

    `triangles` has the shape (n, 3, 3). One triangle, or one point, serves for all.
    """
    tables = table(triangles, "triangles", 3, 3), table(points, "points", 3)
    return _native.triangle_weights(*paired(*tables, "triangles and points"))


def tet_weights(tets: ArrayLike, points: ArrayLike) -> Floats:
    """The barycentric coordinates of each point in its tet, and NaN where that has no volume.

    `tets` has the shape (n, 4, 3). One tet, or one point, serves for all.
    """
    tables = table(tets, "tets", 4, 3), table(points, "points", 3)
    return _native.tet_weights(*paired(*tables, "tets and points"))
