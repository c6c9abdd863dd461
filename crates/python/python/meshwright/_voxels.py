"""What an image's voxels hold."""

from typing import Literal, TypeAlias

from . import _native
from ._arrays import Array, Progress, given
from ._image import Image, inner_image
from ._mesh import Mesh
from ._results import build, result

Threshold: TypeAlias = float | tuple[float, float] | Literal["midrange", "otsu"]


@result
class Statistics:
    """Figures of the finite voxels. `snr` is the mean, over blocks, of mean over deviation."""

    min: float
    max: float
    mean: float
    snr: float
    non_finite: int


@result
class Mask:
    """Whether each voxel belongs to the object, and the threshold in numbers."""

    values: Array
    threshold: Threshold


def statistics(image: Image, *, block_size: int | None = None) -> Statistics:
    """The range, the mean, and a noise figure from blocks of `block_size` voxels a side."""
    return build(Statistics, _native.statistics(inner_image(image), given(block_size=block_size)))


def mask(
    image: Image,
    *,
    threshold: Threshold | None = None,
    largest_object: bool | None = None,
    progress: Progress | None = None,
) -> Mask:
    """The voxels above a value, between two, above the "midrange", or above "otsu"'s threshold.

    `largest_object` keeps only the largest connected group of them.
    """
    options = given(threshold=threshold, largest_object=largest_object, progress=progress)
    values, in_numbers = _native.mask(inner_image(image), options)
    return Mask(values=values.reshape(image.grid.shape, order="F"), threshold=in_numbers)


def voxel_mesh(
    image: Image,
    *,
    threshold: Threshold | None = None,
    largest_object: bool | None = None,
    progress: Progress | None = None,
) -> Mesh:
    """The voxels of `mask` as hexahedra, with their values as an element field."""
    options = given(threshold=threshold, largest_object=largest_object, progress=progress)
    return Mesh._wrap(_native.voxel_mesh(inner_image(image), options))
