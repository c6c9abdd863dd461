"""Peers of the io crate. The module cannot be named `io`, which Python has already."""

from collections.abc import Callable
from pathlib import Path

import open3d
import trimesh
from frame import PeerRun, best_time
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

VTK_READERS = {
    ".obj": vtkOBJReader,
    ".ply": vtkPLYReader,
    ".stl": vtkSTLReader,
    ".vtu": vtkXMLUnstructuredGridReader,
}


def read(path: str) -> PeerRun:
    """The fastest of the peers that read the format. None is made to merge the corners of STL."""
    suffix = Path(path).suffix

    def with_vtk() -> int:
        reader = VTK_READERS[suffix]()
        reader.SetFileName(path)
        if suffix == ".stl":
            reader.MergingOff()
        reader.Update()
        return int(reader.GetOutput().GetNumberOfCells())

    peers: dict[str, Callable[[], int]] = {"VTK": with_vtk}
    if suffix != ".vtu":
        peers["Open3D"] = lambda: len(open3d.io.read_triangle_mesh(path).triangles)
        peers["trimesh"] = lambda: len(trimesh.load_mesh(path, process=False).faces)
    runs = []
    for name, work in peers.items():
        triangles, seconds = best_time(work)
        if triangles > 0:
            runs.append(PeerRun(name, seconds, {"triangles": triangles}))
    return min(runs, key=lambda run: run.seconds)
