"""VTK, meshio and Gmsh read the program's meshes, and the program reads theirs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gmsh
import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from program import converted
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOGeometry, vtkIOLegacy, vtkIOPLY, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

# meshio's name for each type that VTK has too.
CELLS = {
    "line": model.vtkLine,
    "line3": model.vtkQuadraticEdge,
    "triangle": model.vtkTriangle,
    "triangle6": model.vtkQuadraticTriangle,
    "quad": model.vtkQuad,
    "quad8": model.vtkQuadraticQuad,
    "quad9": model.vtkBiQuadraticQuad,
    "tetra": model.vtkTetra,
    "tetra10": model.vtkQuadraticTetra,
    "pyramid": model.vtkPyramid,
    "pyramid13": model.vtkQuadraticPyramid,
    "wedge": model.vtkWedge,
    "wedge15": model.vtkQuadraticWedge,
    "wedge18": model.vtkBiQuadraticQuadraticWedge,
    "hexahedron": model.vtkHexahedron,
    "hexahedron20": model.vtkQuadraticHexahedron,
    "hexahedron27": model.vtkTriQuadraticHexahedron,
}
# meshio fails on two of these in any file, and does not reorder Gmsh's wedge18.
FOR_MESHIO = [name for name in CELLS if name not in ("pyramid13", "wedge15", "wedge18")]
READERS: dict[str, Any] = {
    ".obj": vtkIOGeometry.vtkOBJReader,
    ".ply": vtkIOPLY.vtkPLYReader,
    ".stl": vtkIOGeometry.vtkSTLReader,
    ".vtk": vtkIOLegacy.vtkUnstructuredGridReader,
    ".vtp": vtkIOXML.vtkXMLPolyDataReader,
    ".vtu": vtkIOXML.vtkXMLUnstructuredGridReader,
}
TEXT_OR_BINARY = pytest.mark.parametrize("flags", [(), ("--ascii",)], ids=["binary", "text"])
COMPRESSIONS = [("--compression", name) for name in ("none", "zlib", "lz4", "lzma")]


def vtk_grid(names: list[str]) -> Any:
    """Two of each of VTK's reference cells, stretched and moved, with fields."""
    rng, grid = np.random.default_rng(8), model.vtkUnstructuredGrid()
    nodes: list[Any] = []
    for name in np.repeat(names, 2):
        cell = CELLS[name]()
        local = np.reshape(cell.GetParametricCoords(), (-1, 3))
        if name.startswith("pyramid"):
            # VTK's own coordinates are those of a cube whose top has collapsed.
            local[4] = [0.5, 0.5, 1]
            local[9:] = (local[: len(local[9:])] + local[4]) / 2
        grid.InsertNextCell(
            cell.GetCellType(), len(local), range(len(nodes), len(nodes) + len(local))
        )
        nodes.extend(local * rng.uniform(1, 2, 3) + rng.normal(size=3))
    points = vtkPoints()
    points.SetData(numpy_to_vtk(np.array(nodes), deep=True))
    grid.SetPoints(points)
    for data, name, values in [
        (grid.GetPointData(), "heat", rng.normal(size=len(nodes))),
        (grid.GetPointData(), "flow", rng.normal(size=(len(nodes), 3))),
        (grid.GetPointData(), "strain", rng.normal(size=(len(nodes), 9))),
        (grid.GetCellData(), "part", np.arange(2 * len(names), dtype="int32") - 3),
    ]:
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        data.AddArray(array)
    return grid


def save(grid: Any, folder: Path, writer: Any = None, name: str = "in.vtu") -> Path:
    writer = writer or vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(folder / name))
    assert writer.Write() == 1
    return folder / name


def load(path: Path) -> Any:
    reader = READERS[path.suffix]()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def arrays(data: Any) -> dict[str, Any]:
    count = data.GetNumberOfArrays()
    return {data.GetArrayName(at): vtk_to_numpy(data.GetArray(at)) for at in range(count)}


def nodes_of(data: Any) -> Any:
    return vtk_to_numpy(data.GetPoints().GetData())


def cells_of(data: Any) -> list[list[int]]:
    cells = (data.GetCell(at) for at in range(data.GetNumberOfCells()))
    return [[cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())] for cell in cells]


def contents(data: Any) -> list[Any]:
    types = [data.GetCellType(at) for at in range(data.GetNumberOfCells())]
    fields = [arrays(data.GetPointData()), arrays(data.GetCellData())]
    return [nodes_of(data), types, cells_of(data), fields]


def volumes(grid: Any) -> Any:
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return arrays(sizes.GetOutput().GetCellData())["Volume"]


@pytest.fixture
def with_gmsh() -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


