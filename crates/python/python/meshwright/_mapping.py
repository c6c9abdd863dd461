"""Carrying fields from one mesh to another, and measuring the distance between two."""

from collections.abc import Sequence
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import FilePath, Floats, Indices, Progress, given
from ._errors import warn
from ._field import FieldLike, Location, field_parts
from ._image import Image, inner_image
from ._mesh import Mesh, Shape, as_mesh, inner_mesh
from ._projection import split_index
from ._results import build, result
from ._spatial import IndexKind, TriangleIndex
from ._weights import Weights


class MappingOptions(TypedDict, total=False):
    """The keywords that say how a target is found on a source.

    Attributes:
        mode: Where a node takes its values; volume if the source has solids, else closest.
        max_distance: A node farther than this from the source stays unmapped, and holds NaN.
        both_ways: Whether the mode normal looks against the normal as well as along it.
        reject_opposing: Ignores what faces the other way, such as the far side of a thin wall.
        target_from_source: A 4x4 matrix that moves the source onto the target first.
        element_fields: Whether to search from the centroids too, which element fields need. That
            is done unasked if the source has any.
    """

    mode: Literal["closest", "normal", "volume"] | None
    max_distance: float | None
    both_ways: bool | None
    reject_opposing: bool | None
    target_from_source: ArrayLike | None
    element_fields: bool | None
    progress: Progress | None


class MapOptions(MappingOptions, total=False):
    """MappingOptions, and the keywords that choose fields by name and say what they mean.

    Attributes:
        fields: The fields to map; all, if it is not given.
        vectors, tensors: Fields that turn with the source.
        labels: Fields that are never blended.
        plain: Fields that are blended and do not turn, whatever the source says.
        index: The kind of index over the source's surface.
    """

    fields: str | Sequence[str] | None
    vectors: str | Sequence[str] | None
    tensors: str | Sequence[str] | None
    labels: str | Sequence[str] | None
    plain: str | Sequence[str] | None
    index: IndexKind | None


@result
class Mapped:
    """The target with the mapped `fields` and `map_distance`, and how many nodes found a value."""

    mesh: Mesh
    fields: list[str]
    mode: str
    mapped: int
    unmapped: int
    unmapped_elements: int
    max_distance: float
    timings: dict[str, float]
    warnings: list[str]


@result
class Deviation:
    """The distance of each node from a reference, negative inside it if it is `signed`.

    Nodes that are not on the surface hold NaN. `hausdorff` is the largest distance either way.
    """

    distances: Floats
    signed: bool
    measured: int
    max: float
    mean: float
    signed_mean: float | None
    rms: float
    p95: float
    hausdorff: float
    warnings: list[str]


class Mapping:
    """Carries any number of fields from `source` to `target`, after one search.

    It holds neither mesh. The keywords are MappingOptions, and `index` is a kind of index or one
    that is already built over the source.

    Attributes:
        mode: How the target was found.
        mapped, unmapped: How many of its nodes found a value, and how many did not.
        unmapped_elements: How many of its elements did not.
        max_distance: The largest of the `distances`.
        target_from_source: The matrix that moved the source, if one did.
    """

    def __init__(
        self,
        source: Shape,
        target: Shape,
        *,
        index: IndexKind | TriangleIndex | None = None,
        **options: Unpack[MappingOptions],
    ) -> None:
        built, kind = split_index(index)
        meshes = inner_mesh(as_mesh(source)), inner_mesh(as_mesh(target))
        self._adopt(_native.Mapping(*meshes, built, given(index=kind, **options)))
        warn(self.warnings)

    def _adopt(self, inner: _native.Mapping) -> None:
        summary = inner.summary()
        pose = summary["target_from_source"]
        self._inner = inner
        self.mode: str = summary["mode"]
        self.mapped: int = summary["mapped"]
        self.unmapped: int = summary["unmapped"]
        self.unmapped_elements: int = summary["unmapped_elements"]
        self.max_distance: float = summary["max_distance"]
        self.target_from_source: Floats | None = None if pose is None else np.array(pose)
        self.warnings: list[str] = summary["warnings"]

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Reads a mapping that `save`, or Rust's `write_mapping`, wrote."""
        mapping = cls.__new__(cls)
        mapping._adopt(_native.Mapping.load(path))
        return mapping

    def save(self, path: FilePath) -> None:
        """Writes the mapping as JSON. Every later release can read it."""
        self._inner.save(path)

    def apply(self, field: FieldLike, location: Location = "node") -> Floats:
        """A field of the source, on the target. Whatever found nothing holds NaN.

        An element field goes to the target's elements, or to its nodes if it has none.
        """
        values, warnings = self._inner.apply(location, field_parts("field", field))
        warn(warnings)
        return values

    @property
    def weights(self) -> Weights:
        """The matrix that takes node values across. It does not turn vectors."""
        return Weights._wrap(self._inner.weights())

    @property
    def distances(self) -> Floats:
        """How far each node of the target is from where it takes its values."""
        return self._inner.distances()

    def source_elements(self, location: Location = "node") -> Indices | None:
        """The source's element in which each node or element of the target lies, or NO_INDEX."""
        return self._inner.source_elements(location)

    def to_scipy(self) -> Any:
        """The `weights` as a `scipy.sparse.csr_array`."""
        return self.weights.to_scipy()

    def __getstate__(self) -> str:
        return self._inner.json()

    def __setstate__(self, state: str) -> None:
        self._adopt(_native.Mapping.from_json(state))

    def __repr__(self) -> str:
        return f"<Mapping by {self.mode}: {self.mapped} nodes mapped, {self.unmapped} unmapped>"


def map_fields(source: Mesh, target: Shape, **options: Unpack[MapOptions]) -> Mapped:
    """Carries the fields of `source` to `target`, which lies in the same place. See MapOptions."""
    settings = {**map_settings(options), **given(progress=options.get("progress"))}
    meshes = inner_mesh(source), inner_mesh(as_mesh(target))
    return build(Mapped, _native.map_fields(*meshes, settings))


def map_image(
    image: Image,
    target: Shape,
    *,
    name: str | None = None,
    order: int | None = None,
    target_from_source: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Mapped:
    """Puts an image's values on the nodes of `target`, by a spline of `order` (0 suits labels)."""
    pose = target_from_source
    options = given(name=name, order=order, target_from_source=pose, progress=progress)
    mapped = _native.map_image(inner_image(image), inner_mesh(as_mesh(target)), options)
    return build(Mapped, mapped)


def compare(
    reference: Shape,
    other: Shape,
    *,
    reference_from_other: ArrayLike | None = None,
    index: IndexKind | None = None,
    progress: Progress | None = None,
) -> Deviation:
    """How far the nodes of `other` are from `reference`, after an optional 4x4 move."""
    options = given(reference_from_other=reference_from_other, index=index, progress=progress)
    meshes = inner_mesh(as_mesh(reference)), inner_mesh(as_mesh(other))
    return build(Deviation, _native.compare(*meshes, options))


def map_settings(options: MapOptions) -> dict[str, Any]:
    """The keywords in the nested form of Rust's options, without the progress."""
    mapping = given(**options)
    mapping.pop("progress", None)
    choices = ("fields", "vectors", "tensors", "labels", "plain")
    lists = {name: mapping.pop(name) for name in choices if name in mapping}
    lists = {name: [names] if isinstance(names, str) else names for name, names in lists.items()}
    return {**lists, "mapping": mapping}
