"""Registration, and the jobs that begin with it."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Progress, floats, given, table
from ._errors import warn
from ._forms import Metric
from ._mapping import Deviation, MapOptions, Mapped, map_settings
from ._mesh import Mesh, Shape, as_mesh, inner_mesh, inner_shape
from ._results import build, result
from ._spatial import IndexKind

Model: TypeAlias = Literal["rigid", "similarity", "affine"]


class RegisterOptions(TypedDict, total=False):
    """The keywords of a registration. None is needed.

    Attributes:
        model: The kind of transform.
        method: auto finds any pose, and icp refines `initial`. The optimizers are nelder-mead,
            powell, lbfgs, direct, direct-l, differential-evolution, particle-swarm and grid.
        metric: For auto and icp: point-to-point, point-to-plane or generalized. For the
            optimizers: mean-squared, symmetric, hausdorff, or a function of a 4x4 matrix.
        initial: The 4x4 matrix to start from.
        bounds: Three (low, high) pairs for each of translation, rotation_degrees, scale, shear.
        decimation: The fraction of the points that the fit uses. The score is of all.
        voxel: The fit uses one point for each cube of this side.
        max_distance: Points that are farther apart are not paired, and do not count as overlap.
        noise: How much the two surfaces may differ in a reliable fit, as two specimens do.
        seed: The seed of decimation and of the random optimizers.
        icp: Such as kernel, kernel_scale, trim, max_iterations and tolerance.
        optimizer: Such as max_evaluations, tolerance and population.
    """

    model: Model | None
    method: str | None
    metric: str | Callable[[Floats], float] | None
    initial: ArrayLike | None
    bounds: Mapping[str, ArrayLike] | None
    decimation: float | None
    voxel: float | None
    max_distance: float | None
    noise: float | None
    seed: int | None
    icp: Mapping[str, Any] | None
    optimizer: Mapping[str, Any] | None
    progress: Progress | None


@result
class Registration:
    """A pose, and whether the data bear it out. A wrong pose can have `converged` too.

    Attributes:
        fixed_from_moving: The 4x4 matrix that takes the moving input onto the fixed one.
        moved: Every moving point or node, after that.
        rms: The root mean square distance of the overlapping points.
        overlap: The fraction of the moving points within `inlier_distance` of the fixed shape.
        reason: Why it is not `reliable`, as a short name; `explanation` says it in words.
    """

    fixed_from_moving: Floats
    moved: Floats
    rms: float
    overlap: float
    inlier_distance: float
    iterations: int
    evaluations: int
    converged: bool
    reliable: bool
    reason: str | None
    explanation: str | None
    warnings: list[str]

    @classmethod
    def _wrap(cls, record: dict[str, Any]) -> "Registration":
        if not record["reliable"]:
            warn([f"the alignment cannot be trusted: {record['explanation']}"])
        return build(cls, record)


@result
class LandmarkFit:
    """The 4x4 matrix that fits known pairs best, and the distances that are left."""

    fixed_from_moving: Floats
    rms: float
    residuals: Floats


@result
class AlignedMap:
    """An alignment, and the mapped fields. Those are None unless it is reliable or forced."""

    alignment: Registration
    mapped: Mapped | None


@result
class AlignedDeviation:
    """An alignment, and the distances that are left. None unless it is reliable or forced."""

    alignment: Registration
    deviation: Deviation | None


class Target:
    """A fixed mesh or points, prepared for many registrations."""

    def __init__(self, fixed: Shape) -> None:
        self._fixed = as_mesh(fixed)
        self._inner = _native.Target(inner_mesh(self._fixed))

    def register(self, moving: Shape, **options: Unpack[RegisterOptions]) -> Registration:
        """As the function `register`."""
        found = self._inner.register(inner_shape(moving, "moving"), *_settings(options))
        return Registration._wrap(found)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fixed,)


def register(fixed: Shape, moving: Shape, **options: Unpack[RegisterOptions]) -> Registration:
    """Finds the transform that takes `moving` onto `fixed`, from any pose. See RegisterOptions.

    A fit that cannot be trusted is returned with `reliable` False, and a warning.
    """
    shapes = inner_shape(fixed, "fixed"), inner_shape(moving, "moving")
    return Registration._wrap(_native.register(*shapes, *_settings(options)))


def fit_landmarks(
    fixed: ArrayLike,
    moving: ArrayLike,
    *,
    model: Model | None = None,
    weights: ArrayLike | None = None,
) -> LandmarkFit:
    """The transform that takes each moving point closest to its fixed one, in closed form."""
    options = given(model=model, weights=None if weights is None else floats(weights, "weights"))
    pairs = table(fixed, "fixed", 3), table(moving, "moving", 3)
    return build(LandmarkFit, _native.fit_landmarks(*pairs, options))


def align_and_map(
    source: Mesh,
    target: Shape,
    *,
    register: RegisterOptions | None = None,
    force: bool | None = None,
    **options: Unpack[MapOptions],
) -> AlignedMap:
    """Carries the fields of `source` to `target`, which shows the same object in another pose.

    The result is in the target's own coordinates and node order. `register` holds the keywords of
    the alignment, whose fixed input is the source; `force` maps even if it is not reliable. The
    other keywords are MapOptions.
    """
    settings, metric = _job(register, force, options.get("progress"))
    meshes = inner_mesh(source), inner_mesh(as_mesh(target))
    found = _native.align_and_map(*meshes, {**settings, "map": map_settings(options)}, metric)
    return build(AlignedMap, found)


def align_and_compare(
    reference: Shape,
    other: Shape,
    *,
    register: RegisterOptions | None = None,
    force: bool | None = None,
    index: IndexKind | None = None,
    progress: Progress | None = None,
) -> AlignedDeviation:
    """Aligns `other` to `reference`, and measures how far it then is; see `align_and_map`."""
    settings, metric = _job(register, force, progress)
    meshes = inner_mesh(as_mesh(reference)), inner_mesh(as_mesh(other))
    found = _native.align_and_compare(*meshes, {**settings, "compare": given(index=index)}, metric)
    return build(AlignedDeviation, found)


def _settings(options: RegisterOptions) -> tuple[dict[str, Any], Metric]:
    """The plain settings, and the metric if that is a function."""
    settings = given(**options)
    if not callable(settings.get("metric")):
        return settings, None
    metric = settings.pop("metric")
    return settings, lambda rows: float(metric(np.array(rows)))


def _job(
    register: RegisterOptions | None, force: bool | None, progress: Progress | None
) -> tuple[dict[str, Any], Metric]:
    settings, metric = _settings(register or {})
    own_progress = settings.pop("progress", None)
    return given(register=settings, force=force, progress=progress or own_progress), metric
