"""The octree's leaves, and the rays that pass them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Indices, given, numeric, table, triple
from ._errors import Error
from ._mesh import Mesh, inner_mesh
from ._ragged import Ragged
from ._results import build, result
from ._spatial import rays


@result
class Leaves:
    """Each leaf's box, its depth, the items in it, and the leaves that share a wall with it."""

    min: Floats
    max: Floats
    depths: Indices
    items: Ragged
    neighbors: Ragged


@result
class LeafCrossings:
    """Places in `Octree.leaves`, and the distances at which a ray enters and leaves them."""

    leaves: Indices
    entries: Floats
    exits: Floats


class Octree:
    """An octree whose leaves a ray walks by DDA. For hits, use `TriangleIndex(mesh, "octree")`.

    A cell is divided while it holds more than `leaf_size` items and is less than `max_depth` deep.
    """

    _inner: _native.Octree
    _recipe: tuple[str, tuple[Any, ...]]

    @classmethod
    def from_triangles(
        cls, mesh: Mesh, *, leaf_size: int | None = None, max_depth: int | None = None
    ) -> Self:
        """The items are the `surface_triangles` of a mesh."""
        return cls._build("from_triangles", (mesh, given(leaf_size=leaf_size, max_depth=max_depth)))

    @classmethod
    def from_points(
        cls, points: ArrayLike, *, leaf_size: int | None = None, max_depth: int | None = None
    ) -> Self:
        """The items are points."""
        options = given(leaf_size=leaf_size, max_depth=max_depth)
        return cls._build("from_points", (table(points, "points", 3).copy(), options))

    @classmethod
    def from_voxels(cls, corner: ArrayLike, spacing: ArrayLike, filled: ArrayLike) -> Self:
        """The items are `numpy.argwhere(filled)`, in the grid whose lowest corner is `corner`."""
        mask = numeric(filled, "filled")
        if mask.ndim != 3:
            raise Error(f"filled must have three dimensions, and has the shape {mask.shape}")
        cells = np.ascontiguousarray(np.argwhere(mask), np.uintp)
        grid = triple(corner, "corner"), triple(spacing, "spacing"), mask.shape
        return cls._build("from_voxels", (*grid, cells))

    @classmethod
    def from_voxel_mesh(cls, mesh: Mesh) -> Self:
        """The items are the equal, axis-aligned hexahedra of a mesh."""
        return cls._build("from_voxel_mesh", (mesh,))

    @classmethod
    def _build(cls, constructor: str, arguments: tuple[Any, ...]) -> Self:
        tree = cls.__new__(cls)
        tree.__setstate__((constructor, arguments))
        return tree

    def __getstate__(self) -> tuple[str, tuple[Any, ...]]:
        return self._recipe

    def __setstate__(self, recipe: tuple[str, tuple[Any, ...]]) -> None:
        constructor, (first, *rest) = self._recipe = recipe
        create: Callable[..., _native.Octree] = getattr(_native.Octree, constructor)
        takes_mesh = constructor in ("from_triangles", "from_voxel_mesh")
        self._inner = create(inner_mesh(first) if takes_mesh else first, *rest)

    @cached_property
    def leaves(self) -> Leaves:
        """All leaves, the empty ones too."""
        return build(Leaves, self._inner.leaves())

    def locate(self, points: ArrayLike) -> Indices:
        """The leaf around each point, or NO_INDEX outside the tree."""
        return self._inner.locate(table(points, "points", 3))

    def leaves_along(
        self,
        origin: ArrayLike,
        direction: ArrayLike,
        *,
        max_distance: float | None = None,
        both_ways: bool | None = None,
    ) -> LeafCrossings:
        """The leaves that one ray passes, in order."""
        ray = triple(origin, "origin"), triple(direction, "direction")
        options = given(max_distance=max_distance, both_ways=both_ways)
        return build(LeafCrossings, self._inner.leaves_along(*ray, options))

    def first_occupied(
        self, origins: ArrayLike, directions: ArrayLike, *, max_distance: float | None = None
    ) -> LeafCrossings:
        """For each ray, the first leaf that holds an item, or NO_INDEX and NaN."""
        options = given(max_distance=max_distance)
        return build(LeafCrossings, self._inner.first_occupied(*rays(origins, directions), options))
