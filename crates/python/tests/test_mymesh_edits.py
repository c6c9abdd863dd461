"""MyMesh's cleanup and edits beside ours."""

import numpy as np
import pytest
from mymesh import utils
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import meshwright as mw


def cells(nodes, rows):
    """The elements as sets of rounded positions, which do not depend on numbering."""
    nodes = np.round(np.asarray(nodes), 6) + 0.0
    return [frozenset(map(tuple, nodes[np.asarray(row)].tolist())) for row in rows]


def cells_of(mesh):
    return cells(mesh.nodes, mesh.elements)


@pytest.fixture(scope="module")
def head(shared):
    """A coarse voxel mesh of a real scan."""
    scan = mw.read_image(shared / "data/images/avg152T1.nii.gz")
    mesh = mw.voxel_mesh(mw.Image(scan.values[::6, ::6, ::6]), threshold=60)
    return mesh, mesh.nodes.copy(), mesh.elements.tolist()


def test_welding_loose_triangles(real):
    _, nodes, rows = real("spot.obj")
    # MyMesh sorts by rounded coordinates, in which -4e-19 and 0 tie.
    corners = nodes[np.ravel(rows)].round(9)
    loose = np.arange(len(corners)).reshape(-1, 3)
    ours = mw.weld(mw.Mesh(corners, loose), order="lexicographic")
    their_nodes, their_rows, inverse = utils.DeleteDuplicateNodes(corners, loose, return_inv=True)
    assert_allclose(ours.mesh.nodes, their_nodes)
    assert_array_equal(ours.mesh.elements, their_rows)
    assert_array_equal(ours.nodes.new_from_old, inverse)


def test_distance_decides_a_weld_where_mymesh_rounds():
    twins = np.array([[0.49, 0, 0], [0.51, 0, 0], [9, 9, 9]])
    assert len(utils.DeleteDuplicateNodes(twins, [[0, 1, 2]], tol=1)[0]) == 3
    assert len(mw.weld(mw.Mesh(twins), tolerance=1).mesh.nodes) == 2


def test_unused_nodes_and_relabelling(real):
    mesh, nodes, rows = real("stanford-bunny.obj")
    ours = mw.remove_unused_nodes(mesh)
    their_nodes, their_rows, kept = utils.RemoveNodes(nodes, rows)
    assert_array_equal(ours.mesh.nodes, their_nodes)
    assert_array_equal(ours.mesh.elements, their_rows)
    assert_array_equal(ours.nodes.old_from_new, kept)

    order = np.random.default_rng(0).permutation(len(nodes))
    their_nodes, their_rows = utils.RelabelNodes(nodes, rows, order)
    ours = mw.relabel_nodes(mesh, order).mesh
    assert_array_equal(ours.nodes, their_nodes)
    assert_array_equal(ours.elements, their_rows)
    with pytest.raises(mw.Error):
        mw.relabel_nodes(mesh, np.zeros(len(nodes), int))


def test_degenerate_triangles(real):
    _, nodes, rows = real("spot.obj")
    rows = [[1 if node == 0 else node for node in row] for row in rows] + [[5, 5, 9]]
    ours = mw.remove_degenerate_elements(mw.Mesh(nodes, rows)).mesh
    assert len(ours.elements) < len(rows)
    assert ours.elements.tolist() == utils.DeleteDegenerateElements(nodes, rows, strict=True)[1]


def test_collapsed_hexes_become_wedges_of_the_same_volume(real):
    mesh, nodes, rows = real("notch_stress.vtk")
    hexes = [r if len(r) == 8 else [r[i] for i in (0, 1, 2, 2, 3, 4, 5, 5)] for r in rows]
    ours = mw.reduce_collapsed_elements(mw.Mesh(nodes, hexes, "hex8")).mesh
    _, theirs = utils.CleanupDegenerateElements(nodes, hexes)
    assert sorted(map(sorted, ours.elements.tolist())) == sorted(map(sorted, theirs))
    assert ours.type_counts == mesh.type_counts
    assert_allclose(mw.element_volumes(ours), mw.element_volumes(mesh), rtol=1e-9)


def test_a_mirror_image_faces_outward_where_mymesh_turns_it_inside_out(real):
    mesh, nodes, rows = real("spot.obj")
    their_nodes, their_rows = utils.MirrorMesh(nodes, rows, x=2)
    ours = mw.mirror(mesh, x=2)
    assert_allclose(ours.nodes, their_nodes)
    assert utils.TriSurfVol(their_nodes, their_rows) == pytest.approx(-0.7182588)
    assert utils.TriSurfVol(ours.nodes.copy(), ours.elements.tolist()) == pytest.approx(0.7182588)


def test_merging_two_halves_keeps_the_values_with_their_nodes(real):
    mesh, nodes, rows = real("spot.obj")
    their_nodes, their_rows = utils.MergeMesh(nodes, rows[:3000], nodes, rows[3000:])
    halves = [mw.Mesh(nodes, r, node_fields={"x": nodes[:, 0]}) for r in (rows[:3000], rows[3000:])]
    ours = mw.merge(halves, weld=True).mesh
    assert len(ours.nodes) == len(their_nodes) == len(nodes)
    assert cells_of(ours) == cells(their_nodes, their_rows) == cells_of(mesh)
    assert_array_equal(ours.node_fields["x"], ours.nodes[:, 0])


def test_eroding_voxels(head):
    mesh, nodes, rows = head
    their_nodes, their_rows, _, _ = utils.ErodeVoxel(nodes, rows)
    assert 0 < len(their_rows) < len(rows)
    assert cells_of(mw.erode_voxels(mesh).mesh) == cells(their_nodes, their_rows)


def filled(mesh):
    """The voxels of a mesh of unit cubes, with a margin of two."""
    mask = np.zeros((30, 30, 30), bool)
    mask[tuple(np.rint(mw.centroids(mesh)).astype(int).T + 2)] = True
    return mask


def test_dilating_agrees_with_scipy_where_mymesh_throws(head):
    mesh, nodes, rows = head
    with pytest.raises(AttributeError):
        utils.DilateVoxel(nodes.tolist(), rows)
    ours, right = mw.dilate_voxels(mesh).mesh, ndimage.binary_dilation(filled(mesh))
    assert_array_equal(filled(ours), right)
    assert len(ours.elements) == right.sum()


def test_each_outer_face_gets_a_pyramid_where_mymesh_throws(head):
    mesh, nodes, rows = head
    with pytest.raises(AttributeError):
        utils.makePyramidLayer(nodes.tolist(), rows)
    faces = sum(np.diff(filled(mesh), axis=axis).sum() for axis in range(3))
    ours = mw.cover_with_pyramids(mesh).mesh
    assert ours.type_counts == {"hex8": len(rows), "pyramid5": faces}
    assert mw.element_volumes(ours).sum() == pytest.approx(len(rows) + faces / 6)


def test_turning_one_direction_onto_another(real):
    mesh, nodes, _ = real("spot.obj")
    normal, up = mw.face_normals(mesh).normals[7], np.array([0.0, 0, 1])
    theirs, _ = utils.RotateNormalToVector(nodes, normal, up)
    assert_allclose(mw.transform(mesh, mw.rotation_between(normal, up)).nodes, theirs, atol=1e-12)

    _, their_turn = utils.RotateNormalToVector(nodes, normal, -normal)
    assert not np.allclose(their_turn @ normal, -normal)
    assert_allclose(mw.rotation_between(normal, -normal)[:3, :3] @ normal, -normal, atol=1e-12)
