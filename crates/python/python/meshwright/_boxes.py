"""Bounding boxes. Of a mesh that has elements, only the nodes that they use count."""

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Progress, floats, given, table
from ._mesh import Shape, inner_shape
from ._results import build, result


@result
class Aabb:
    """The lowest and the highest corner of a box along x, y and z."""

    min: Floats
    max: Floats


@result
class OrientedBox:
    """A box whose `axes` are rows. The 4x4 `box_from_world` aligns it with x, y and z."""

    volume: float
    extents: Floats
    center: Floats
    axes: Floats
    corners: Floats
    box_from_world: Floats


@result
class MinimumBox:
    """The smallest box that was found, and a volume that no box can go below."""

    oriented_box: OrientedBox
    lower_bound: float
    converged: bool
    cells: int
    warnings: list[str]


@result
class Rectangle:
    """A rectangle whose `axes` are rows."""

    area: float
    extents: Floats
    center: Floats
    axes: Floats
    corners: Floats


@result
class PrincipalAxes:
    """The mean of points, their `axes` as rows, and their standard deviation along each."""

    center: Floats
    axes: Floats
    deviations: Floats


def axis_aligned_box(shape: Shape) -> Aabb:
    """The box along x, y and z around a mesh or points."""
    return build(Aabb, _native.axis_aligned_box(inner_shape(shape, "points")))


def principal_box(shape: Shape) -> OrientedBox:
    """The box along the principal axes of a mesh or points."""
    return build(OrientedBox, _native.principal_box(inner_shape(shape, "points")))


def minimum_box(
    shape: Shape,
    *,
    tolerance: float | None = None,
    max_cells: int | None = None,
    progress: Progress | None = None,
) -> MinimumBox:
    """The box of least volume around a mesh or points, with a proven lower bound.

    The search ends when the bound is within the fraction `tolerance` of the volume, or after
    `max_cells` cells of rotations, which round shapes need.
    """
    options = given(tolerance=tolerance, max_cells=max_cells, progress=progress)
    return build(MinimumBox, _native.minimum_box(inner_shape(shape, "points"), options))


def minimum_rectangle(points: ArrayLike) -> Rectangle:
    """The rectangle of least area around points of shape (n, 2)."""
    return build(Rectangle, _native.minimum_rectangle(table(points, "points", 2)))


def principal_axes(points: ArrayLike, *, weights: ArrayLike | None = None) -> PrincipalAxes:
    """The directions along which points spread, from the most to the least."""
    weights = None if weights is None else floats(weights, "weights")
    return build(PrincipalAxes, _native.principal_axes(table(points, "points", 3), weights))
