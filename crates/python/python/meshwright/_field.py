"""Values on nodes or elements."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from ._arrays import Floats, floats
from ._errors import Error

Location: TypeAlias = Literal["node", "element"]
FieldKind: TypeAlias = Literal["plain", "vector", "normal", "tensor", "color", "label"]


@dataclass(frozen=True, eq=False, init=False)
class Field:
    """Values, one row to a node or an element, and what they mean. NaN marks a missing value.

    Vectors, normals and tensors (9 by rows, or xx yy zz xy yz xz) turn with their mesh, and labels
    are never blended. Wherever a field is expected, a bare array is a plain one.
    """

    values: Floats
    kind: FieldKind

    def __init__(self, values: ArrayLike, kind: FieldKind = "plain") -> None:
        object.__setattr__(self, "values", floats(values, "a field"))
        object.__setattr__(self, "kind", kind)


FieldLike: TypeAlias = Field | ArrayLike


def field_parts(name: str, field: FieldLike) -> tuple[str, str, int, Floats]:
    """A field as the native side takes it."""
    if not isinstance(field, Field):
        field = Field(floats(field, f'the field "{name}"'))
    if field.values.ndim == 0:
        raise Error(f'the field "{name}" must have a value for each node or element')
    return name, field.kind, math.prod(field.values.shape[1:]), field.values
