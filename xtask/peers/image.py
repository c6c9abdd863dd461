"""Peers of image. Arrays come with z as their first index."""

import json
import time

import numpy as np
import SimpleITK
from frame import Array, PeerRun, best_time
from scipy import ndimage


def rotate(voxels: Array, old_from_new: Array, order: Array, ours: Array) -> PeerRun:
    image = SimpleITK.GetImageFromArray(voxels)
    transform = SimpleITK.AffineTransform(
        old_from_new[:3, :3].ravel().tolist(), old_from_new[:3, 3].tolist()
    )
    spline = {1: SimpleITK.sitkLinear, 3: SimpleITK.sitkBSpline}[int(order)]
    turned, seconds = best_time(lambda: SimpleITK.Resample(image, transform, spline))
    # The two treat the outermost half voxel differently.
    middle = tuple(slice(side // 4, 3 * side // 4) for side in voxels.shape)
    difference = SimpleITK.GetArrayFromImage(turned)[middle].astype(int) - ours[middle]
    return PeerRun("SimpleITK Resample", seconds, {"difference": np.abs(difference).max()})


def agreement(voxels: Array, old_from_new: Array, modes: str, ours: Array) -> PeerRun:
    start = time.perf_counter()
    theirs = [
        [
            ndimage.affine_transform(voxels.T, old_from_new, order=order, mode=mode).T
            for mode in json.loads(modes)
        ]
        for order in range(len(ours))
    ]
    errors = np.abs(np.array(theirs) - ours) / np.ptp(voxels)
    figures = {"low_orders": errors[:2].max(), "high_orders": errors[2:].max()}
    return PeerRun("scipy.ndimage", time.perf_counter() - start, figures)
