"""Images, beside scipy.ndimage and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from scipy.spatial.transform import Rotation

import meshwright as mw


@pytest.mark.parametrize("boundary", ["constant", "nearest", "reflect", "mirror", "grid-wrap"])
@pytest.mark.parametrize("order", range(6))
def test_resampling_agrees_with_scipy(order, boundary):
    values = np.random.default_rng(order).random((21, 17, 19))
    old_from_new = np.eye(4)
    old_from_new[:3, :3] = Rotation.from_rotvec([0.3, -0.5, 0.4]).as_matrix() * [1.1, 0.9, 1.3]
    old_from_new[:3, 3] = [2.3, -4.1, -3.7]
    theirs = ndimage.affine_transform(values, old_from_new, order=order, mode=boundary, cval=0.25)
    image, pose = mw.Image(values), np.linalg.inv(old_from_new)
    ours = mw.resample(image, pose, image.grid, order=order, boundary=boundary, fill=0.25)
    assert_allclose(ours.values, theirs, rtol=0, atol=1e-9 if order < 2 else 1e-4)


@pytest.mark.parametrize(
    ("given", "kept"),
    [("u1", "u1"), (">i2", "i2"), ("?", "u1"), ("i8", "i4"), ("f2", "f4"), ("f8", "f8")],
)
def test_an_image_keeps_its_values_and_index_order(given, kept, tmp_path):
    values = np.arange(24).reshape(2, 3, 4).astype(given)
    mw.write_image(tmp_path / "a.nii.gz", mw.Image(values, spacing=[1, 2, 3], origin=[5, 6, 7]))
    image = mw.read_image(tmp_path / "a.nii.gz")
    assert_array_equal(image.values, values)
    assert image.values.dtype == kept
    assert mw.sample(image, [6, 10, 13]).values == values[1, 2, 2]


@pytest.fixture
def block():
    """A block of 4 x 6 x 12 voxels, and a speck."""
    values = np.zeros((20, 20, 20), np.uint8)
    values[8:12, 7:13, 4:16] = values[0, 0, 0] = 200
    return mw.Image(values, spacing=[0.5] * 3)


def test_masks_and_voxel_meshes(block):
    found = mw.mask(block)
    assert_array_equal(found.values, block.values > 100)
    assert found.threshold == 100
    assert mw.mask(block, threshold=(150, 250), largest_object=True).values.sum() == 288
    assert mw.volume(mw.voxel_mesh(block, threshold="otsu")) == pytest.approx(289 / 8)
    assert mw.statistics(block).mean == pytest.approx(block.values.mean())
    assert mw.zoom(block, 2, order=0).values.sum() == 8 * 289 * 200
    mapped = mw.map_image(block, [[5, 5, 5], [1, 1, 1]], name="grey")
    assert_array_equal(mapped.mesh.node_fields["grey"], [200, 0])


def test_an_alignment_moves_a_second_image_in_step(block):
    aligned = mw.axis_align_image(block, largest_object=True, order=0)
    assert_allclose(aligned.alignment.extents, [5.5, 2.5, 1.5], atol=1e-9)
    pose = mw.image_axis_alignment(block, largest_object=True).aligned_from_input
    assert_array_equal(mw.transform_image(block, pose, order=0).values, aligned.image.values)