@pytest.mark.parametrize(
    ("name", "flags"),
    [("out.vtu", flags) for flags in [*COMPRESSIONS, ("--ascii",)]]
    + [("out.vtk", ()), ("out.vtk", ("--ascii",))],
    ids=str,
)
def test_vtk_reads_our_grids_bit_for_bit(tmp_path: Path, name: str, flags: tuple[str]) -> None:
    grid = vtk_grid(list(CELLS))
    grid.GetPointData().GetArray("heat").SetName('Größe <in "µm"> & 50%')
    # VTK's XML writer does not escape names.
    writer = vtkIOLegacy.vtkUnstructuredGridWriter()
    writer.SetFileTypeToBinary()
    ours = load(converted(save(grid, tmp_path, writer, "in.vtk"), name, *flags))
    np.testing.assert_equal(contents(ours), contents(grid))
    assert (volumes(ours)[2 * list(CELLS).index("tetra") :] > 0).all()


def test_vtk_reads_the_sets_that_are_too_many_for_arrays(tmp_path: Path) -> None:
    source = tmp_path / "in.inp"
    nodes = "".join(f"{number}, {number}\n" for number in range(1, 70001))
    sets = "".join(f"*NSET, NSET=s{number}\n{number}\n" for number in range(1, 67))
    source.write_text(f"*NODE\n{nodes}{sets}*NSET, NSET=empty\n")
    ours = load(converted(source, "out.vtu"))
    assert_array_equal(np.flatnonzero(arrays(ours.GetPointData())["set:s64"]), [63])
    lists = {"node set:s65": [64], "node set:s66": [65], "node set:empty": []}
    assert {name: list(rows) for name, rows in arrays(ours.GetFieldData()).items()} == lists


@pytest.mark.parametrize("place", ["ascii", "inline", "raw", "base64"])
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize(("header", "order"), [("UInt32", "BigEndian"), ("UInt64", "LittleEndian")])
def test_we_read_xml_as_vtk_stores_it(
    tmp_path: Path, place: str, compressor: str, header: str, order: str
) -> None:
    grid, writer = vtk_grid(list(CELLS)), vtkIOXML.vtkXMLUnstructuredGridWriter()
    mode = {"ascii": "Ascii", "inline": "Binary"}.get(place, "Appended")
    settings = {"DataMode": mode, "CompressorType": compressor, "HeaderType": header}
    for key, value in {**settings, "ByteOrder": order}.items():
        getattr(writer, f"Set{key}To{value}")()
    writer.SetEncodeAppendedData(place == "base64")
    writer.SetBlockSize(1024)
    source = save(grid, tmp_path, writer)
    np.testing.assert_equal(contents(load(converted(source, "out.vtu"))), contents(load(source)))


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("form", ["ASCII", "Binary"])
def test_we_read_legacy_files_as_vtk_does(tmp_path: Path, version: int, form: str) -> None:
    grid, writer = vtk_grid(list(CELLS)), vtkIOLegacy.vtkUnstructuredGridWriter()
    grid.GetPointData().SetActiveScalars("heat")
    grid.GetPointData().SetActiveTensors("strain")
    # These two make VTK write METADATA.
    grid.GetPointData().GetArray("flow").SetComponentName(0, "along x")
    grid.GetPoints().GetData().GetRange(-1)
    writer.SetFileVersion(version)
    getattr(writer, f"SetFileTypeTo{form}")()
    source = save(grid, tmp_path, writer, "in.vtk")
    np.testing.assert_equal(contents(load(converted(source, "out.vtu"))), contents(load(source)))


@TEXT_OR_BINARY
def test_vtk_reads_our_polygonal_data_bit_for_bit(tmp_path: Path, flags: tuple[str]) -> None:
    grid = vtk_grid(["line", "quad", "triangle"])
    ours = load(converted(save(grid, tmp_path), "out.vtp", *flags))
    np.testing.assert_equal(contents(ours), contents(grid))


# meshio first takes the text of an STL file for a count.
@pytest.mark.filterwarnings("ignore:overflow encountered")
@TEXT_OR_BINARY
@pytest.mark.parametrize("extension", ["obj", "off", "ply", "stl"])
def test_vtk_and_meshio_read_our_surfaces(
    tmp_path: Path, extension: str, flags: tuple[str]
) -> None:
    grid = vtk_grid(["triangle"] * 5)
    corners = nodes_of(grid)[cells_of(grid)]
    if not flags:
        # With values on its faces, PLY is text.
        grid.GetCellData().RemoveArray("part")
    path = converted(save(grid, tmp_path), f"out.{extension}", *flags)
    if path.suffix in READERS:
        ours = load(path)
        assert_allclose(nodes_of(ours)[cells_of(ours)], corners, rtol=1e-7)
    mesh = meshio.read(path)
    is_single = extension == "stl" and not flags
    assert_array_equal(
        mesh.points[mesh.cells_dict["triangle"]], corners.astype("f4" if is_single else "f8")
    )
    if extension == "ply":
        assert_array_equal(mesh.point_data["flow_y"], arrays(grid.GetPointData())["flow"][:, 1])
        if flags:
            assert_array_equal(np.ravel(mesh.cell_data["part"]), np.arange(10) - 3)


