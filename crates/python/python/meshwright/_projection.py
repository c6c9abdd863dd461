"""Projection of points onto a surface."""

from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Indices, Progress, given, table
from ._mesh import Mesh, inner_mesh
from ._results import build, result
from ._spatial import IndexKind, TriangleIndex, rays
from ._weights import Weights


class ProjectOptions(TypedDict, total=False):
    """The keywords of a projection.

    Attributes:
        max_distance: A point farther than this from the surface, on either side, misses.
        both_ways: Whether a point also moves against its direction, to the nearer hit.
        reject_opposing: Whether a point passes through faces whose normal opposes its direction.
    """

    max_distance: float | None
    both_ways: bool | None
    reject_opposing: bool | None
    progress: Progress | None


@result
class Projection:
    """Where points landed, and the weights of the mesh's nodes there. A miss has NO_INDEX and NaN.

    A distance is negative if the point moved against its direction.
    """

    elements: Indices
    points: Floats
    distances: Floats
    weights: Weights


class Projector:
    """A mesh's surface, prepared for many projections, with an index of a kind or one at hand."""

    def __init__(self, mesh: Mesh, index: IndexKind | TriangleIndex | None = None) -> None:
        self._arguments = (mesh, index)
        built, kind = split_index(index)
        self._inner = _native.Projector(inner_mesh(mesh), built, given(index=kind))

    def along(
        self, points: ArrayLike, directions: ArrayLike, **options: Unpack[ProjectOptions]
    ) -> Projection:
        """Moves each point along its direction to the surface. See ProjectOptions."""
        return build(Projection, self._inner.along(*rays(points, directions), given(**options)))

    def closest(self, points: ArrayLike, **options: Unpack[ProjectOptions]) -> Projection:
        """Moves each point to the closest point of the surface. See ProjectOptions."""
        return build(Projection, self._inner.closest(table(points, "points", 3), given(**options)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments


def project_along(
    mesh: Mesh,
    points: ArrayLike,
    directions: ArrayLike,
    *,
    index: IndexKind | TriangleIndex | None = None,
    **options: Unpack[ProjectOptions],
) -> Projection:
    """Moves each point along its direction to the surface of `mesh`. See ProjectOptions."""
    return Projector(mesh, index).along(points, directions, **options)


def project_closest(
    mesh: Mesh,
    points: ArrayLike,
    *,
    index: IndexKind | TriangleIndex | None = None,
    **options: Unpack[ProjectOptions],
) -> Projection:
    """Moves each point to the closest point of the surface of `mesh`. See ProjectOptions."""
    return Projector(mesh, index).closest(points, **options)


def split_index(
    index: IndexKind | TriangleIndex | None,
) -> tuple[_native.TriangleIndex | None, IndexKind | None]:
    """The index that is already built, or else the kind to build."""
    return (index._inner, None) if isinstance(index, TriangleIndex) else (None, index)
