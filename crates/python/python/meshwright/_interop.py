"""Meshes to and from meshio and PyVista, which are imported only when they are asked for."""

import itertools
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array, Floats
from ._errors import Error, warn
from ._field import Field, Location
from ._files import read_mesh_bytes, write_mesh
from ._mesh import Mesh
from ._ragged import Ragged

# meshio's nodes are in our order.
_MESHIO_NAMES = {
    "point1": "vertex",
    "line2": "line",
    "line3": "line3",
    "tri3": "triangle",
    "tri6": "triangle6",
    "quad4": "quad",
    "quad8": "quad8",
    "quad9": "quad9",
    "tet4": "tetra",
    "tet10": "tetra10",
    "pyramid5": "pyramid",
    "pyramid13": "pyramid13",
    "pyramid14": "pyramid14",
    "wedge6": "wedge",
    "wedge15": "wedge15",
    "wedge18": "wedge18",
    "hex8": "hexahedron",
    "hex20": "hexahedron20",
    "hex27": "hexahedron27",
}
_OUR_NAMES = {theirs: ours for ours, theirs in _MESHIO_NAMES.items()}


def to_meshio(mesh: Mesh) -> Any:
    """A `meshio.Mesh` with the fields and sets, and one block for each run of one element type.

    meshio has no place for the kinds of fields, or for a solver's numbers. Labels become integers.
    """
    import meshio

    rows, types = mesh.elements, mesh.types
    changes = np.flatnonzero(types[1:] != types[:-1]) + 1
    runs = list(itertools.pairwise([0, *changes, len(rows)])) if len(rows) else []
    cells = []
    for start, end in runs:
        nodes = rows.values[rows.offsets[start] : rows.offsets[end]]
        cells.append((_MESHIO_NAMES[types[start]], nodes.astype(np.int64).reshape(end - start, -1)))
    try:
        blocks = [meshio.CellBlock(*cell) for cell in cells]
    except KeyError as error:
        raise Error(f"meshio cannot hold elements of the type {error}") from error
    sets = {name: members.astype(np.int64) for name, members in mesh.element_sets.items()}
    return meshio.Mesh(
        mesh.nodes.copy(),
        blocks,
        point_data=_arrays(mesh, "node", mesh.node_fields),
        cell_data={
            name: [values[start:end] for start, end in runs]
            for name, values in _arrays(mesh, "element", mesh.element_fields).items()
        },
        point_sets={name: members.astype(np.int64) for name, members in mesh.node_sets.items()},
        cell_sets={
            name: [members[(start <= members) & (members < end)] - start for start, end in runs]
            for name, members in sets.items()
        },
    )


def from_meshio(mesh: Any) -> Mesh:
    """A Mesh from a `meshio.Mesh`. Integer arrays become labels, and flat points get z = 0."""
    blocks = mesh.cells
    for name in {block.type for block in blocks} - set(_OUR_NAMES):
        raise Error(f"meshwright has no element type for meshio's {name}; try read_mesh")
    counts = [len(block.data) for block in blocks]
    widths = np.repeat([np.shape(block.data)[-1] for block in blocks], counts).astype(np.intp)
    starts = np.cumsum([0, *counts])
    points = np.asarray(mesh.points)
    return Mesh(
        np.pad(points, ((0, 0), (0, 1))) if points.shape[1:] == (2,) else points,
        Ragged.from_parts(np.cumsum(np.append(0, widths)), _joined([b.data for b in blocks])),
        np.repeat([_OUR_NAMES[block.type] for block in blocks], counts),
        node_fields=_fields(mesh.point_data),
        element_fields=_fields({k: np.concatenate(v) for k, v in mesh.cell_data.items() if v}),
        node_sets=mesh.point_sets,
        element_sets={
            name: _joined(
                [np.add(p, s) for p, s in zip(parts, starts, strict=False) if p is not None]
            )
            for name, parts in mesh.cell_sets.items()
            # Gmsh's reader keeps the tags of neighbouring entities here, which are no elements.
            if name != "gmsh:bounding_entities"
        },
    )


def to_pyvista(mesh: Mesh) -> Any:
    """A `pyvista.UnstructuredGrid` that holds what a VTU file of the mesh would."""
    import pyvista

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.vtu")
        write_mesh(path, mesh, compression="none")
        return pyvista.read(path)


def from_pyvista(data: Any) -> Mesh:
    """A Mesh from any PyVista or VTK data set, as if it had been saved as VTU and read."""
    import pyvista

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.vtu")
        pyvista.wrap(data).cast_to_unstructured_grid().save(path)
        return read_mesh_bytes(path.read_bytes(), "vtu")


def _arrays(mesh: Mesh, location: Location, fields: Mapping[str, Floats]) -> dict[str, Array]:
    def array(field: Field) -> Array:
        is_whole = field.kind == "label" and not np.isnan(field.values).any()
        return field.values.astype(np.int64 if is_whole else np.float64)

    return {name: array(mesh.field(name, location)) for name in fields}


def _fields(arrays: Mapping[str, Any]) -> dict[str, Field]:
    kinds = {name: np.asarray(values).dtype.kind for name, values in arrays.items()}
    others = [name for name, kind in kinds.items() if kind not in "biuf"]
    warn(f'the array "{name}" holds no real numbers, and was left out' for name in others)
    return {
        name: Field(values, "plain" if kinds[name] == "f" else "label")
        for name, values in arrays.items()
        if name not in others
    }


def _joined(parts: list[Any]) -> Array:
    flat = [np.ravel(part).astype(np.int64) for part in parts]
    return np.concatenate([np.empty(0, np.int64), *flat])
