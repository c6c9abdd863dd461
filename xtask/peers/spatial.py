"""Peers of spatial and projection: Embree, through Open3D's RaycastingScene.

Its inputs are turned into single-precision tensors before the clock starts.
"""

from typing import Any

import numpy as np
import open3d as o3d
from frame import Array, PeerRun, best_time

NAME = "Embree (Open3D)"


def tensor(*columns: Array) -> Any:
    return o3d.core.Tensor(np.hstack(columns).astype(np.float32))


def new_scene(nodes: Any, triangles: Any) -> Any:
    """Embree builds its index at the first query."""
    scene = o3d.t.geometry.RaycastingScene()
    scene.add_triangles(nodes, triangles)
    return scene


def outcome(seconds: float, distances: Array) -> PeerRun:
    found = distances[np.isfinite(distances)].astype(np.float64)
    return PeerRun(NAME, seconds, {"found": len(found), "mean": found.mean()})


def along(nodes: Array, triangles: Array, points: Array, directions: Array) -> PeerRun:
    surface = tensor(nodes), o3d.core.Tensor(triangles)
    ways = tensor(points, directions), tensor(points, -directions)

    def project() -> list[Any]:
        scene = new_scene(*surface)
        return [scene.cast_rays(rays) for rays in ways]

    casts, seconds = best_time(project)
    return outcome(seconds, np.minimum(*(cast["t_hit"].numpy() for cast in casts)))


def closest(nodes: Array, triangles: Array, points: Array) -> PeerRun:
    surface, queries = (tensor(nodes), o3d.core.Tensor(triangles)), tensor(points)
    found, seconds = best_time(lambda: new_scene(*surface).compute_closest_points(queries))
    return outcome(seconds, np.linalg.norm(found["points"].numpy() - points, axis=1))


def cast(nodes: Array, triangles: Array, points: Array, directions: Array) -> PeerRun:
    scene = new_scene(tensor(nodes), o3d.core.Tensor(triangles))
    rays = tensor(points, directions)
    scene.cast_rays(rays[:1])
    hits, seconds = best_time(lambda: scene.cast_rays(rays))
    return outcome(seconds, hits["t_hit"].numpy())
