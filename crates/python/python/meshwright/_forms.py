"""The forms in which values go to the native side and come back."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypedDict

from ._arrays import Array, Floats, Indices
from ._field import Location

Options: TypeAlias = dict[str, Any]
Record: TypeAlias = dict[str, Any]
# Offsets and values.
Rows: TypeAlias = tuple[Array, Indices]
Triple: TypeAlias = list[float]
Matrix: TypeAlias = list[list[float]]
Metric: TypeAlias = Callable[[Matrix], float] | None
# Name, kind, components and values.
FieldParts: TypeAlias = tuple[str, str, int, Floats]
# Fields, sets and numbers.
Attributes: TypeAlias = tuple[Location, list[FieldParts], list[tuple[str, Indices]], Array | None]
# Height, pixels and PNG.
Drawn: TypeAlias = tuple[int, Array, bytes]


class WeightParts(TypedDict):
    shape: tuple[int, int]
    offsets: Array
    columns: Indices
    values: Floats
