"""Our own Python package, and MyMesh. Each side starts from its own form of the mesh."""

import numpy as np
from frame import Array, PeerRun, best_time
from mymesh import utils

import meshwright as mw


def projection(nodes: Array, triangles: Array, points: Array, directions: Array) -> PeerRun:
    mesh = mw.Mesh(nodes, triangles)
    return PeerRun("ours", best_time(lambda: mw.project_along(mesh, points, directions))[1])


def mapping(nodes: Array, triangles: Array, points: Array, **_: Array) -> PeerRun:
    mesh, cloud = mw.Mesh(nodes, triangles, node_fields={"height": nodes[:, 2]}), mw.Mesh(points)
    _values, seconds = best_time(lambda: mw.map_fields(mesh, cloud).mesh.node_fields["height"])
    return PeerRun("ours", seconds)


def normals(nodes: Array, triangles: Array, **_: Array) -> PeerRun:
    mesh = mw.Mesh(nodes, triangles)
    return PeerRun("ours", best_time(lambda: mw.node_normals(mesh))[1])


def node_neighbors(nodes: Array, triangles: Array, **_: Array) -> PeerRun:
    mesh = mw.Mesh(nodes, triangles)
    return PeerRun("ours", best_time(lambda: mw.node_neighbors(mesh))[1])


def mymesh_projection(nodes: Array, triangles: Array, points: Array, directions: Array) -> PeerRun:
    rows = triangles.astype(np.int64)
    theirs, seconds = best_time(lambda: utils.Project2Surface(points, directions, nodes, rows))
    ours = mw.project_along(mw.Mesh(nodes, rows), points, directions).points
    landed = np.einsum("ij,ijk->ik", theirs[:, 1:], nodes[rows[theirs[:, 0].astype(int)]])
    agreement = np.mean(np.linalg.norm(landed - ours, axis=1) < 1e-6 * np.ptp(nodes))
    return PeerRun("MyMesh Project2Surface", seconds, {"agreement": agreement})


def mymesh_normals(nodes: Array, triangles: Array, **_: Array) -> PeerRun:
    rows = triangles.astype(np.int64)

    def work() -> Array:
        around, faces = utils.getElemConnectivity(nodes, rows), utils.CalcFaceNormal(nodes, rows)
        return np.asarray(utils.Face2NodeNormal(nodes, rows, around, faces))

    theirs, seconds = best_time(work)
    ours = mw.node_normals(mw.Mesh(nodes, rows)).normals
    agreement = np.mean(np.linalg.norm(theirs - ours, axis=1) < 1e-6)
    return PeerRun("MyMesh Face2NodeNormal, with its inputs", seconds, {"agreement": agreement})


def mymesh_node_neighbors(nodes: Array, triangles: Array, **_: Array) -> PeerRun:
    rows = triangles.astype(np.int64)
    theirs, seconds = best_time(lambda: utils.getNodeNeighbors(nodes, rows))
    ours = mw.node_neighbors(mw.Mesh(nodes, rows)).tolist()
    agreement = np.mean([sorted(a) == b for a, b in zip(theirs, ours, strict=True)])
    return PeerRun("MyMesh getNodeNeighbors", seconds, {"agreement": agreement})
