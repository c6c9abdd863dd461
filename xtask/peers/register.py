"""Peers of register."""

import time
from typing import Any

import numpy as np
import open3d as o3d
import small_gicp
from frame import Array, PeerRun, best_time

pipelines = o3d.pipelines.registration


def fpfh_ransac_icp(fixed: Array, moving: Array, diagonal: float) -> Array:
    """The pipeline of Open3D's tutorial on global registration, told the object's size."""
    voxel = 0.02 * diagonal
    near = o3d.geometry.KDTreeSearchParamHybrid

    def describe(points: Array) -> tuple[Any, Any, Any]:
        cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points))
        few = cloud.voxel_down_sample(voxel)
        few.estimate_normals(near(2 * voxel, 30))
        return cloud, few, pipelines.compute_fpfh_feature(few, near(5 * voxel, 100))

    target, few_fixed, fixed_features = describe(fixed)
    source, few_moving, moving_features = describe(moving)
    rough = pipelines.registration_ransac_based_on_feature_matching(
        few_moving,
        few_fixed,
        moving_features,
        fixed_features,
        True,
        1.5 * voxel,
        pipelines.TransformationEstimationPointToPoint(False),
        3,
        [
            pipelines.CorrespondenceCheckerBasedOnEdgeLength(0.9),
            pipelines.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
        ],
        pipelines.RANSACConvergenceCriteria(100_000, 0.999),
    )
    target.estimate_normals(near(voxel, 30))
    fine = pipelines.registration_icp(
        source,
        target,
        0.4 * voxel,
        rough.transformation,
        pipelines.TransformationEstimationPointToPlane(),
    )
    return np.asarray(fine.transformation)


def scan_pairs(fixed: Array, moving: Array, right: Array, diagonals: Array) -> PeerRun:
    """The median time over the pairs, and how many were solved."""
    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    o3d.utility.random.seed(0)
    count = len(diagonals)
    times, solved = [], 0
    for target, source, truth, diagonal in zip(
        np.split(fixed, count), np.split(moving, count), right, diagonals, strict=True
    ):
        start = time.perf_counter()
        found = fpfh_ransac_icp(target, source, diagonal)
        times.append(time.perf_counter() - start)
        error = found - truth
        offsets = source @ error[:3, :3].T + error[:3, 3]
        solved += int(np.sqrt((offsets**2).sum(axis=1).mean()) < 0.01 * diagonal)
    return PeerRun("Open3D FPFH + RANSAC + ICP", float(np.median(times)), {"solved": solved})


def lidar(fixed: Array, moving: Array, right: Array, threads: Array) -> PeerRun:
    found, seconds = best_time(
        lambda: (
            small_gicp.align(
                fixed,
                moving,
                downsampling_resolution=0.25,
                max_correspondence_distance=1.0,
                num_threads=int(threads[0]),
            ).T_target_source
        )
    )
    cosine = (np.trace(found[:3, :3].T @ right[0, :3, :3]) - 1) / 2
    figures = {
        "degrees": np.degrees(np.arccos(min(cosine, 1.0))),
        "shift": np.linalg.norm(found[:3, 3] - right[0, :3, 3]),
    }
    return PeerRun("small_gicp GICP", seconds, figures)
