"""The mesh."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Floats, Indices, frozen, indices, table, whole
from ._errors import Error
from ._field import Field, FieldLike, Location, field_parts
from ._forms import Attributes
from ._ragged import Ragged

_LOCATIONS: tuple[Location, Location] = ("node", "element")


class Mesh:
    """Nodes and elements of any types, with fields, named sets and the numbers of a solver's file.

    A mesh is always valid and never changes: its arrays are read-only, and the `with_` methods
    return a new one. A point cloud is a mesh without elements.

    Args:
        nodes: Coordinates, of shape (n, 3).
        elements: Rows of node indices in VTK's order; they may differ in length.
        types: One of ELEMENT_TYPES for all elements, or one for each. Without it the length of a
            row decides, and its shape where two types have that length (quad4 and tet4).
        node_fields, element_fields: Arrays or Fields by name.
        node_sets, element_sets: Indices by name.
        node_numbers, element_numbers: The numbers that a solver knows them by.
    """

    _inner: _native.Mesh

    def __init__(
        self,
        nodes: ArrayLike,
        elements: Iterable[ArrayLike] | Ragged = (),
        types: str | Sequence[str] | Array | None = None,
        *,
        node_fields: Mapping[str, FieldLike] | None = None,
        element_fields: Mapping[str, FieldLike] | None = None,
        node_sets: Mapping[str, ArrayLike] | None = None,
        element_sets: Mapping[str, ArrayLike] | None = None,
        node_numbers: ArrayLike | None = None,
        element_numbers: ArrayLike | None = None,
    ) -> None:
        rows = Ragged(elements)
        attributes = [
            _attributes("node", node_fields, node_sets, node_numbers),
            _attributes("element", element_fields, element_sets, element_numbers),
        ]
        codes = None if types is None else _type_codes(types, len(rows))
        self._inner = _native.Mesh(
            table(nodes, "nodes", 3), rows._as_indices("elements"), codes, attributes
        )

    @classmethod
    def _wrap(cls, inner: _native.Mesh) -> Self:
        mesh = cls.__new__(cls)
        mesh._inner = inner
        return mesh

    def __setattr__(self, name: str, value: object) -> None:
        if name != "_inner":
            raise AttributeError(f"cannot set {name}: a Mesh never changes; use its with_ methods")
        super().__setattr__(name, value)

    @cached_property
    def nodes(self) -> Floats:
        """The coordinates, of shape (n, 3)."""
        return frozen(self._inner.nodes())

    @cached_property
    def elements(self) -> Ragged:
        """The nodes of each element. `numpy.asarray` makes a rectangle of rows of one length."""
        offsets, values = self._inner.rows()
        return Ragged._wrap((frozen(offsets), frozen(values)))

    @cached_property
    def types(self) -> Array:
        """The name of each element's type."""
        return frozen(np.array(_native.ELEMENT_TYPES)[self._inner.codes()])

    @property
    def type_counts(self) -> dict[str, int]:
        """How many elements there are of each type."""
        return self._inner.type_counts()

    @property
    def kind(self) -> str:
        """What its elements are: points, lines, surface, solid or mixed."""
        return self._inner.kind()

    @property
    def used_nodes(self) -> Array:
        """Whether an element uses each node."""
        return self._inner.used_nodes()

    @cached_property
    def node_fields(self) -> Mapping[str, Floats]:
        """The values of each node field."""
        return _Fields(self._inner, "node")

    @cached_property
    def element_fields(self) -> Mapping[str, Floats]:
        """The values of each element field."""
        return _Fields(self._inner, "element")

    @cached_property
    def node_sets(self) -> Mapping[str, Indices]:
        """The members of each node set."""
        return self._sets("node")

    @cached_property
    def element_sets(self) -> Mapping[str, Indices]:
        """The members of each element set."""
        return self._sets("element")

    @property
    def node_numbers(self) -> Array | None:
        """The numbers that the nodes had in their file, if it gave any."""
        return self._numbers("node")

    @property
    def element_numbers(self) -> Array | None:
        """The numbers that the elements had in their file, if it gave any."""
        return self._numbers("element")

    def field(self, name: str, location: Location | None = None) -> Field:
        """A field with its kind. Without a location, a node field is preferred."""
        _, kind, values = self._inner.field(name, location)
        return Field(frozen(values), kind)

    def with_nodes(self, nodes: ArrayLike) -> Self:
        """This mesh with other coordinates. Unlike `transform`, it does not turn the fields."""
        return self._wrap(self._inner.with_nodes(table(nodes, "nodes", 3)))

    def with_field(self, name: str, field: FieldLike, location: Location = "node") -> Self:
        """This mesh with one more field, or with a field replaced."""
        return self._wrap(self._inner.with_attributes([_attributes(location, {name: field})]))

    def with_set(self, name: str, members: ArrayLike, location: Location = "node") -> Self:
        """This mesh with one more named set, or with a set replaced."""
        return self._wrap(self._inner.with_attributes([_attributes(location, {}, {name: members})]))

    def without_field(self, name: str, location: Location | None = None) -> Self:
        """This mesh without a field."""
        found_at, _, _ = self._inner.field(name, location)
        return self._wrap(self._inner.without_field(found_at, name))

    def without_set(self, name: str, location: Location = "node") -> Self:
        """This mesh without a named set."""
        inner = self._inner.without_set(location, name)
        if inner is None:
            names = ", ".join(self._sets(location))
            raise Error(f'there is no {location} set "{name}"; there are: {names}')
        return self._wrap(inner)

    def _sets(self, location: Location) -> Mapping[str, Indices]:
        sets = self._inner.sets(location)
        return MappingProxyType({name: frozen(members) for name, members in sets.items()})

    def _numbers(self, location: Location) -> Array | None:
        numbers = self._inner.numbers(location)
        return None if numbers is None else frozen(numbers)

    def __getstate__(self) -> dict[str, Any]:
        """Plain arrays and names, which do not depend on how a release holds them."""
        inner = self._inner
        state = {"nodes": inner.nodes(), "rows": inner.rows(), "codes": inner.codes()}
        for at in _LOCATIONS:
            fields = [(name, *inner.field(name, at)[1:]) for name in inner.field_names(at)]
            state[at] = (fields, inner.sets(at), inner.numbers(at))
        return {"version": 1, "types": _native.ELEMENT_TYPES, **state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        attributes = []
        for at in _LOCATIONS:
            fields, sets, numbers = state[at]
            named = {name: Field(values, kind) for name, kind, values in fields}
            attributes.append(_attributes(at, named, sets, numbers))
        rows = Ragged._wrap(state["rows"])._as_indices("elements")
        codes = _type_codes(state["types"], len(state["types"]))[state["codes"]]
        self._inner = _native.Mesh(table(state["nodes"], "nodes", 3), rows, codes, attributes)

    def __repr__(self) -> str:
        counts = [f"{count} {name}" for name, count in self.type_counts.items()]
        fields = [*self.node_fields, *self.element_fields]
        parts = [f"{self._inner.count('node')} nodes", *counts]
        return f"<Mesh of {', '.join(parts)}{f'; fields {fields}' if fields else ''}>"


class _Fields(Mapping[str, Floats]):
    """A mesh's fields. Each is copied out of the mesh when it is first asked for."""

    def __init__(self, inner: _native.Mesh, location: Location) -> None:
        self._inner, self._location = inner, location
        self._values: dict[str, Floats | None] = dict.fromkeys(inner.field_names(location))

    def __getitem__(self, name: str) -> Floats:
        values = self._values[name]
        if values is None:
            values = self._values[name] = frozen(self._inner.field(name, self._location)[2])
        return values

    def __iter__(self) -> Any:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))


