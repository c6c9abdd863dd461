"""The program's images, against SciPy, nibabel, SimpleITK and tifffile."""

from pathlib import Path
from typing import Any

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from numpy.typing import NDArray
from program import converted, run
from scipy import ndimage
from scipy.spatial.transform import Rotation

Array = NDArray[Any]

TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"]
RAS_FROM_LPS = np.diag([-1.0, -1.0, 1.0, 1.0])


def noise(dtype: str, shape: tuple[int, ...] = (13, 10, 7)) -> Array:
    """Voxels over the whole range of their type, indexed by x, y and z."""
    rng = np.random.default_rng(1)
    if dtype.startswith("float"):
        return rng.normal(size=shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape).astype(dtype)


def placement(turn: list[float], spacing: list[float]) -> Array:
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_rotvec(turn).as_matrix() * spacing
    affine[:3, 3] = [12.5, -40.25, 7.0]
    return affine


def load(path: Path) -> tuple[Array, Array]:
    image: Any = nibabel.load(path)
    return np.asarray(image.dataobj), image.affine


def itk_placement(image: sitk.Image) -> Array:
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    return RAS_FROM_LPS @ affine


@pytest.mark.parametrize("order", range(6))
@pytest.mark.parametrize("mode", ["constant", "nearest", "reflect", "mirror", "grid-wrap"])
def test_resampling_agrees_with_scipy(tmp_path: Path, mode: str, order: int) -> None:
    source, matrix, target = (tmp_path / name for name in ("in.nii", "matrix.txt", "out.nii"))
    nibabel.save(
        nibabel.Nifti1Image(
            noise("float64", (41, 30, 23)), placement([0.2, 0.1, -0.4], [0.7, 1.1, 1.9])
        ),
        source,
    )
    voxels, world_from_voxel = load(source)
    # Shrinking puts several periods of each extension into the result.
    for scale in ([1.1, 0.9, 1.3], [0.2, 0.3, 0.25]):
        new_from_old = placement([0.5, -0.3, 0.8], scale)
        center = world_from_voxel[:3] @ [20, 15, 11, 1]
        new_from_old[:3, 3] = center - new_from_old[:3, :3] @ center + 0.37
        np.savetxt(matrix, new_from_old)
        run(
            "transform",
            source,
            "-o",
            target,
            "--matrix",
            matrix,
            "--order",
            order,
            "--boundary",
            mode,
            "--fill",
            2.5,
        )

        old_from_new = np.linalg.inv(new_from_old @ world_from_voxel) @ world_from_voxel
        expected = ndimage.affine_transform(voxels, old_from_new, order=order, mode=mode, cval=2.5)
        error = np.abs(load(target)[0] - expected).max() / np.ptp(voxels)
        print(f"order {order}, {mode}: {error:.1e} of the range")
        assert error <= (1e-9 if order < 2 else 1e-4)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("name", ["out.nii", "out.nii.gz"])
@pytest.mark.parametrize(
    "affine",
    [
        placement([0.3, -0.9, 2.0], [0.5, 0.75, 2.0]),
        placement([0.1, 0.2, 0.3], [-0.004, 0.004, 0.004]),
        placement([0.0, 0.0, np.pi], [1.0, 2.0, 3.0]),
    ],
    ids=["oblique", "mirrored", "half-turn"],
)
def test_nibabel_and_itk_find_our_nifti_in_its_place(
    tmp_path: Path, dtype: str, name: str, affine: Array
) -> None:
    voxels = noise(dtype)
    nibabel.save(nibabel.Nifti1Image(voxels, affine), tmp_path / "in.nii")
    ours = converted(tmp_path / "in.nii", name)

    image: Any = nibabel.load(ours)
    np.testing.assert_array_equal(image.dataobj, voxels, strict=True)
    itk = sitk.ReadImage(ours)
    np.testing.assert_array_equal(sitk.GetArrayFromImage(itk).T, voxels, strict=True)
    for found in (image.get_sform(), image.get_qform(), itk_placement(itk)):
        np.testing.assert_allclose(found, affine, atol=1e-6)


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("byte_order", ["<", ">"])
@pytest.mark.parametrize("form", ["qform", "skewed sform"])
def test_we_read_nifti_as_nibabel_does(
    tmp_path: Path, kind: Any, byte_order: str, form: str
) -> None:
    affine = placement([0.3, -0.9, 2.0], [0.5, 0.75, -2.0])
    image = kind(noise("float64"), None, kind.header_class(endianness=byte_order))
    # This makes nibabel choose a slope and an intercept.
    image.set_data_dtype("int16")
    if form == "qform":
        image.set_qform(affine, 1)
    else:
        affine[:3, 2] += 0.4 * affine[:3, 1]
        image.set_sform(affine, 2)
    nibabel.save(image, tmp_path / "in.nii.gz")

    voxels, found = load(converted(tmp_path / "in.nii.gz", "out.nii"))
    np.testing.assert_allclose(voxels, load(tmp_path / "in.nii.gz")[0], atol=1e-6)
    np.testing.assert_allclose(found, affine, atol=1e-6)


