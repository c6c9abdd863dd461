"""Aligns meshes, scans and 3D images, and carries fields from one mesh to another.

    import meshwright as mw

    outcome = mw.align_and_map(mw.read_mesh("result.vtu"), mw.read_mesh("scan.ply"))
    if outcome.mapped:
        mw.write_mesh("mapped.vtu", outcome.mapped.mesh)

Arrays may be lists, of any real type, and non-contiguous. An option that is left out, or is None,
has the Rust library's default. A wrong input raises `Error`, and whatever is lost or cannot be
trusted gives a `MeshwrightWarning`. Long calls release the GIL, answer Ctrl-C, and take a
`progress(stage, done, total, cost)` callback, which any thread may call and which cancels the work
by raising.
"""

from . import _native
from ._axis import (
    AlignedImage,
    AxisAlignment,
    ImageAlignment,
    ImageAlignOptions,
    axis_align,
    axis_align_image,
    image_axis_alignment,
)
from ._boxes import (
    Aabb,
    MinimumBox,
    OrientedBox,
    PrincipalAxes,
    Rectangle,
    axis_aligned_box,
    minimum_box,
    minimum_rectangle,
    principal_axes,
    principal_box,
)
from ._connectivity import (
    Faces,
    SurfaceTopology,
    element_components,
    element_neighbors,
    elements_at_nodes,
    node_components,
    node_neighborhoods,
    node_neighbors,
    outer_faces,
    surface_faces,
    surface_topology,
    surface_triangles,
    unique_edges,
    unique_faces,
)
from ._edits import (
    Cleaned,
    Edited,
    clean,
    cover_with_pyramids,
    dilate_voxels,
    erode_voxels,
    merge,
    mirror,
    outer_surface,
    reduce_collapsed_elements,
    reflection,
    relabel_nodes,
    remove_degenerate_elements,
    remove_duplicate_elements,
    remove_unused_nodes,
    rotation_between,
    select_elements,
    transform,
    weld,
)
from ._errors import Error, FileError, MeshwrightWarning
from ._field import Field
from ._files import (
    WriteOptions,
    WrittenImage,
    WrittenMesh,
    is_image,
    read_image,
    read_mesh,
    read_mesh_bytes,
    read_transform,
    write_image,
    write_mesh,
    write_mesh_bytes,
    write_transform,
)
from ._image import Grid, Image
from ._interop import from_meshio, from_pyvista, to_meshio, to_pyvista
from ._mapping import (
    Deviation,
    MapOptions,
    Mapped,
    Mapping,
    MappingOptions,
    compare,
    map_fields,
    map_image,
)
from ._measures import (
    Description,
    Measures,
    area,
    center_of_mass,
    centroids,
    describe,
    element_areas,
    element_volumes,
    enclosed_volume,
    measure,
    volume,
)
from ._mesh import Mesh, shape_functions
from ._normals import (
    FaceNormals,
    NodeNormals,
    PointNormals,
    SharpFeatures,
    face_normals,
    node_normals,
    point_normals,
    sharp_features,
)
from ._octree import LeafCrossings, Leaves, Octree
from ._pictures import (
    DrawOptions,
    Picture,
    draw_alignment,
    draw_box,
    draw_deviation,
    draw_image,
    draw_image_alignment,
    draw_mapping,
    draw_mesh,
    draw_registration,
)
from ._projection import Projection, ProjectOptions, Projector, project_along, project_closest
from ._ragged import EqualRows, IndexMap, Ragged
from ._register import (
    AlignedDeviation,
    AlignedMap,
    LandmarkFit,
    RegisterOptions,
    Registration,
    Target,
    align_and_compare,
    align_and_map,
    fit_landmarks,
    register,
)
from ._resample import ResampleOptions, Sampled, resample, sample, transform_image, zoom
from ._spatial import (
    AllHits,
    CellCrossings,
    ClosestPoints,
    Hits,
    Nearest,
    Neighbors,
    PointIndex,
    SolidIndex,
    SolidPoints,
    TriangleIndex,
    grid_cells,
)
from ._threads import set_threads
from ._voxels import Mask, Statistics, mask, statistics, voxel_mesh
from ._weights import Weights, tet_weights, triangle_weights

__version__ = _native.VERSION
#: The index of what was missed, added or removed. It is out of range for every array.
NO_INDEX = _native.NO_INDEX
#: The names of the element types.
ELEMENT_TYPES = tuple(_native.ELEMENT_TYPES)

# fmt: off
__all__ = [
    "ELEMENT_TYPES", "NO_INDEX", "Aabb", "AlignedDeviation", "AlignedImage", "AlignedMap",
    "AllHits", "AxisAlignment", "CellCrossings", "Cleaned", "ClosestPoints", "Description",
    "Deviation", "DrawOptions", "Edited", "EqualRows", "Error", "FaceNormals", "Faces", "Field",
    "FileError", "Grid", "Hits", "Image", "ImageAlignOptions", "ImageAlignment", "IndexMap",
    "LandmarkFit", "LeafCrossings", "Leaves", "MapOptions", "Mapped", "Mapping", "MappingOptions",
    "Mask", "Measures", "Mesh", "MeshwrightWarning", "MinimumBox", "Nearest", "Neighbors",
    "NodeNormals", "Octree", "OrientedBox", "Picture", "PointIndex", "PointNormals",
    "PrincipalAxes", "ProjectOptions", "Projection", "Projector", "Ragged", "Rectangle",
    "RegisterOptions", "Registration", "ResampleOptions", "Sampled", "SharpFeatures", "SolidIndex",
    "SolidPoints", "Statistics", "SurfaceTopology", "Target", "TriangleIndex", "Weights",
    "WriteOptions", "WrittenImage", "WrittenMesh", "align_and_compare", "align_and_map", "area",
    "axis_align", "axis_align_image", "axis_aligned_box", "center_of_mass", "centroids", "clean",
    "compare", "cover_with_pyramids", "describe", "dilate_voxels", "draw_alignment", "draw_box",
    "draw_deviation", "draw_image", "draw_image_alignment", "draw_mapping", "draw_mesh",
    "draw_registration", "element_areas", "element_components", "element_neighbors",
    "element_volumes", "elements_at_nodes", "enclosed_volume", "erode_voxels", "face_normals",
    "fit_landmarks", "from_meshio", "from_pyvista", "grid_cells", "image_axis_alignment",
    "is_image", "map_fields", "map_image", "mask", "measure", "merge", "minimum_box",
    "minimum_rectangle", "mirror", "node_components", "node_neighborhoods", "node_neighbors",
    "node_normals", "outer_faces", "outer_surface", "point_normals", "principal_axes",
    "principal_box", "project_along", "project_closest", "read_image", "read_mesh",
    "read_mesh_bytes", "read_transform", "reduce_collapsed_elements", "reflection", "register",
    "relabel_nodes", "remove_degenerate_elements", "remove_duplicate_elements",
    "remove_unused_nodes", "resample", "rotation_between", "sample", "select_elements",
    "set_threads", "shape_functions", "sharp_features", "statistics", "surface_faces",
    "surface_topology", "surface_triangles", "tet_weights", "to_meshio", "to_pyvista", "transform",
    "transform_image", "triangle_weights", "unique_edges", "unique_faces", "volume", "voxel_mesh",
    "weld", "write_image", "write_mesh", "write_mesh_bytes", "write_transform", "zoom",
]
# fmt: on

# Pickles name a class by its module, and only this one is promised to stay.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
