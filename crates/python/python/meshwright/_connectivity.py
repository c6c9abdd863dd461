"""What lies next to what."""

from collections.abc import Set
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Indices, Progress, given, indices
from ._mesh import Mesh, inner_mesh
from ._ragged import Ragged
from ._results import build, result

Contact: TypeAlias = Literal["node", "edge", "face"]


@result
class Faces:
    """The nodes and the type of each face, and the element that it belongs to."""

    faces: Ragged
    types: Array
    parents: Indices


@result
class SurfaceTopology:
    """Edges with one face, with more than two, and with two that are wound against each other."""

    boundary_edges: Indices
    non_manifold_edges: Indices
    inconsistent_edges: Indices
    closed: bool
    oriented: bool


def node_neighbors(mesh: Mesh) -> Ragged:
    """The nodes that an edge joins to each node, in rising order."""
    return Ragged._wrap(_native.node_neighbors(inner_mesh(mesh)))


def elements_at_nodes(mesh: Mesh) -> Ragged:
    """The elements that use each node, in rising order."""
    return Ragged._wrap(_native.elements_at_nodes(inner_mesh(mesh)))


def node_neighborhoods(
    mesh: Mesh,
    *,
    rings: int | None = None,
    radius: float | None = None,
    progress: Progress | None = None,
) -> Ragged:
    """The nodes that each node reaches by at most `rings` edges, without leaving its `radius`."""
    options = given(rings=rings, radius=radius, progress=progress)
    return Ragged._wrap(_native.node_neighborhoods(inner_mesh(mesh), options))


def element_neighbors(mesh: Mesh, contact: Contact) -> Ragged:
    """The other elements that share a node, an edge or a face with each element."""
    return Ragged._wrap(_native.element_neighbors(inner_mesh(mesh), contact))


def node_components(mesh: Mesh, *, barriers: ArrayLike | Set[int] = ()) -> Ragged:
    """Connected groups of nodes, largest first.

    A barrier joins nothing, and is listed in each group that it touches.
    """
    options = given(barriers=indices(barriers, "barriers"))
    return Ragged._wrap(_native.node_components(inner_mesh(mesh), options))


def element_components(
    mesh: Mesh, *, contact: Contact | None = None, barriers: ArrayLike | Set[int] = ()
) -> Ragged:
    """Groups of elements that are joined by `contact`, largest first; see `node_components`."""
    options = given(contact=contact, barriers=indices(barriers, "barriers"))
    return Ragged._wrap(_native.element_components(inner_mesh(mesh), options))


def unique_edges(mesh: Mesh) -> Indices:
    """Each edge once, as its two ends with the lower first."""
    return _native.unique_edges(inner_mesh(mesh))


def unique_faces(mesh: Mesh) -> Faces:
    """Each face once."""
    return _faces(_native.unique_faces(inner_mesh(mesh)))


def outer_faces(mesh: Mesh) -> Faces:
    """The faces on the outside of the solids, facing outward."""
    return _faces(_native.outer_faces(inner_mesh(mesh)))


def surface_faces(mesh: Mesh) -> Faces:
    """The surface elements, and the faces on the outside of the solids."""
    return _faces(_native.surface_faces(inner_mesh(mesh)))


def surface_triangles(mesh: Mesh) -> tuple[Indices, Indices]:
    """The `surface_faces` cut into triangles, and the element that each belongs to."""
    return _native.surface_triangles(inner_mesh(mesh))


def surface_topology(mesh: Mesh) -> SurfaceTopology:
    """Whether the surface is closed and consistently oriented, and the edges where it is not."""
    return build(SurfaceTopology, _native.surface_topology(inner_mesh(mesh)))


def _faces(record: dict[str, Any]) -> Faces:
    codes, rows = record["faces"]
    return build(Faces, {**record, "faces": rows, "types": np.array(_native.ELEMENT_TYPES)[codes]})
