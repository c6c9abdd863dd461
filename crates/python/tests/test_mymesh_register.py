"""MyMesh's alignments beside ours."""

import itertools

import numpy as np
import pytest
from mymesh import register
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import meshwright as mw


def degrees_between(a, b):
    return np.degrees(Rotation.from_matrix(a[:3, :3].T @ b[:3, :3]).magnitude())


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_points_lie_along_the_axes_in_every_order(real, pose, order):
    mesh = mw.transform(real("footbones.ply")[0], pose)
    aligned = mw.transform(mesh, mw.axis_align(mesh, axis_order=order).aligned_from_input)
    ours = np.ptp(aligned.nodes, axis=0)
    assert tuple(np.argsort(ours)) == order
    assert ours.prod() == pytest.approx(132.3426999)
    if order == (2, 1, 0):
        theirs = np.ptp(register.AxisAlignPoints(mesh.nodes.copy()), axis=0)
        assert_allclose(ours, theirs, rtol=0.02)


def test_an_image_lies_along_the_axes(shared):
    scan = mw.read_image(shared / "data/images/avg152T1.nii.gz").values[::2, ::2, ::2]
    values = np.pad(scan, 10).astype(np.float64)
    ours = mw.axis_align_image(mw.Image(values), threshold=100).image.values
    # MyMesh's arrays are indexed z, y, x.
    theirs = register.AxisAlignImage(values.T.copy(), threshold=100).T
    ours, theirs = (np.ptp(np.argwhere(image > 100), axis=0) for image in (ours, theirs))
    assert ours[0] >= ours[1] >= ours[2]
    assert_allclose(np.sort(ours), np.sort(theirs), atol=2)


def test_a_copy_is_aligned_as_by_mymesh(real):
    fixed = real("spot.obj")[1]
    moving = Rotation.from_rotvec([0.05, -0.1, 0.08]).apply(fixed) + 0.02
    theirs, _ = register.Point2Point(fixed, moving, prealign=False, verbose=False)
    ours = mw.register(fixed, moving).moved
    assert_allclose(ours, fixed, atol=1e-9)
    assert_allclose(ours, theirs, atol=0.02)


def test_real_scans_end_at_their_published_pose(real, shared):
    fit = mw.register(real("bun000.ply")[0], real("bun045.ply")[0])
    right = np.loadtxt(shared / "data/scans/bun000_from_bun045.txt")
    assert fit.reliable
    assert degrees_between(fit.fixed_from_moving, right) < 0.2
