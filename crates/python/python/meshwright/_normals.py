"""Normals and sharp features."""

from typing import Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Indices, Progress, given, table
from ._mesh import Mesh, inner_mesh
from ._results import build, result


@result
class FaceNormals:
    """A unit normal for each element, or zero where it has none, and the faces of no area."""

    normals: Floats
    degenerate_elements: Indices


@result
class NodeNormals:
    """A unit normal for each node, or zero for the `undefined_nodes`.

    No direction sees the `hidden_nodes` from all their faces; only the most-visible methods look
    for those. The `degenerate_elements` have no area, and were left out.
    """

    normals: Floats
    undefined_nodes: Indices
    hidden_nodes: Indices
    degenerate_elements: Indices


@result
class PointNormals:
    """A unit normal for each point, or zero for the `undefined_points`."""

    normals: Floats
    undefined_points: Indices


@result
class SharpFeatures:
    """The sharp edges, the nodes where more than two of them meet, and their other nodes."""

    edges: Indices
    corners: Indices
    edge_nodes: Indices


def face_normals(mesh: Mesh) -> FaceNormals:
    """The normal of each surface element."""
    return build(FaceNormals, _native.face_normals(inner_mesh(mesh)))


def node_normals(
    mesh: Mesh,
    *,
    method: Literal["angle", "average", "area", "most-visible", "most-visible-iterative"]
    | None = None,
) -> NodeNormals:
    """The normal at each node of the surface, from those of its faces."""
    return build(NodeNormals, _native.node_normals(inner_mesh(mesh), given(method=method)))


def point_normals(
    points: ArrayLike,
    *,
    neighbors: int | None = None,
    viewpoint: ArrayLike | None = None,
    progress: Progress | None = None,
) -> PointNormals:
    """Consistently oriented normals of a point cloud, each from a plane through `neighbors` points.

    With a `viewpoint`, such as the scanner's place, all normals face it.
    """
    options = given(neighbors=neighbors, viewpoint=viewpoint, progress=progress)
    return build(PointNormals, _native.point_normals(table(points, "points", 3), options))


def sharp_features(
    mesh: Mesh, *, angle_degrees: float | None = None, include_boundary: bool | None = None
) -> SharpFeatures:
    """The edges whose faces' normals differ by more than an angle, and if asked the open rims."""
    options = given(angle_degrees=angle_degrees, include_boundary=include_boundary)
    return build(SharpFeatures, _native.sharp_features(inner_mesh(mesh), options))
