"""MyMesh's connectivity and ragged lists beside ours."""

import inspect
import re

import numpy as np
import pytest
from mymesh import utils

import meshwright as mw


def sets(rows):
    return [set(map(int, row)) for row in rows]


def groups(rows):
    return sorted(sorted(map(int, row)) for row in rows)


def test_the_manual_lists_and_the_tests_call_every_function_of_mymesh(samples, request):
    own = inspect.getmembers(utils, inspect.isfunction)
    names = [name for name, f in own if f.__module__ == utils.__name__ and name[0] != "_"]
    names += ["AxisAlignPoints", "AxisAlignImage", "Point2Point"]
    page = (samples.parent / "coming-from-mymesh.md").read_text(encoding="utf-8")
    tests = "".join(path.read_text() for path in request.path.parent.glob("test_mymesh_*.py"))
    assert len(names) > 35
    assert [name for name in names if f"`{name}`" not in page] == []
    assert [name for name in names if not re.search(rf"\.{name}\(", tests)] == []


@pytest.mark.parametrize(
    ("name", "kind"), [("spot.obj", "auto"), ("spot_quads.obj", "quad"), ("can.vtu", "auto")]
)
def test_neighbours_of_nodes(real, name, kind):
    mesh, nodes, rows = real(name)
    assert sets(mw.node_neighbors(mesh)) == sets(utils.getNodeNeighbors(nodes, rows, kind))
    assert sets(mw.elements_at_nodes(mesh)) == sets(utils.getElemConnectivity(nodes, rows))


def test_neighbourhoods(real):
    mesh, nodes, rows = real("footbones.ply")
    rings = utils.getNodeNeighborhood(nodes, rows, 2)
    assert sets(mw.node_neighborhoods(mesh, rings=2)) == sets(rings)
    balls = utils.getNodeNeighborhoodByRadius(nodes.tolist(), rows, 0.3)
    assert sets(mw.node_neighborhoods(mesh, radius=0.3)) == sets(balls)


@pytest.mark.parametrize(
    ("name", "contact"), [("spot.obj", "edge"), ("spot.obj", "node"), ("can.vtu", "face")]
)
def test_neighbours_of_elements_never_include_the_element(real, name, contact):
    mesh, nodes, rows = real(name)
    theirs = sets(utils.getElemNeighbors(nodes, rows, mode=contact))
    assert sets(mw.element_neighbors(mesh, contact)) == [s - {i} for i, s in enumerate(theirs)]


def test_connected_groups(real):
    mesh, nodes, rows = real("footbones.ply")
    ours = mw.node_components(mesh)
    assert len(ours) == 26
    assert groups(ours) == groups(utils.getConnectedNodes(nodes, rows))
    ours = mw.element_components(mesh, contact="edge")
    assert groups(ours) == groups(utils.getConnectedElements(nodes, rows))


def test_barriers_cut_a_group(real):
    mesh, nodes, rows = real("spot.obj")
    crossing = [row for row in rows if len(set(nodes[row, 2] > 0.3)) == 2]
    barriers = {node for row in crossing for node in row if nodes[node, 2] > 0.3}
    ours = mw.node_components(mesh, barriers=barriers)
    assert len(ours) > 1
    assert groups(ours) == groups(utils.getConnectedNodes(nodes, rows, BarrierNodes=barriers))


@pytest.mark.parametrize(
    ("name", "kind", "their_kind", "types", "their_types"),
    [
        ("spot.obj", "surface", "surf", {"tri3"}, {"tri"}),
        ("notch_stress.vtk", "solid", "vol", {"hex8", "wedge6"}, {"hex", "wdg"}),
    ],
)
def test_kinds_and_types_of_bare_rows(real, name, kind, their_kind, types, their_types):
    _, nodes, rows = real(name)
    bare = mw.Mesh(nodes, rows)
    assert (bare.kind, set(bare.type_counts)) == (kind, types)
    assert utils.identify_type(nodes, rows) == their_kind
    assert set(utils.identify_elem(nodes, rows)) == their_types


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_four_nodes_are_told_apart_at_any_scale(real, scale):
    _, nodes, rows = real("spot_quads.obj")
    assert mw.Mesh(nodes * scale, rows).type_counts == {"quad4": 2928}
    tet = np.vstack([np.zeros(3), np.eye(3)]) * scale
    assert mw.Mesh(tet, [[0, 1, 2, 3]]).type_counts == {"tet4": 1}


def test_ragged_lists(real):
    ragged = mw.node_neighbors(real("spot.obj")[0])
    rows = ragged.tolist()
    ours, order = ragged.sort_by_length()
    theirs = utils.SortRaggedByLength(rows)
    assert [len(row) for row in ours] == [len(row) for row in theirs]
    assert sorted(ours.tolist()) == sorted(theirs)
    assert [rows[old] for old in order.old_from_new] == ours.tolist()

    parts = ragged.split_by_length()
    theirs = utils.SplitRaggedByLength(rows)
    assert [sorted(p.rows.tolist()) for p in parts] == [sorted(map(list, p)) for p in theirs]
    assert all(part.rows.tolist() == [rows[i] for i in part.indices] for part in parts)

    padded = ragged.pad(-1)
    np.testing.assert_array_equal(padded, utils.PadRagged(rows))
    assert mw.Ragged.from_padded(padded, -1).tolist() == rows
    assert [list(row) for row in utils.ExtractRagged(padded)] == rows