def _attributes(
    location: Location,
    fields: Mapping[str, FieldLike] | None,
    sets: Mapping[str, ArrayLike] | None = None,
    numbers: ArrayLike | None = None,
) -> Attributes:
    return (
        location,
        [field_parts(name, field) for name, field in (fields or {}).items()],
        [(name, indices(members, f'the set "{name}"')) for name, members in (sets or {}).items()],
        None if numbers is None else whole(numbers, f"{location}_numbers", np.uint64),
    )


def _type_codes(types: str | Sequence[str] | Array, count: int) -> Array:
    names, places = np.unique(np.asarray(types, str), return_inverse=True)
    for name in set(names.tolist()) - set(_native.ELEMENT_TYPES):
        raise Error(f'"{name}" is none of the element types: {", ".join(_native.ELEMENT_TYPES)}')
    codes = np.array([_native.ELEMENT_TYPES.index(name) for name in names], np.uint8)
    return np.repeat(codes, count) if isinstance(types, str) else codes[places.ravel()]


Shape: TypeAlias = Mesh | ArrayLike


def inner_mesh(mesh: Mesh) -> _native.Mesh:
    """The native mesh of an argument that must be a Mesh."""
    if not isinstance(mesh, Mesh):
        raise TypeError(
            f"a meshwright.Mesh is needed, not {type(mesh).__name__}; "
            "see Mesh(nodes, elements), read_mesh, from_meshio and from_pyvista"
        )
    return mesh._inner


def as_mesh(shape: Shape) -> Mesh:
    """A mesh, or bare points as a point cloud."""
    return shape if isinstance(shape, Mesh) else Mesh(shape)


def inner_shape(shape: Shape, name: str) -> _native.Mesh | Floats:
    """The native form of an argument that is a mesh or bare points."""
    return shape._inner if isinstance(shape, Mesh) else table(shape, name, 3)


def shape_functions(element_type: str, local: ArrayLike) -> Floats:
    """The weight of each node of an element type, one row for each of the local coordinates."""
    return _native.shape_functions(element_type, table(local, "local", 3))