@pytest.mark.parametrize("extension", ["ply", "stl", "obj"])
def test_vtk_reads_our_quads_colours_and_normals(tmp_path: Path, extension: str) -> None:
    source = tmp_path / "in.obj"
    rows = ["0 0 0 1 0 0", "2 0 0 0 1 0", "2 3 0 0 0 1", "0 3 0 0.2 0.2 0.2"]
    source.write_text("".join(f"v {row}\n" for row in rows) + "vn 0 0 1\nf 1//1 2//1 3//1 4//1\n")
    ours = load(converted(source, f"out.{extension}"))
    assert cells_of(ours) == ([[0, 1, 2], [0, 2, 3]] if extension == "stl" else [[0, 1, 2, 3]])
    if extension != "stl":
        assert_array_equal(vtk_to_numpy(ours.GetPointData().GetNormals()), [[0, 0, 1]] * 4)
    if extension == "ply":
        assert_array_equal(arrays(ours.GetPointData())["RGB"][2:], [[0, 0, 255], [51, 51, 51]])
        assert_array_equal(meshio.read(tmp_path / "out.ply").point_data["red"], [255, 0, 0, 51])


@pytest.mark.parametrize(
    ("name", "flags"),
    [("out.vtu", flags) for flags in COMPRESSIONS if "lz4" not in flags]
    + [(name, ("--ascii",)) for name in ("out.vtu", "out.vtk", "out.msh")]
    + [("out.vtk", ()), ("out.msh", ()), ("out.msh", ("--msh-version", "2.2"))]
    + [("out.msh", ("--msh-version", "2.2", "--ascii"))],
    ids=str,
)
def test_meshio_reads_our_grids_bit_for_bit(tmp_path: Path, name: str, flags: tuple[str]) -> None:
    grid = vtk_grid(FOR_MESHIO)
    mesh = meshio.read(converted(save(grid, tmp_path), name, *flags))
    assert_array_equal(mesh.points, nodes_of(grid))
    assert [block.type for block in mesh.cells] == FOR_MESHIO
    cells = cells_of(grid)
    for block, right in zip(mesh.cells, zip(cells[::2], cells[1::2], strict=True), strict=True):
        # meshio turns the wedges of every VTK file, since older ones were wound the other way.
        is_turned = block.type == "wedge" and name != "out.msh"
        assert_array_equal(block.data[:, [0, 2, 1, 3, 5, 4]] if is_turned else block.data, right)
    for field, values in arrays(grid.GetPointData()).items():
        assert_array_equal(mesh.point_data[field], values)
    assert_array_equal(np.ravel(mesh.cell_data["part"]), arrays(grid.GetCellData())["part"])


def test_meshio_reads_our_decks(tmp_path: Path) -> None:
    names = ["line", "triangle", "triangle6", "quad", "quad8", "quad9"]
    names += ["tetra", "tetra10", "wedge", "hexahedron", "hexahedron20"]
    grid = vtk_grid(names)
    mesh = meshio.read(converted(save(grid, tmp_path), "out.inp"))
    assert_array_equal(mesh.points, nodes_of(grid))
    assert [block.type for block in mesh.cells] == names
    assert [row for block in mesh.cells for row in block.data.tolist()] == cells_of(grid)


@TEXT_OR_BINARY
@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_gmsh_finds_every_node_and_value_in_its_place(
    tmp_path: Path, with_gmsh: None, version: str, flags: tuple[str]
) -> None:
    grid = vtk_grid(list(CELLS))
    gmsh.open(str(converted(save(grid, tmp_path), "out.msh", "--msh-version", version, *flags)))
    mesh, nodes, sizes = gmsh.model.mesh, nodes_of(grid), volumes(grid)
    assert_array_equal([mesh.getNode(tag + 1)[0] for tag in range(len(nodes))], nodes)
    for tag, cell in enumerate(cells_of(grid), 1):
        code, node_tags, *_ = mesh.getElement(tag)
        assert sorted(node_tags - 1) == cell
        name, dimension, _, count, local, _ = mesh.getElementProperties(code)
        # Each cell is an affine image of Gmsh's reference cell only if the order is right.
        local = np.c_[np.reshape(local, (count, dimension)), np.ones(count)]
        affine = np.linalg.lstsq(local, nodes[node_tags - 1])[0]
        assert_allclose(local @ affine, nodes[node_tags - 1], atol=1e-12, err_msg=name)
        if dimension == 3:
            assert np.linalg.det(affine[:3]) > 0, name
            assert_allclose(mesh.getElementQualities([tag], "volume"), sizes[tag - 1], err_msg=name)
    fields = arrays(grid.GetPointData()) | arrays(grid.GetCellData())
    for view in gmsh.view.getTags():
        _, tags, values, *_ = gmsh.view.getHomogeneousModelData(view, 0)
        right = fields.pop(gmsh.view.option.getString(view, "Name"))
        assert_array_equal(values, right[tags - 1].ravel())
    assert not fields