@pytest.mark.parametrize("dtype", TYPES)
def test_tifffile_and_itk_read_our_tiff(tmp_path: Path, dtype: str) -> None:
    voxels = noise(dtype, (13, 9, 7))
    nibabel.save(nibabel.Nifti1Image(voxels, np.diag([0.25, 0.5, 3.0, 1.0])), tmp_path / "in.nii")
    ours = converted(tmp_path / "in.nii", "out.tif")

    with tifffile.TiffFile(ours) as file:
        np.testing.assert_array_equal(file.asarray().T, voxels, strict=True)
        assert file.series[0].axes == "ZYX"
        assert file.pages.first.resolution == (4.0, 2.0)
        assert (file.imagej_metadata or {})["spacing"] == 3.0
    # ITK reads no TIFF with 64-bit samples.
    if dtype != "float64":
        np.testing.assert_array_equal(sitk.GetArrayFromImage(sitk.ReadImage(ours)).T, voxels)


@pytest.mark.parametrize(
    "options",
    [
        {"bigtiff": True, "byteorder": ">", "photometric": "miniswhite"},
        {"compression": "zlib", "predictor": True, "rowsperstrip": 3},
        {"tile": (16, 16)},
        {"colormap": np.zeros((3, 65536), "uint16")},
        {"imagej": True, "truncate": True, "byteorder": ">"},
        {"ome": True, "metadata": {"axes": "ZYX"}},
    ],
    ids=["inverted", "predictor", "tiles", "palette", "one-directory", "ome"],
)
def test_we_read_the_numbers_that_tifffile_stores(tmp_path: Path, options: dict[str, Any]) -> None:
    voxels = noise("uint16", (37, 21, 5))
    tifffile.imwrite(tmp_path / "in.tif", voxels.T, **options)
    np.testing.assert_array_equal(
        load(converted(tmp_path / "in.tif", "out.nii"))[0], voxels, strict=True
    )


def test_a_page_may_be_larger_than_the_tiff_crate_allows_by_default(tmp_path: Path) -> None:
    page = np.zeros((16500, 16500), "uint8")
    page[-1, -2] = 7
    options = {"compression": "zlib", "compressionargs": {"level": 1}, "rowsperstrip": len(page)}
    tifffile.imwrite(tmp_path / "in.tif", page, **options)
    image: Any = nibabel.load(converted(tmp_path / "in.tif", "out.nii.gz"))
    np.testing.assert_array_equal(image.dataobj[-3:, -1, 0], [0, 7, 0])


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int16"])
@pytest.mark.parametrize("compressor", ["", "JPEG", "JPEG2000"])
def test_a_dicom_series_lands_where_itk_puts_it(
    tmp_path: Path, dtype: str, compressor: str
) -> None:
    voxels, affine = noise(dtype, (45, 38, 4)), placement([0.3, -0.9, 2.0], [0.5, 0.75, 2.0])
    in_lps = RAS_FROM_LPS @ affine
    cosines = (in_lps[:3, :2] / [0.5, 0.75]).T.ravel()
    folder = tmp_path / "series"
    folder.mkdir()
    writer = sitk.ImageFileWriter()
    writer.KeepOriginalImageUIDOn()
    if compressor:
        writer.UseCompressionOn()
        writer.SetCompressor(compressor)
    for k, name in enumerate("cadb"):
        image = sitk.GetImageFromArray(voxels[:, :, k].T)
        image.SetSpacing((0.5, 0.75))
        image.SetMetaData("0008|0060", "MR")
        image.SetMetaData("0020|000e", "1.2.3")
        image.SetMetaData("0020|0032", "\\".join(f"{x:.6f}" for x in in_lps[:3] @ [0, 0, k, 1]))
        image.SetMetaData("0020|0037", "\\".join(f"{x:.8f}" for x in cosines))
        writer.SetFileName(folder / f"{name}.dcm")
        writer.Execute(image)

    theirs = sitk.ReadImage(sitk.ImageSeriesReader.GetGDCMSeriesFileNames(folder))
    ours = sitk.ReadImage(converted(folder, "out.nii"))
    np.testing.assert_array_equal(sitk.GetArrayFromImage(ours).T, voxels, strict=True)
    for found in (ours, theirs):
        np.testing.assert_allclose(itk_placement(found), affine, atol=1e-5)
