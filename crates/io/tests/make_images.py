"""Writes samples/images: one small ramp, as nibabel, tifffile and pydicom store it.

Needs those three and imagecodecs. Voxel (i, j, k) holds 37 i + 211 j + 1000 k, the spacing is
0.5, 0.75 and 2, and in RAS the axes run along y, -x and z from (10, -20, 30).
"""

from pathlib import Path
from typing import Any

import imagecodecs
import nibabel
import numpy as np
import pydicom
import tifffile
from pydicom import Dataset, uid
from pydicom.encaps import encapsulate

FOLDER = Path(__file__).parent / "samples/images"
PAGES = np.fromfunction(lambda k, j, i: 37 * i + 211 * j + 1000 * k, (3, 6, 9)).astype("uint16")
AFFINE = np.array([[0, -0.75, 0, 10], [0.5, 0, 0, -20], [0, 0, 2, 30], [0, 0, 0, 1]])


def write_nifti() -> None:
    forms: dict[str, tuple[Any, str]] = {
        "qform_big_endian.nii": (nibabel.Nifti1Image, ">"),
        "sform.nii.gz": (nibabel.Nifti1Image, "<"),
        "version_2.nii": (nibabel.Nifti2Image, "<"),
    }
    for name, (kind, byte_order) in forms.items():
        image = kind(PAGES.T, None, kind.header_class(endianness=byte_order))
        image.set_data_dtype("uint16")
        (image.set_qform if name.startswith("qform") else image.set_sform)(AFFINE, 1)
        nibabel.save(image, FOLDER / name)


def write_tiff() -> None:
    imagej = {"axes": "ZYX", "spacing": 2.0, "unit": "um"}
    ome = {"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.75, "PhysicalSizeZ": 2.0}
    calibrated = {"imagej": True, "resolution": (2, (4, 3)), "metadata": imagej}
    forms: dict[str, dict[str, Any]] = {
        "imagej": calibrated,
        "imagej_one_directory": {**calibrated, "truncate": True, "byteorder": ">"},
        "ome": {"ome": True, "metadata": {**ome, "UUID": "urn:uuid:0"}},
        "bare_lzw": {"compression": "lzw", "predictor": True, "rowsperstrip": 4},
        "bare_packbits": {"compression": "packbits", "photometric": "miniswhite"},
        "bare_tiles": {"compression": "zlib", "tile": (16, 16), "bigtiff": True, "byteorder": ">"},
    }
    for name, options in forms.items():
        tifffile.imwrite(FOLDER / f"{name}.tif", PAGES, **{"photometric": "minisblack", **options})


def item(**elements: object) -> list[Dataset]:
    data = Dataset()
    data.update(elements)
    return [data]


def enhanced_image() -> Dataset:
    """The slices as the frames of one file, last one first."""
    data = Dataset()
    data.set_pixel_data(PAGES[::-1].copy(), "MONOCHROME2", 16, generate_instance_uid=False)
    data.SOPClassUID, data.SOPInstanceUID = uid.EnhancedCTImageStorage, "2.25.1"
    data.SharedFunctionalGroupsSequence = item(
        PlaneOrientationSequence=item(ImageOrientationPatient=[0, -1, 0, 1, 0, 0]),
        PixelMeasuresSequence=item(PixelSpacing=[0.75, 0.5], SliceThickness=5),
    )
    data.PerFrameFunctionalGroupsSequence = [
        item(PlanePositionSequence=item(ImagePositionPatient=[-10, 20, z]))[0] for z in (34, 32, 30)
    ]
    data["PerFrameFunctionalGroupsSequence"].is_undefined_length = True
    return data


def write_dicom() -> None:
    forms: dict[str, tuple[uid.UID, Any]] = {
        "implicit": (uid.ImplicitVRLittleEndian, None),
        "big_endian": (uid.ExplicitVRBigEndian, None),
        "deflated": (uid.DeflatedExplicitVRLittleEndian, None),
        "rle": (uid.RLELossless, None),
        "jpeg": (
            uid.JPEGLosslessSV1,
            lambda page: imagecodecs.jpeg8_encode(page, lossless=True, bitspersample=16),
        ),
        "jpeg_ls": (uid.JPEGLSLossless, imagecodecs.jpegls_encode),
        "jpeg_2000": (
            uid.JPEG2000Lossless,
            lambda page: imagecodecs.jpeg2k_encode(page, codecformat="j2k", reversible=True),
        ),
    }
    for name, (syntax, encode) in forms.items():
        data = enhanced_image()
        if encode:
            data.PixelData = encapsulate([bytes(encode(page)) for page in PAGES[::-1]])
        elif name == "rle":
            data.compress(syntax, generate_instance_uid=False)
        elif name == "big_endian":
            data.PixelData = PAGES[::-1].astype(">u2").tobytes()
        data.file_meta.TransferSyntaxUID = syntax
        pydicom.dcmwrite(FOLDER / f"{name}.dcm", data, enforce_file_format=True)


if __name__ == "__main__":
    write_nifti()
    write_tiff()
    write_dicom()