@pytest.mark.parametrize("name", ["out.msh", "out.ply", "out.vtk", "out.vtu"])
def test_a_deck_with_sets_and_its_own_numbers_suits_all_three(
    tmp_path: Path, with_gmsh: None, name: str
) -> None:
    source = tmp_path / "in.inp"
    source.write_text(
        "*NODE, NSET=all\n30, 0, 0\n7, 2, 0\n90, 0, 3\n"
        "*ELEMENT, TYPE=CPS3, ELSET=skin\n12, 90, 30, 7\n"
        "*NODAL THICKNESS\n30, 0.5\n7, 1.5\n90, 2.5\n"
        "** meshwright node plain 3 field_1 not_a_vector\n"
        + "".join(f"*INITIAL CONDITIONS, TYPE=FIELD, VARIABLE={k}\nall, {k}\n" for k in (1, 2, 3))
    )
    path, nodes = converted(source, name), [[0, 0, 0], [2, 0, 0], [0, 3, 0]]
    mesh = meshio.read(path)
    assert_array_equal(mesh.points, nodes)
    assert_array_equal(mesh.cells_dict["triangle"], [[2, 0, 1]])
    assert_array_equal(np.ravel(mesh.point_data["thickness"]), [0.5, 1.5, 2.5])
    if path.suffix in READERS:
        assert_array_equal(nodes_of(load(path))[cells_of(load(path))[0]], np.roll(nodes, 1, 0))
    if path.suffix in (".msh", ".vtk"):
        # Gmsh fails on binary VTK, its own too.
        gmsh.open(str(converted(source, name, "--ascii") if name == "out.vtk" else path))
        corners = [gmsh.model.mesh.getNode(tag)[0] for tag in gmsh.model.mesh.getElements()[2][0]]
        assert_array_equal(corners, np.roll(nodes, 1, 0))


def gmsh_block(shape: str) -> None:
    """Meshes a 1 × 2 × 3 block to second order, with a group for its bottom and one for itself."""
    geo = gmsh.model.geo
    line = geo.addLine(geo.addPoint(0, 0, 0), geo.addPoint(1, 0, 0))
    bottom = geo.extrude([(1, line)], 0, 2, 0, [2], recombine=shape == "hexahedra")[1]
    solid = geo.extrude([bottom], 0, 0, 3, [2], recombine=shape != "tetrahedra")[1]
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, [bottom[1]], 40, "bottom")
    gmsh.model.addPhysicalGroup(3, [solid[1]], 7, "steel")
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", shape == "wedges")
    gmsh.model.mesh.generate(3)


def gmsh_groups() -> dict[str, list[Any]]:
    """The positions of the nodes of each element in each group."""
    groups: dict[str, list[Any]] = {}
    for dimension, tag in gmsh.model.getPhysicalGroups():
        rows = groups.setdefault(gmsh.model.getPhysicalName(dimension, tag), [])
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, tag):
            nodes = np.concatenate(gmsh.model.mesh.getElements(dimension, entity)[2])
            rows.extend(gmsh.model.mesh.getNode(node)[0] for node in nodes)
    return groups


@pytest.mark.parametrize("shape", ["tetrahedra", "wedges", "hexahedra"])
@pytest.mark.parametrize(
    ("source", "version"), [("in.msh", "2.2"), ("in.msh", "4.1"), ("in.inp", "4.1")]
)
def test_what_gmsh_writes_comes_back_to_it_with_its_groups(
    tmp_path: Path, with_gmsh: None, source: str, shape: str, version: str
) -> None:
    gmsh_block(shape)
    right = gmsh_groups()
    gmsh.write(str(tmp_path / source))
    gmsh.clear()
    gmsh.open(str(converted(tmp_path / source, "out.msh", "--msh-version", version)))
    found = gmsh_groups()
    for name, positions in right.items():
        assert_allclose(found[name], positions, atol=1e-12)
    if source == "in.msh":
        assert gmsh.model.getPhysicalGroups() == [(2, 40), (3, 7)]
