"""Cleanup and edits. Fields and named sets stay with their nodes and elements."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Progress, given, indices, square, triple
from ._connectivity import Contact
from ._errors import Error, warn
from ._mesh import Mesh, inner_mesh
from ._ragged import IndexMap
from ._results import build, result


@result
class Edited:
    """The new mesh, what became of the nodes and the elements, and what was lost."""

    mesh: Mesh
    nodes: IndexMap
    elements: IndexMap
    warnings: list[str]


@result
class Cleaned(Edited):
    """A cleaned mesh, and how much changed."""

    merged_nodes: int
    removed_nodes: int
    removed_elements: int
    changed_elements: int


def clean(
    mesh: Mesh,
    *,
    tolerance: float | None = None,
    min_angle_degrees: float | None = None,
    progress: Progress | None = None,
) -> Cleaned:
    """Welds, reduces collapsed elements, and removes duplicate, degenerate and unused parts.

    The options are those of `weld` and `remove_degenerate_elements`.
    """
    options = given(tolerance=tolerance, min_angle_degrees=min_angle_degrees, progress=progress)
    return build(Cleaned, _native.clean(inner_mesh(mesh), options))


def weld(
    mesh: Mesh,
    *,
    tolerance: float | None = None,
    order: Literal["original", "lexicographic"] | None = None,
) -> Edited:
    """Merges nodes that are no further apart than `tolerance`, by default a tiny share of the size.

    A chain of such nodes becomes its first node. The others keep their order, unless `order` says.
    """
    return build(Edited, _native.weld(inner_mesh(mesh), given(tolerance=tolerance, order=order)))


def remove_degenerate_elements(mesh: Mesh, *, min_angle_degrees: float | None = None) -> Edited:
    """Removes elements whose repeated corners leave no length, area or volume.

    With `min_angle_degrees`, thinner triangles go too, and a closed surface stays closed.
    """
    options = given(min_angle_degrees=min_angle_degrees)
    return build(Edited, _native.remove_degenerate_elements(inner_mesh(mesh), options))


def reduce_collapsed_elements(mesh: Mesh) -> Edited:
    """Gives elements with repeated corners their true type, and keeps their volume."""
    return build(Edited, _native.reduce_collapsed_elements(inner_mesh(mesh)))


def remove_unused_nodes(mesh: Mesh) -> Edited:
    """Removes the nodes that no element uses."""
    return build(Edited, _native.remove_unused_nodes(inner_mesh(mesh)))


def remove_duplicate_elements(mesh: Mesh) -> Edited:
    """Keeps the first of the elements that have one type and the same nodes."""
    return build(Edited, _native.remove_duplicate_elements(inner_mesh(mesh)))


def relabel_nodes(mesh: Mesh, new_from_old: ArrayLike) -> Edited:
    """Gives node i the index `new_from_old[i]`, which must be a permutation."""
    order = indices(new_from_old, "new_from_old")
    return build(Edited, _native.relabel_nodes(inner_mesh(mesh), order))


def select_elements(mesh: Mesh, elements: ArrayLike) -> Edited:
    """The mesh of the elements with these indices."""
    return build(Edited, _native.select_elements(inner_mesh(mesh), indices(elements, "elements")))


def outer_surface(mesh: Mesh) -> Edited:
    """The mesh of the surface elements and of the solids' outside, facing outward."""
    return build(Edited, _native.outer_surface(inner_mesh(mesh)))


def transform(mesh: Mesh, new_from_old: ArrayLike) -> Mesh:
    """The mesh moved by a 4x4 matrix. Vectors, normals and tensors turn with it."""
    moved, warnings = _native.transform(inner_mesh(mesh), square(new_from_old, "new_from_old"))
    warn(warnings)
    return Mesh._wrap(moved)


def mirror(
    mesh: Mesh,
    point: ArrayLike | None = None,
    normal: ArrayLike | None = None,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
) -> Mesh:
    """The mirror image in the plane of `point` and `normal`, and in the planes x, y or z = value.

    Volumes stay positive, and normals outward.
    """
    pairs = zip(np.eye(3), (x, y, z), strict=True)
    planes = [reflection(axis * at, axis) for axis, at in pairs if at is not None]
    if point is not None and normal is not None:
        planes.insert(0, reflection(point, normal))
    elif point is not None or normal is not None or not planes:
        raise Error("a plane needs a point and a normal, or x, y or z")
    for plane in planes:
        mesh = transform(mesh, plane)
    return mesh


def reflection(point: ArrayLike, normal: ArrayLike) -> Floats:
    """The 4x4 matrix that mirrors in a plane."""
    return np.array(_native.reflection(triple(point, "point"), triple(normal, "normal")))


def rotation_between(start: ArrayLike, end: ArrayLike) -> Floats:
    """The 4x4 matrix of the shortest turn about the origin from one direction to another."""
    return np.array(_native.rotation_between(triple(start, "start"), triple(end, "end")))


def merge(
    meshes: Iterable[Mesh], *, weld: bool | None = None, tolerance: float | None = None
) -> Edited:
    """Joins meshes, with their fields and sets by name, and welds them if asked."""
    inner = [inner_mesh(mesh) for mesh in meshes]
    return build(Edited, _native.merge(inner, given(weld=weld, tolerance=tolerance)))


def dilate_voxels(
    mesh: Mesh,
    *,
    layers: int | None = None,
    contact: Contact | None = None,
    progress: Progress | None = None,
) -> Edited:
    """Adds layers of the voxels that have `contact` with a voxel mesh."""
    options = given(layers=layers, contact=contact, progress=progress)
    return build(Edited, _native.dilate_voxels(inner_mesh(mesh), options))


def erode_voxels(
    mesh: Mesh,
    *,
    layers: int | None = None,
    contact: Contact | None = None,
    progress: Progress | None = None,
) -> Edited:
    """Removes layers of the solids that have `contact` with the outside."""
    options = given(layers=layers, contact=contact, progress=progress)
    return build(Edited, _native.erode_voxels(inner_mesh(mesh), options))


def cover_with_pyramids(mesh: Mesh, *, height: float | None = None) -> Edited:
    """Stands a pyramid on each outer quadrilateral, half a voxel high unless `height` says."""
    return build(Edited, _native.cover_with_pyramids(inner_mesh(mesh), given(height=height)))
