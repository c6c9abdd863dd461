"""Meshes go to meshio and PyVista and back, and mappings to SciPy."""

import meshio
import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose, assert_array_equal

import meshwright as mw


@pytest.fixture
def mixed(cube):
    return mw.Mesh(
        cube.nodes,
        [[0, 1, 3, 4], [0, 1, 2], [0, 1, 3, 4, 5, 7], [1, 2, 3, 6]],
        ["tet4", "tri3", "wedge6", "tet4"],
        node_fields={"heat": np.arange(8) / 3},
        element_fields={"part": mw.Field([4, 5, 6, 7], "label")},
        node_sets={"top": [4, 5, 6, 7]},
        element_sets={"ends": [0, 3]},
    )


@pytest.mark.parametrize(
    ("there", "back"), [(mw.to_meshio, mw.from_meshio), (mw.to_pyvista, mw.from_pyvista)]
)
def test_a_mixed_mesh_comes_back_whole(mixed, there, back):
    twin = back(there(mixed))
    assert_array_equal(twin.nodes, mixed.nodes)
    assert (twin.elements.tolist(), [*twin.types]) == (mixed.elements.tolist(), [*mixed.types])
    assert_array_equal(twin.node_fields["heat"], np.arange(8) / 3)
    assert (twin.field("part").kind, twin.field("part").values.tolist()) == ("label", [4, 5, 6, 7])
    assert twin.node_sets["top"].tolist() == [4, 5, 6, 7]
    assert twin.element_sets["ends"].tolist() == [0, 3]


def test_pyvista_finds_the_right_volumes(mixed):
    volumes = mw.to_pyvista(mixed).compute_cell_sizes()["Volume"]
    assert_allclose(volumes, [1 / 6, 0, 1 / 2, 1 / 6])


@pytest.mark.parametrize("name", ["tet1", "tet2", "hex1", "hex2", "wedge1", "pyramid1"])
def test_meshio_has_our_node_order(shared, name):
    measures = mw.measure(mw.from_meshio(meshio.read(shared / f"formats/gmsh/{name}_v41.msh")))
    assert (measures.volume, len(measures.inverted_elements)) == (pytest.approx(6), 0)


def test_any_pyvista_data_set_is_taken():
    assert mw.volume(mw.from_pyvista(pyvista.ImageData(dimensions=(2, 3, 4)))) == pytest.approx(6)
    hexagon = mw.from_pyvista(pyvista.Polygon(radius=1, n_sides=6))
    assert mw.area(hexagon) == pytest.approx(1.5 * 3**0.5)


def test_flat_points_and_unknown_types_of_meshio():
    points = [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 0.5]]
    square = mw.from_meshio(meshio.Mesh(points, [("quad", [[0, 1, 2, 3]])]))
    assert mw.area(square) == pytest.approx(1)
    with pytest.raises(mw.Error, match="polygon"):
        mw.from_meshio(meshio.Mesh(points, [("polygon", [[0, 1, 2, 3, 4]])]))


def test_a_mapping_is_a_sparse_matrix(cube):
    points = np.random.default_rng(0).random((20, 3))
    matrix = mw.Mapping(cube, points).to_scipy()
    assert matrix.shape == (20, 8)
    assert_allclose(matrix @ cube.nodes, points)
