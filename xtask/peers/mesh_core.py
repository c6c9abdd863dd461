"""Peers of mesh-core."""

import igl
import numpy as np
from frame import Array, PeerRun, best_time
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints, vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkStaticCleanPolyData


def weld(corners: Array) -> PeerRun:
    points = vtkPoints()
    points.SetData(numpy_to_vtk(corners))
    cells = vtkCellArray()
    cells.SetData(3, numpy_to_vtkIdTypeArray(np.arange(len(corners)), deep=True))
    loose = vtkPolyData()
    loose.SetPoints(points)
    loose.SetPolys(cells)

    def clean() -> int:
        cleaner = vtkStaticCleanPolyData()
        cleaner.SetInputData(loose)
        cleaner.Update()
        return int(cleaner.GetOutput().GetNumberOfPoints())

    # VTK's wheels use one core unless they are told otherwise.
    vtkSMPTools.SetBackend("STDThread")
    nodes, seconds = best_time(clean)
    return PeerRun("VTK vtkStaticCleanPolyData", seconds, {"nodes": nodes})


def node_neighbors(triangles: Array) -> PeerRun:
    faces = triangles.astype(np.int64)
    rows, seconds = best_time(lambda: igl.adjacency_list(faces))
    return PeerRun("libigl adjacency_list", seconds, {"links": sum(map(len, rows))})
