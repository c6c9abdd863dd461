"""Pictures, drawn with no graphics card or display. All take the keywords of DrawOptions."""

from dataclasses import asdict
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, FilePath, Progress, given, square
from ._boxes import OrientedBox
from ._errors import FileError
from ._field import field_parts
from ._forms import Drawn
from ._image import Image, inner_image
from ._mapping import Deviation
from ._mesh import Mesh, Shape, as_mesh, inner_mesh
from ._results import result
from ._voxels import Threshold


class DrawOptions(TypedDict, total=False):
    """The keywords of a picture.

    Attributes:
        field: The node or element field that colours a mesh.
        component: Which of its components; its magnitude or von Mises value if none is given.
        range: The values at the ends of the colour bar.
        threshold: Which voxels of an image its volume rendering shows.
        up: The axis that points up.
        width: In pixels.
    """

    field: str | None
    component: int | None
    range: tuple[float, float] | None
    color_map: Literal["viridis", "diverging", "gray"] | None
    threshold: Threshold | None
    up: Literal["x", "y", "z"] | None
    title: str | None
    width: int | None
    progress: Progress | None


@result
class Picture:
    """`pixels` of shape (height, width, 3), and the same as a `png` file. A notebook shows it."""

    pixels: Array
    png: bytes

    def save(self, path: FilePath) -> None:
        """Writes the PNG file."""
        if Path(path).suffix.lower() != ".png":
            raise FileError(f"{path}: a picture's name must end in .png")
        _native.write_file(path, self.png)

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return f"<Picture of {self.pixels.shape[1]} x {self.pixels.shape[0]} pixels>"


def draw_mesh(mesh: Shape, **options: Unpack[DrawOptions]) -> Picture:
    """A surface, a solid, lines or a point cloud from several sides. See DrawOptions."""
    return _picture(_native.draw_mesh(_inner(mesh), given(**options)))


def draw_image(image: Image, **options: Unpack[DrawOptions]) -> Picture:
    """Three slices and a volume rendering. See DrawOptions."""
    return _picture(_native.draw_image(inner_image(image), given(**options)))


def draw_mapping(
    source: Mesh | Image,
    target: Mesh,
    source_from_target: ArrayLike | None = None,
    **options: Unpack[DrawOptions],
) -> Picture:
    """A field on the source beside the same on the target, on one scale and in one pose."""
    pose = None if source_from_target is None else square(source_from_target, "source_from_target")
    rest = inner_mesh(target), pose, given(**options)
    if isinstance(source, Image):
        return _picture(_native.draw_image_mapping(inner_image(source), *rest))
    return _picture(_native.draw_mapping(inner_mesh(source), *rest))


def draw_registration(
    fixed: Shape, moving: Shape, fixed_from_moving: ArrayLike, **options: Unpack[DrawOptions]
) -> Picture:
    """Two shapes together, before and after the matrix is applied."""
    shapes, pose = (_inner(fixed), _inner(moving)), square(fixed_from_moving, "fixed_from_moving")
    return _picture(_native.draw_registration(*shapes, pose, given(**options)))


def draw_alignment(
    mesh: Shape, aligned_from_input: ArrayLike, **options: Unpack[DrawOptions]
) -> Picture:
    """A shape before and after the matrix is applied, in its box along the axes."""
    pose = square(aligned_from_input, "aligned_from_input")
    return _picture(_native.draw_alignment(_inner(mesh), pose, given(**options)))


def draw_image_alignment(before: Image, after: Image, **options: Unpack[DrawOptions]) -> Picture:
    """An image above its aligned copy, on one scale."""
    images = inner_image(before), inner_image(after)
    return _picture(_native.draw_image_alignment(*images, given(**options)))


def draw_box(mesh: Shape, around: OrientedBox, **options: Unpack[DrawOptions]) -> Picture:
    """A shape inside the edges of a box."""
    return _picture(_native.draw_box(_inner(mesh), given(**asdict(around)), given(**options)))


def draw_deviation(mesh: Shape, deviation: Deviation, **options: Unpack[DrawOptions]) -> Picture:
    """The distances that `compare` measured, on that shape and as a histogram."""
    values = field_parts("deviation", deviation.distances)
    drawn = _native.draw_deviation(_inner(mesh), values, deviation.signed, given(**options))
    return _picture(drawn)


def _inner(shape: Shape) -> _native.Mesh:
    return inner_mesh(as_mesh(shape))


def _picture(drawn: Drawn) -> Picture:
    height, pixels, png = drawn
    return Picture(pixels=pixels.reshape(height, -1, 3), png=png)
