"""Reading and writing. The extension gives the format, and a file appears whole or not at all."""

from collections.abc import Mapping
from typing import Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import FilePath, Floats, Progress, given, square
from ._errors import warn
from ._image import Image, inner_image
from ._mesh import Mesh, inner_mesh
from ._results import build, result

PatientAxes: TypeAlias = Literal["ras", "lps"]


class WriteOptions(TypedDict, total=False):
    """The keywords of writing a mesh.

    Attributes:
        ascii: Writes text where the format has both a text and a binary form.
        compression: How binary VTU and VTP files are compressed.
        msh_version: The version of MSH files.
    """

    ascii: bool | None
    compression: Literal["none", "zlib", "lz4", "lzma"] | None
    msh_version: Literal["2.2", "4.1"] | None
    progress: Progress | None


@result
class WrittenMesh:
    """What was written. The warnings tell what the format could not hold."""

    format: str
    bytes: int
    nodes: int
    elements: int
    node_fields: list[str]
    element_fields: list[str]
    warnings: list[str]


@result
class WrittenImage:
    """What was written. The warnings tell what the format could not hold."""

    format: str
    bytes: int
    shape: tuple[int, int, int]
    sample_type: str
    warnings: list[str]


def read_mesh(
    path: FilePath, *, limits: Mapping[str, int] | None = None, progress: Progress | None = None
) -> Mesh:
    """Reads STL, OBJ, PLY, OFF, VTK, VTU, VTP, MSH, INP, or a table of points.

    What cannot be kept gives a warning. `limits`, such as max_nodes, bound what a file may ask for.
    """
    loaded = _native.read_mesh(path, given(limits=limits, progress=progress))
    warn(f"{path}: {warning}" for warning in loaded["warnings"])
    return Mesh._wrap(loaded["mesh"])


def read_mesh_bytes(
    data: bytes,
    format: str,
    *,
    limits: Mapping[str, int] | None = None,
    progress: Progress | None = None,
) -> Mesh:
    """As `read_mesh`, from memory. `format` is an extension, such as "ply"."""
    loaded = _native.read_mesh_bytes(data, format, given(limits=limits, progress=progress))
    warn(loaded["warnings"])
    return Mesh._wrap(loaded["mesh"])


def write_mesh(path: FilePath, mesh: Mesh, **options: Unpack[WriteOptions]) -> WrittenMesh:
    """Writes a mesh in any format that `read_mesh` reads. See WriteOptions."""
    return build(WrittenMesh, _native.write_mesh(path, inner_mesh(mesh), given(**options)))


def write_mesh_bytes(mesh: Mesh, format: str, **options: Unpack[WriteOptions]) -> bytes:
    """As `write_mesh`, to memory. `format` is an extension, such as "ply"."""
    data, warnings = _native.write_mesh_bytes(inner_mesh(mesh), format, given(**options))
    warn(warnings)
    return data


def read_image(
    path: FilePath,
    *,
    spacing: ArrayLike | None = None,
    volume: int | None = None,
    series: str | None = None,
    patient_axes: PatientAxes | None = None,
    limits: Mapping[str, int] | None = None,
    progress: Progress | None = None,
) -> Image:
    """Reads NIfTI, a TIFF stack, or a folder of TIFF or DICOM slices.

    Args:
        spacing: Replaces the file's spacing.
        volume: Which time point or channel to read, counted from 0.
        series: Which DICOM series to read, by its number, description or UID.
        patient_axes: Where x, y and z point in a patient.
        limits: As for `read_mesh`.
    """
    choice = given(spacing=spacing, volume=volume, series=series, patient_axes=patient_axes)
    loaded = _native.read_image(path, choice | given(limits=limits, progress=progress))
    warn(f"{path}: {warning}" for warning in loaded["warnings"])
    return Image._wrap(loaded["image"])


def write_image(
    path: FilePath,
    image: Image,
    *,
    patient_axes: PatientAxes | None = None,
    progress: Progress | None = None,
) -> WrittenImage:
    """Writes NIfTI or TIFF. `patient_axes` are those with which the image was read."""
    options = given(patient_axes=patient_axes, progress=progress)
    return build(WrittenImage, _native.write_image(path, inner_image(image), options))


def is_image(path: FilePath) -> bool:
    """Whether `path` is for `read_image`, and not for `read_mesh`."""
    return _native.is_image(path)


def read_transform(path: FilePath) -> Floats:
    """Reads a 4x4 matrix from four lines of four numbers."""
    return np.array(_native.read_transform(path))


def write_transform(path: FilePath, matrix: ArrayLike) -> None:
    """Writes a 4x4 matrix as four lines of four numbers."""
    _native.write_transform(path, square(matrix, "matrix"))
