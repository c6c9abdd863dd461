"""Peers of geometry."""

import igl
import numpy as np
import open3d as o3d
from frame import Array, PeerRun, best_time
from scipy.spatial import ConvexHull


def boxes(points: Array, counts: Array, ours: Array) -> PeerRun:
    """The boxes of several point sets, and how far the worst is above our volume for it."""
    parts = np.split(points, np.cumsum(counts)[:-1])
    clouds = [o3d.t.geometry.PointCloud(part) for part in parts]
    method = o3d.t.geometry.MethodOBBCreate.MINIMAL_JYLANKI
    create = o3d.t.geometry.OrientedBoundingBox.create_from_points
    found, seconds = best_time(
        lambda: [create(cloud.point.positions, method=method) for cloud in clouds]
    )
    excess = np.array([box.volume() for box in found]) / ours - 1
    return PeerRun("Open3D MINIMAL_JYLANKI", seconds, {"excess": excess.max()})


def convex_hull(points: Array) -> PeerRun:
    hull, seconds = best_time(lambda: ConvexHull(points))
    return PeerRun("Qhull, the convex hull alone", seconds, {"vertices": len(hull.vertices)})


def node_normals(nodes: Array, triangles: Array, ours: Array) -> PeerRun:
    faces = triangles.astype(np.int64)
    by_angle = igl.PER_VERTEX_NORMALS_WEIGHTING_TYPE_ANGLE
    normals, seconds = best_time(lambda: igl.per_vertex_normals(nodes, faces, by_angle))
    difference = np.abs(normals - ours).max()
    return PeerRun("libigl per_vertex_normals", seconds, {"difference": difference})
