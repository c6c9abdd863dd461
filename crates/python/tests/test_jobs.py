"""Each group of functions, through the package, against closed forms."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import meshwright as mw


def test_the_main_job_turns_vectors_and_keeps_the_target(result, pose):
    result = result.with_field("x", result.nodes[:, 0])
    target = mw.transform(mw.Mesh(result.nodes, result.elements), pose)
    outcome = mw.align_and_map(result, target, fields=["x", "displacement"], register={"seed": 1})
    mapped = outcome.mapped.mesh
    assert_array_equal(mapped.nodes, target.nodes)
    assert set(mapped.node_fields) == {"x", "displacement", "map_distance"}
    assert_allclose(mapped.node_fields["x"], result.nodes[:, 0], atol=1e-6)
    turned = result.node_fields["displacement"] @ pose[:3, :3].T
    assert_allclose(mapped.node_fields["displacement"], turned, atol=1e-9)
    assert mw.align_and_compare(result, target).deviation.hausdorff < 1e-6


def test_an_unreliable_fit_warns_and_maps_nothing(result):
    noise = np.random.default_rng(0).random((2000, 3)) * 80
    with pytest.warns(mw.MeshwrightWarning, match="cannot be trusted"):
        outcome = mw.align_and_map(result, noise)
    assert (outcome.alignment.reliable, outcome.mapped) == (False, None)


def test_a_saved_mapping_leaves_misses_as_nan(cube, tmp_path):
    with pytest.warns(mw.MeshwrightWarning, match="1 of"):
        mapping = mw.Mapping(cube, [[0.25, 0.5, 0.5], [9, 9, 9]], max_distance=1)
    mapping.save(tmp_path / "mapping.json")
    loaded = mw.Mapping.load(tmp_path / "mapping.json")
    assert_allclose(loaded.apply(cube.nodes[:, 0]), [0.25, np.nan])
    assert_array_equal(loaded.apply([7], "element"), [7, np.nan])
    assert_array_equal(loaded.distances, [0, np.nan])
    assert (loaded.mode, loaded.mapped, loaded.unmapped) == ("volume", 1, 1)


def test_fields_and_deviation_in_one_place(cube):
    source = cube.with_field("z", cube.nodes[:, 2])
    mapped = mw.map_fields(source, [[0.5, 0.5, 0.3]], fields="z")
    assert_allclose(mapped.mesh.node_fields["z"], [0.3])
    assert_allclose(mw.compare(cube, [[0.5, 0.5, 0.9], [0.5, 0.5, 3]]).distances, [-0.1, 2])
    assert_allclose(mw.project_closest(cube, [2, 0.5, 0.5]).points, [[1, 0.5, 0.5]])


def test_landmarks_and_matrix_files(cube, pose, tmp_path):
    fit = mw.fit_landmarks(mw.transform(cube, pose).nodes, cube.nodes, weights=np.ones(8))
    mw.write_transform(tmp_path / "pose.txt", fit.fixed_from_moving)
    assert_allclose(mw.read_transform(tmp_path / "pose.txt"), pose, atol=1e-12)


@pytest.mark.parametrize("kind", ["bvh", "octree", "brute-force"])
def test_rays(cube, kind):
    index = mw.TriangleIndex(cube, kind)
    origins = [[0.5, 0.5, -2], [5, 5, -2]]
    hits = index.nearest_hits(origins, [0, 0, 1])
    assert_allclose(hits.distances, [2, np.nan])
    assert hits.triangles[1] == mw.NO_INDEX
    every = index.all_hits(origins, [0, 0, 1])
    assert (every.offsets.tolist(), every.distances.tolist()) == ([0, 2, 2], [2, 3])
    assert_allclose(index.closest_points(origins).points, [[0.5, 0.5, 0], [1, 1, 0]])
    with pytest.raises(mw.Error, match="max_distance"):
        index.nearest_hits(origins, [0, 0, 1], max_distance=-1)


def test_neighbours_cells_and_leaves(cube):
    index = mw.PointIndex(cube.nodes)
    assert index.k_nearest([0.1, 0, 0], 2).indices.tolist() == [[0, 1]]
    assert index.within([0, 0, 0], 1.1).distances.tolist() == [[0, 1, 1, 1]]
    local = mw.SolidIndex(cube).locate([0.1, 0.2, 0.3]).local
    assert_allclose(mw.shape_functions("hex8", local) @ cube.nodes, [[0.1, 0.2, 0.3]])

    ray = [-1, 0.5, 0.5], [1, 0, 0]
    walk = mw.grid_cells([0, 0, 0], [1, 1, 1], (2, 1, 1), *ray)
    assert (walk.cells.tolist(), walk.entries.tolist()) == ([[0, 0, 0], [1, 0, 0]], [1, 2])
    filled = np.zeros((4, 4, 4), bool)
    filled[2, 0, 0] = True
    tree = mw.Octree.from_voxels([0, 0, 0], [1, 1, 1], filled)
    (leaf,) = tree.first_occupied(*ray).leaves
    assert_array_equal([tree.leaves.min[leaf], tree.leaves.max[leaf]], [[2, 0, 0], [3, 1, 1]])
    assert leaf in tree.leaves_along(*ray).leaves
    tree = mw.Octree.from_points(cube.nodes, leaf_size=1)
    assert [tree.leaves.items[at][0] for at in tree.locate(cube.nodes)] == list(range(8))
    assert set(mw.Octree.from_triangles(cube).leaves.items.values) == set(range(12))


def test_the_parts_and_measures_of_a_cube(cube):
    assert (len(mw.unique_edges(cube)), len(mw.surface_triangles(cube)[0])) == (12, 12)
    for faces in (mw.unique_faces(cube), mw.outer_faces(cube), mw.surface_faces(cube)):
        assert (faces.types.tolist(), np.shape(faces.faces)) == (["quad4"] * 6, (6, 4))
    surface = mw.outer_surface(cube).mesh
    assert_allclose(mw.element_areas(surface), np.ones(6))
    assert len(mw.surface_topology(mw.select_elements(surface, [0]).mesh).boundary_edges) == 4
    twice = mw.merge([cube, cube]).mesh
    cleaned = mw.clean(twice)
    assert (cleaned.merged_nodes, cleaned.removed_elements) == (8, 1)
    assert len(mw.remove_duplicate_elements(mw.weld(twice).mesh).mesh.elements) == 1
    assert mw.describe(twice).components == 2
    assert_allclose(mw.center_of_mass(mw.mirror(cube, [0, 0, 2], [0, 0, 1])), [0.5, 0.5, 3.5])
    long = cube.nodes * [1, 5, 2]
    assert_allclose(mw.principal_axes(long).deviations, [2.5, 1, 0.5])
    assert mw.principal_box(long).volume == pytest.approx(10)
    floor = np.random.default_rng(0).random((50, 3)) * [1, 1, 0]
    assert_allclose(mw.point_normals(floor, viewpoint=[0, 0, -1]).normals[:, 2], -1)


def test_every_picture_is_drawn(result, pose, tmp_path):
    moved = mw.transform(result, pose)
    image = mw.Image(np.pad(np.ones((4, 6, 8)), 3))
    box = mw.principal_box(result)
    grey = mw.map_image(image, [[4, 4, 4], [1, 1, 1]], name="grey").mesh
    pictures = [
        mw.draw_mesh(result, field="stress", range=(0, 300), width=300),
        mw.draw_image(image, width=300),
        mw.draw_mapping(result, moved, np.linalg.inv(pose), width=300),
        mw.draw_mapping(image, grey, field="grey", width=300),
        mw.draw_registration(moved, result, pose, width=300),
        mw.draw_alignment(result, pose, width=300),
        mw.draw_image_alignment(image, image, width=300),
        mw.draw_box(result, box, width=300),
        mw.draw_deviation(moved, mw.compare(result, moved), width=300),
    ]
    for picture in pictures:
        assert picture.pixels.shape[1:] == (300, 3)
        assert picture.pixels.std() > 10
    pictures[0].save(tmp_path / "part.png")
    assert (tmp_path / "part.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_examples_run(samples, tmp_path, monkeypatch):
    page = (samples.parent / "python.md").read_text(encoding="utf-8")
    (tmp_path / "docs").symlink_to(samples.parent)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert "stress" in mw.read_mesh("mapped.vtu").node_fields
