"""Whatever callers pass works, or gives a clear error."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import meshwright as mw

NODES = [[0, 0, 0], [2, 0, 0], [0, 3, 0], [0, 0, 4]]
FACES = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]


def layouts(values, dtype):
    array = np.array(values, dtype)
    unaligned = np.frombuffer(b" " + array.tobytes(), dtype, offset=1).reshape(array.shape)
    strided = np.repeat(array, 2, axis=1)[:, ::2]
    return [array, np.asfortranarray(array), strided, array[::-1].copy()[::-1], unaligned]


@pytest.mark.parametrize("real", ["f2", "f4", ">f8", "i2", "u8"])
@pytest.mark.parametrize("whole", ["i1", "u2", ">i4", "u4", "i8", "u8"])
def test_arrays_of_any_type_and_layout(real, whole):
    for nodes, faces in zip(layouts(NODES, real), layouts(FACES, whole), strict=True):
        assert mw.volume(mw.Mesh(nodes, faces)) == pytest.approx(4)
        assert_array_equal(mw.axis_aligned_box(nodes).max, [2, 3, 4])


def test_lists_of_mixed_elements():
    mesh = mw.Mesh(NODES, [[0, 1], (0, 1, 2), np.arange(4)], ["line2", "tri3", "tet4"])
    assert mesh.types.tolist() == ["line2", "tri3", "tet4"]
    assert mesh.elements.tolist() == [[0, 1], [0, 1, 2], [0, 1, 2, 3]]
    assert (mesh.kind, mw.Mesh([]).kind) == ("mixed", "points")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mw.Mesh([[0, 0]]), r"nodes must have the shape \(n, 3\)"),
        (lambda: mw.Mesh([[0, 0, np.nan]]), "finite"),
        (lambda: mw.Mesh([[0, 0, 1j]]), "real numbers"),
        (lambda: mw.Mesh([[0, 0, 0], [1]]), "rectangular"),
        (lambda: mw.Mesh(NODES, [[0, 1, 4]]), "node 4"),
        (lambda: mw.Mesh(NODES, [[0, 1, -1]]), "-1"),
        (lambda: mw.Mesh(NODES, [[0, 1, 2**32]]), "4294967296"),
        (lambda: mw.Mesh(NODES, [[0, 1, 2.5]]), "integers"),
        (lambda: mw.Mesh(NODES, [0, 1, 2]), "list of lists"),
        (lambda: mw.Mesh(NODES, FACES, "triangle"), "tri3"),
        (lambda: mw.Mesh(NODES, FACES, "tet4"), "tet4"),
        (lambda: mw.Mesh(NODES, node_fields={"heat": [1, 2]}), "heat"),
        (lambda: mw.Mesh(NODES, node_fields={"u": mw.Field([1] * 4, "vector")}), "3"),
        (lambda: mw.Mesh(NODES, node_fields={"heat": [1] * 4}).field("cold"), "heat"),
        (lambda: mw.Mesh(NODES, node_sets={"rim": [7]}), "rim"),
        (lambda: mw.weld(mw.Mesh(NODES), order="sorted"), "order.*lexicographic"),
        (lambda: mw.weld(mw.Mesh(NODES), tolerance=-1), "tolerance"),
        (lambda: mw.register(NODES, NODES, icp={"trim": "all"}), "icp.trim"),
        (lambda: mw.register(NODES, NODES, voxels=1), "voxels"),
        (lambda: mw.transform(mw.Mesh(NODES), np.eye(3)), "4x4"),
        (lambda: mw.project_along(mw.Mesh(NODES, FACES), NODES, NODES[:2]), "4 and 2"),
        (lambda: mw.Ragged.from_parts([0, 3], [1, 2]), "offsets"),
        (lambda: mw.Image(np.zeros((2, 2))), "three dimensions"),
        (lambda: mw.Image(np.zeros((2, 2, 2)), spacing=[1, 0, 1]), "spacing"),
        (lambda: mw.set_threads(0), "one thread"),
    ],
)
def test_a_wrong_input_names_its_cause(call, message):
    with pytest.raises(mw.Error, match=message):
        call()


def test_a_wrong_kind_of_argument_says_what_is_needed():
    with pytest.raises(TypeError, match=r"meshwright\.Mesh is needed, not list"):
        mw.node_normals(NODES)


def test_a_bad_file_is_named(tmp_path):
    (tmp_path / "cut.ply").write_text("ply\nformat ascii 1.0\nelement vertex 9\n")
    for name in ("missing.stl", "cut.ply"):
        with pytest.raises(mw.FileError, match=name):
            mw.read_mesh(tmp_path / name)


def test_what_a_format_drops_is_a_warning_at_the_callers_line(result, tmp_path):
    with pytest.warns(mw.MeshwrightWarning) as caught:
        written = mw.write_mesh(tmp_path / "part.stl", result)
    assert [str(warning.message) for warning in caught] == written.warnings
    assert "stress" in "".join(written.warnings)
    assert caught[0].filename == __file__


def test_a_mesh_cannot_be_changed_by_accident():
    nodes = np.array(NODES, float)
    mesh = mw.Mesh(nodes, FACES, node_fields={"heat": [1, 2, 3, 4]})
    nodes *= 2
    assert mw.volume(mesh) == pytest.approx(4)
    for array in (mesh.nodes, mesh.elements.values, mesh.node_fields["heat"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError, match="never changes"):
        mesh.nodes = nodes
    with pytest.raises(TypeError):
        mesh.node_fields["cold"] = [0, 0, 0, 0]
    changed = mesh.with_field("cold", [0, 0, 0, 0]).without_field("heat").with_set("top", [3])
    assert (list(changed.node_fields), list(mesh.node_fields)) == (["cold"], ["heat"])
    assert list(changed.without_set("top").node_sets) == []


def test_masked_values_are_missing_values():
    mesh = mw.Mesh(NODES, node_fields={"heat": np.ma.masked_equal([1, -999, 3, 4], -999)})
    assert_allclose(mesh.node_fields["heat"], [1, np.nan, 3, 4])
