"""3D images."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Floats, frozen, numeric, square, triple
from ._errors import Error


class Grid:
    """Where voxels lie: voxel (i, j, k) has its centre at `origin + direction @ (spacing * ijk)`.

    Without a spacing, an origin or a direction, positions are voxel coordinates. The `unit` is a
    name such as "millimeter".
    """

    _record: dict[str, Any]

    def __init__(
        self,
        shape: tuple[int, ...],
        *,
        spacing: ArrayLike | None = None,
        origin: ArrayLike | None = None,
        direction: ArrayLike | None = None,
        unit: str | None = None,
    ) -> None:
        if len(shape) != 3:
            raise Error(f"an image has three dimensions, and this shape is {shape}")
        self._record = _native.grid(
            shape,
            triple(np.ones(3) if spacing is None else spacing, "spacing"),
            triple(np.zeros(3) if origin is None else origin, "origin"),
            square(np.eye(3) if direction is None else direction, "direction", 3),
            unit,
        )

    @classmethod
    def _wrap(cls, record: dict[str, Any]) -> Self:
        grid = cls.__new__(cls)
        grid._record = record
        return grid

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of voxels along i, j and k."""
        return tuple(self._record["shape"])

    @property
    def spacing(self) -> Floats:
        """The distance between voxels along i, j and k."""
        return np.array(_native.grid_parts(self._record)[0])

    @property
    def origin(self) -> Floats:
        """The centre of the first voxel."""
        return np.array(_native.grid_parts(self._record)[1])

    @property
    def direction(self) -> Floats:
        """The unit vectors along i, j and k, as columns."""
        return np.array(_native.grid_parts(self._record)[2])

    @property
    def world_from_voxel(self) -> Floats:
        """All of that as a 4x4 matrix, which nibabel calls the affine."""
        return np.array(self._record["world_from_voxel"])

    @property
    def unit(self) -> str | None:
        """The unit of length, if it is known."""
        unit: str | None = self._record["unit"]
        return unit

    def __repr__(self) -> str:
        return f"<Grid of shape {self.shape} and spacing {self.spacing.tolist()}>"


class Image:
    """Voxels on a grid. `values[i, j, k]` is in nibabel's order, with i along the first direction.

    Give a `grid`, or the keywords of one. An image keeps its sample type: 8, 16 or 32-bit integers,
    float32 or float64. Other types become one of these that holds their values.
    """

    _inner: _native.Image

    def __init__(
        self,
        values: ArrayLike,
        grid: Grid | None = None,
        *,
        spacing: ArrayLike | None = None,
        origin: ArrayLike | None = None,
        direction: ArrayLike | None = None,
        unit: str | None = None,
    ) -> None:
        array = numeric(values, "an image")
        if grid is None:
            grid = Grid(array.shape, spacing=spacing, origin=origin, direction=direction, unit=unit)
        elif any(part is not None for part in (spacing, origin, direction, unit)):
            raise Error("give a grid, or its spacing, origin, direction and unit, and not both")
        if grid.shape != array.shape:
            raise Error(f"the grid has the shape {grid.shape}, and the values {array.shape}")
        samples = np.ascontiguousarray(array.T, _sample_type(array)).reshape(-1)
        self._inner = _native.Image(grid._record, samples.dtype.name, samples.view(np.uint8))

    @classmethod
    def _wrap(cls, inner: _native.Image) -> Self:
        image = cls.__new__(cls)
        image._inner = inner
        return image

    def __setattr__(self, name: str, value: object) -> None:
        if name != "_inner":
            raise AttributeError(f"cannot set {name}: an Image never changes; make a new one")
        super().__setattr__(name, value)

    @cached_property
    def grid(self) -> Grid:
        """Where the voxels lie."""
        return Grid._wrap(self._inner.grid())

    @cached_property
    def values(self) -> Array:
        """The voxels, read-only."""
        samples = frozen(self._inner.data()).view(self._inner.sample_type())
        return samples.reshape(self.grid.shape, order="F")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.values, self.grid)

    def __repr__(self) -> str:
        return f"<Image of {self._inner.sample_type()} on {self.grid!r}>"


def _sample_type(array: Array) -> np.dtype[Any]:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "b":
        return np.dtype(np.uint8)
    if kind == "f":
        return np.dtype(np.float32 if size <= 4 else np.float64)
    if size <= 4:
        return array.dtype.newbyteorder("=")
    largest = max(int(array.max()), -int(array.min()))
    if largest > 2**53:
        raise Error(f"an image cannot hold a whole number as large as {largest}")
    return np.dtype(np.int32 if largest < 2**31 else np.float64)


def inner_image(image: Image) -> _native.Image:
    """The native image of an argument that must be an Image."""
    if not isinstance(image, Image):
        raise TypeError(
            f"a meshwright.Image is needed, not {type(image).__name__}; "
            "see Image(values) and read_image"
        )
    return image._inner
