"""Ray, closest-point and neighbour queries. A miss has NO_INDEX and NaN."""

from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Floats, Indices, Progress, given, paired, table, triple
from ._mesh import Mesh, inner_mesh
from ._ragged import Ragged
from ._results import build, result

IndexKind: TypeAlias = Literal["bvh", "octree", "brute-force"]


@result
class Hits:
    """Where rays meet a surface: the triangle, the weights of its corners, and the distance."""

    triangles: Indices
    weights: Floats
    distances: Floats


@result
class AllHits(Hits):
    """The hits of ray i, by rising distance, are those from `offsets[i]` to `offsets[i + 1]`."""

    offsets: Array


@result
class ClosestPoints(Hits):
    """The closest `points` of a surface, and where on it they lie."""

    points: Floats


@result
class Nearest:
    """The nearest indexed point to each point, and its distance."""

    indices: Indices
    distances: Floats


@result
class Neighbors:
    """For each point a row of indexed points, by rising distance."""

    indices: Ragged
    distances: Ragged


@result
class SolidPoints:
    """The solid element around each point, and the point's coordinates for `shape_functions`."""

    elements: Indices
    local: Floats


@result
class CellCrossings:
    """The cells that a ray passes, in order, and the distances at which it enters and leaves."""

    cells: Array
    entries: Floats
    exits: Floats


class TriangleIndex:
    """A watertight index over `surface_triangles(mesh)`. All kinds give the same answers."""

    def __init__(self, mesh: Mesh, kind: IndexKind | None = None) -> None:
        self._arguments = (mesh, kind)
        self._inner = _native.TriangleIndex(inner_mesh(mesh), kind)

    def nearest_hits(
        self,
        origins: ArrayLike,
        directions: ArrayLike,
        *,
        max_distance: float | None = None,
        both_ways: bool | None = None,
        progress: Progress | None = None,
    ) -> Hits:
        """The first hit of each ray. With `both_ways`, one behind it has a negative distance."""
        options = given(max_distance=max_distance, both_ways=both_ways, progress=progress)
        return build(Hits, self._inner.nearest_hits(*rays(origins, directions), options))

    def all_hits(
        self,
        origins: ArrayLike,
        directions: ArrayLike,
        *,
        max_distance: float | None = None,
        both_ways: bool | None = None,
        progress: Progress | None = None,
    ) -> AllHits:
        """Every crossing of each ray. One at a shared edge or node counts once."""
        options = given(max_distance=max_distance, both_ways=both_ways, progress=progress)
        return build(AllHits, self._inner.all_hits(*rays(origins, directions), options))

    def closest_points(
        self,
        points: ArrayLike,
        *,
        max_distance: float | None = None,
        progress: Progress | None = None,
    ) -> ClosestPoints:
        """The closest point of the surface to each point."""
        options = given(max_distance=max_distance, progress=progress)
        return build(ClosestPoints, self._inner.closest_points(table(points, "points", 3), options))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments


class PointIndex:
    """A k-d tree over points of shape (n, 3)."""

    def __init__(self, points: ArrayLike) -> None:
        self._points = table(points, "points", 3).copy()
        self._inner = _native.PointIndex(self._points)

    def nearest(
        self,
        points: ArrayLike,
        *,
        max_distance: float | None = None,
        progress: Progress | None = None,
    ) -> Nearest:
        """The nearest indexed point to each point."""
        options = given(max_distance=max_distance, progress=progress)
        return build(Nearest, self._inner.nearest(table(points, "points", 3), options))

    def k_nearest(
        self,
        points: ArrayLike,
        count: int,
        *,
        max_distance: float | None = None,
        progress: Progress | None = None,
    ) -> Neighbors:
        """The `count` nearest indexed points to each point."""
        options = given(max_distance=max_distance, progress=progress)
        return _neighbors(self._inner.k_nearest(table(points, "points", 3), count, options))

    def within(self, points: ArrayLike, radius: float) -> Neighbors:
        """The indexed points that are at most `radius` from each point."""
        return _neighbors(self._inner.within(table(points, "points", 3), radius))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._points,)


class SolidIndex:
    """An index over the solid elements of a mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._inner = _native.SolidIndex(inner_mesh(mesh))

    def locate(self, points: ArrayLike, *, progress: Progress | None = None) -> SolidPoints:
        """The element that contains each point."""
        found = self._inner.locate(table(points, "points", 3), given(progress=progress))
        return build(SolidPoints, found)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._mesh,)


def grid_cells(
    corner: ArrayLike,
    spacing: ArrayLike,
    shape: tuple[int, int, int],
    origin: ArrayLike,
    direction: ArrayLike,
    *,
    max_distance: float | None = None,
    both_ways: bool | None = None,
) -> CellCrossings:
    """The cells that a ray passes in the uniform grid whose lowest corner is `corner`."""
    found = _native.grid_cells(
        triple(corner, "corner"),
        triple(spacing, "spacing"),
        shape,
        triple(origin, "origin"),
        triple(direction, "direction"),
        given(max_distance=max_distance, both_ways=both_ways),
    )
    return build(CellCrossings, found)


def rays(points: ArrayLike, directions: ArrayLike) -> tuple[Floats, Floats]:
    """Points and directions of one length. One of either serves for all."""
    tables = table(points, "points", 3), table(directions, "directions", 3)
    return paired(*tables, "points and directions")


def _neighbors(record: dict[str, Any]) -> Neighbors:
    rows = {name: (record["offsets"], record[name]) for name in ("indices", "distances")}
    return build(Neighbors, rows)
