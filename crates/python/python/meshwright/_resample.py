"""Resampling images with B-splines."""

from typing import Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Progress, given, square, table, triple
from ._errors import warn
from ._image import Grid, Image, inner_image
from ._results import build, result

Boundary: TypeAlias = Literal["constant", "nearest", "reflect", "mirror", "grid-wrap"]


class ResampleOptions(TypedDict, total=False):
    """The keywords of resampling. Integers are rounded and clamped.

    Attributes:
        order: The order of the B-spline, from 0, which suits labels, to 5.
        boundary: What lies beyond the image, as in scipy.ndimage.
        fill: The value of a constant boundary.
    """

    order: int | None
    boundary: Boundary | None
    fill: float | None
    progress: Progress | None


@result
class Sampled:
    """An image's values at points, and how many points lie outside it, and hold NaN."""

    values: Floats
    outside: int


def resample(
    image: Image, new_from_old: ArrayLike, grid: Grid, **options: Unpack[ResampleOptions]
) -> Image:
    """The image, moved by a 4x4 matrix in physical space, on `grid`. See ResampleOptions."""
    pose = square(new_from_old, "new_from_old")
    return Image._wrap(_native.resample(inner_image(image), pose, grid._record, given(**options)))


def transform_image(
    image: Image,
    new_from_old: ArrayLike,
    *,
    expand: bool | None = None,
    **options: Unpack[ResampleOptions],
) -> Image:
    """As `resample`, on the image's own grid, which `expand` grows so that nothing is cut off."""
    pose = square(new_from_old, "new_from_old")
    moved = _native.transform_image(inner_image(image), pose, given(expand=expand, **options))
    warn(moved["warnings"])
    return Image._wrap(moved["image"])


def zoom(image: Image, factors: ArrayLike, **options: Unpack[ResampleOptions]) -> Image:
    """The same region in `factors` times the voxels: one number, or three. See ResampleOptions."""
    each = triple(np.repeat(factors, 3) if np.ndim(factors) == 0 else factors, "factors")
    return Image._wrap(_native.zoom(inner_image(image), each, given(**options)))


def sample(
    image: Image, points: ArrayLike, *, order: int | None = None, progress: Progress | None = None
) -> Sampled:
    """The image's values at points in physical space, by a spline of `order`."""
    options = given(order=order, progress=progress)
    return build(Sampled, _native.sample(inner_image(image), table(points, "points", 3), options))
