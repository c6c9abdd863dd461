"""MyMesh's normals, measures, boxes and projection beside ours."""

import numpy as np
import pytest
from mymesh import utils
from numpy.testing import assert_allclose, assert_array_equal

import meshwright as mw


def their_normals(nodes, rows, method):
    around, faces = utils.getElemConnectivity(nodes, rows), utils.CalcFaceNormal(nodes, rows)
    return np.asarray(utils.Face2NodeNormal(nodes, rows, around, faces, method=method))


def test_centroids_and_face_normals(real):
    mesh, nodes, rows = real("rocker-arm.obj")
    assert_allclose(mw.centroids(mesh), utils.Centroids(nodes, rows), atol=1e-14)
    assert_allclose(mw.face_normals(mesh).normals, utils.CalcFaceNormal(nodes, rows), atol=1e-9)


def test_the_normals_of_warped_quads_have_unit_length_unlike_mymesh(real):
    mesh, nodes, rows = real("spot_quads.obj")
    assert np.linalg.norm(utils.CalcFaceNormal(nodes, rows), axis=1).min() < 0.99
    a, b, c, d = nodes[np.transpose(rows)]
    across = np.cross(c - a, d - b)
    expected = across / np.linalg.norm(across, axis=1, keepdims=True)
    assert_allclose(mw.face_normals(mesh).normals, expected, atol=1e-12)


@pytest.mark.parametrize(("ours", "theirs"), [("angle", "Angle"), ("average", "Average")])
def test_node_normals(real, ours, theirs):
    mesh, nodes, rows = real("spot.obj")
    normals = mw.node_normals(mesh, method=ours).normals
    assert_allclose(normals, their_normals(nodes, rows, theirs), atol=1e-7)


def test_most_visible_normals_see_their_faces_at_least_as_well(real):
    mesh, nodes, rows = real("spot.obj")
    faces, around = utils.CalcFaceNormal(nodes, rows), utils.getElemConnectivity(nodes, rows)

    def worst(normals):
        return np.array([min(faces[at] @ n) for at, n in zip(around, normals, strict=True)])

    ours = worst(mw.node_normals(mesh, method="most-visible").normals)
    theirs = worst(their_normals(nodes, rows, "MostVisible"))
    assert not (ours < theirs - 1e-9).any()
    assert np.nanmedian(ours - theirs) < 1e-9


def test_sharp_features(real):
    mesh, nodes, rows = real("fandisk.obj")
    edge_nodes, corners = utils.DetectFeatures(nodes, rows)
    ours = mw.sharp_features(mesh)
    assert (ours.edge_nodes.tolist(), ours.corners.tolist()) == (edge_nodes, corners)


def test_the_volume_of_a_surface_survives_a_move_unlike_in_mymesh(real):
    mesh, nodes, rows = real("spot.obj")
    assert mw.enclosed_volume(mesh) == pytest.approx(utils.TriSurfVol(nodes, rows))
    assert utils.TriSurfVol(nodes + 1e6, rows) != pytest.approx(0.7182588, rel=0.1)
    assert mw.enclosed_volume(mesh.with_nodes(nodes + 1e6)) == pytest.approx(0.7182588)
    with pytest.raises(mw.Error, match="open"):
        mw.enclosed_volume(real("stanford-bunny.obj")[0])


def test_the_volume_of_tets(real):
    mesh, nodes, _ = real("bracket_tet10.vtu")
    corners = np.asarray(mesh.elements)[:, :4]
    assert mw.volume(mw.Mesh(nodes, corners)) == pytest.approx(utils.TetMeshVol(nodes, corners))


def test_boxes(real):
    mesh, nodes, _ = real("footbones.ply")
    box = mw.axis_aligned_box(mesh)
    assert_array_equal([box.min, box.max], utils.AABB(nodes)[[0, 6]])

    def their_volume(points):
        corners, turn = utils.MVBB(points, return_matrix=True)
        return np.ptp(corners @ turn.T, axis=0).prod()

    volume = mw.minimum_box(mesh).oriented_box.volume
    assert volume == pytest.approx(132.3426999)
    assert volume <= their_volume(nodes) < 1.05 * volume

    tet = np.array([[0.0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]])
    assert their_volume(tet) == pytest.approx(2)
    assert mw.minimum_box(tet).oriented_box.volume == pytest.approx(1)


def test_the_smallest_rectangle(real):
    flat = real("spot.obj")[1][:, 1:].copy()
    a, b, _, d = utils.MVBB(flat)[:4]
    area = np.linalg.norm(b - a) * np.linalg.norm(d - a)
    assert mw.minimum_rectangle(flat).area == pytest.approx(area)


def test_barycentric_coordinates(real):
    _, nodes, rows = real("spot.obj")
    triangles = nodes[rows]
    right = np.random.default_rng(0).dirichlet(np.ones(3), len(rows))
    points = np.einsum("ij,ijk->ik", right, triangles)
    ours = mw.triangle_weights(triangles, points)
    assert_allclose(ours, right, atol=1e-10)
    assert_allclose(ours, np.transpose(utils.BaryTris(triangles, points)), atol=1e-10)
    assert_allclose(ours[0], utils.BaryTri(triangles[0], points[0]))
    tet, point = nodes[[0, 500, 1500, 2500]], nodes.mean(axis=0)
    assert_allclose(mw.tet_weights(tet, point)[0], utils.BaryTet(tet, point))


@pytest.fixture(scope="module")
def shells(real):
    """Spot, and a part of a rough copy of it, with its normals."""
    mesh, nodes, rows = real("spot.obj")
    rough = nodes + np.random.default_rng(0).normal(0, 0.002, nodes.shape)
    copy = mw.remove_unused_nodes(mw.Mesh(rough, rows[:600])).mesh
    return mesh, copy, mw.node_normals(copy).normals


def arrays(mesh):
    return mesh.nodes.copy(), np.asarray(mesh.elements, int)


def test_projection(shells):
    mesh, copy, normals = shells
    theirs = utils.Project2Surface(copy.nodes.copy(), normals, *arrays(mesh))
    ours = mw.project_along(mesh, copy.nodes, normals)
    assert_array_equal(ours.elements, theirs[:, 0])
    corners = mesh.nodes[np.asarray(mesh.elements)[ours.elements]]
    assert_allclose(ours.points, np.einsum("ij,ijk->ik", theirs[:, 1:], corners), atol=1e-9)


def test_the_limit_holds_behind_a_point_too_unlike_in_mymesh(shells):
    mesh, copy, normals = shells
    theirs = utils.Project2Surface(
        copy.nodes.copy(), normals, *arrays(mesh), tol=0.001, Octree=None
    )
    is_far = np.abs(mw.project_along(mesh, copy.nodes, normals).distances) > 0.001
    assert (theirs[is_far, 1] >= 0).any()
    ours = mw.project_along(mesh, copy.nodes, normals, max_distance=0.001)
    assert_array_equal(ours.elements == mw.NO_INDEX, is_far)


def test_mapping(shells):
    mesh, copy, _ = shells
    values = np.sin(5 * mesh.nodes[:, 2])
    ours = mw.Mapping(mesh, copy, mode="normal")
    theirs = utils.SurfMapping(*arrays(copy), *arrays(mesh), Octree=None)
    assert_array_equal(ours.source_elements(), theirs[:, 0])
    theirs = utils.ValueMapping(*arrays(mesh), values, *arrays(copy), MappingMatrix=theirs)
    assert_allclose(ours.apply(values), theirs, atol=1e-7)
