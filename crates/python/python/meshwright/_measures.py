"""Areas, volumes and summaries."""

import numpy as np

from . import _native
from ._arrays import Floats, Indices
from ._boxes import Aabb
from ._mesh import Mesh, inner_mesh
from ._results import build, result


@result
class Measures:
    """The size of a mesh. Where there is no `volume`, `no_volume_reason` says why."""

    area: float
    volume: float | None
    no_volume_reason: str | None
    closed: bool
    oriented: bool
    inverted_elements: Indices
    center_of_mass: Floats | None
    warnings: list[str]


@result
class Description:
    """The report of `meshwright info`. Fields have their components, and sets their sizes."""

    kind: str
    nodes: int
    unused_nodes: int
    elements: int
    element_types: dict[str, int]
    bounds: Aabb | None
    area: float
    volume: float | None
    no_volume_reason: str | None
    center_of_mass: Floats | None
    inverted_elements: int
    closed: bool
    oriented: bool
    boundary_edges: int
    non_manifold_edges: int
    components: int
    node_fields: dict[str, int]
    element_fields: dict[str, int]
    node_sets: dict[str, int]
    element_sets: dict[str, int]
    warnings: list[str]


def describe(mesh: Mesh) -> Description:
    """Counts, measures and checks a mesh."""
    return build(Description, _native.describe(inner_mesh(mesh)))


def measure(mesh: Mesh) -> Measures:
    """The area, the volume and the centre of mass, and what is wrong with them."""
    return build(Measures, _native.measure(inner_mesh(mesh)))


def centroids(mesh: Mesh) -> Floats:
    """The centroid of each element."""
    return _native.centroids(inner_mesh(mesh))


def element_areas(mesh: Mesh) -> Floats:
    """The area of each surface element, and 0 for the others."""
    return _native.element_areas(inner_mesh(mesh))


def element_volumes(mesh: Mesh) -> Floats:
    """The volume of each solid element, negative if it is inverted, and 0 for the others."""
    return _native.element_volumes(inner_mesh(mesh))


def area(mesh: Mesh) -> float:
    """The area of the surface elements and of the solids' outside."""
    return _native.area(inner_mesh(mesh))


def volume(mesh: Mesh) -> float:
    """The volume of the solids, where inverted ones do not cancel, or else `enclosed_volume`."""
    return _native.volume(inner_mesh(mesh))


def enclosed_volume(mesh: Mesh) -> float:
    """The volume inside the surface. Raises Error if it is open or inconsistently oriented."""
    return _native.enclosed_volume(inner_mesh(mesh))


def center_of_mass(mesh: Mesh) -> Floats | None:
    """The centre of mass at uniform density, or None for an empty mesh."""
    center = _native.center_of_mass(inner_mesh(mesh))
    return None if center is None else np.array(center)
