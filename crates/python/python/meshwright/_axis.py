"""Turning a shape, or the object in an image, so that it lies along x, y and z."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Progress, given
from ._image import Grid, Image, inner_image
from ._mesh import Shape, inner_shape
from ._resample import Boundary
from ._results import build, result
from ._voxels import Threshold

AxisMethod: TypeAlias = Literal["minimum-box", "principal-axes"]


class ImageAlignOptions(TypedDict, total=False):
    """The keywords of an image's alignment.

    Attributes:
        method, axis_order: As for `axis_align`.
        center: The box's centre goes to the middle of the "image", stays on the "object", or goes
            to three voxel coordinates.
        threshold, largest_object: Which voxels are the object, as for `mask`.
        scale: Finds the box on a copy with this many times the voxels along each axis.
        order, boundary, fill: As for `resample`.
        expand: Grows the image where the object would not fit.
    """

    method: AxisMethod | None
    axis_order: Sequence[int] | None
    center: Literal["image", "object"] | ArrayLike | None
    threshold: Threshold | None
    largest_object: bool | None
    scale: float | None
    order: int | None
    boundary: Boundary | None
    fill: float | None
    expand: bool | None
    progress: Progress | None


@result
class AxisAlignment:
    """A proper rotation and a shift as a 4x4 matrix, and the aligned box's size and centre."""

    aligned_from_input: Floats
    extents: Floats
    center: Floats
    warnings: list[str]


@result
class ImageAlignment(AxisAlignment):
    """Also the aligned image's grid, and how many of the object's voxels end outside it."""

    threshold: Threshold
    grid: Grid
    fill: float
    cut_voxels: int


@result
class AlignedImage:
    """The resampled image, and how it was moved."""

    image: Image
    alignment: ImageAlignment


def axis_align(
    shape: Shape,
    *,
    method: AxisMethod | None = None,
    axis_order: Sequence[int] | None = None,
    center: ArrayLike | None = None,
    progress: Progress | None = None,
) -> AxisAlignment:
    """The motion that lays a mesh or points along the axes. Apply it with `transform`.

    `axis_order` lists the axis (0 is x) that gets the shortest, the middle and the longest side.
    The box's centre stays where it is, or goes to `center`.
    """
    options = given(method=method, axis_order=axis_order, center=center, progress=progress)
    return build(AxisAlignment, _native.axis_align(inner_shape(shape, "points"), options))


def axis_align_image(image: Image, **options: Unpack[ImageAlignOptions]) -> AlignedImage:
    """Lays the object in an image along the axes, and resamples. See ImageAlignOptions."""
    return build(AlignedImage, _native.axis_align_image(inner_image(image), given(**options)))


def image_axis_alignment(image: Image, **options: Unpack[ImageAlignOptions]) -> ImageAlignment:
    """Only the motion that `axis_align_image` would apply."""
    return build(ImageAlignment, _native.image_axis_alignment(inner_image(image), given(**options)))
