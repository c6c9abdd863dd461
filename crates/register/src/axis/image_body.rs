//! The voxels of a mask as an object to be aligned, without a point for each.

use meshwright_geometry::{PrincipalAxes, principal_axes};
use meshwright_image::{Mask, Run};
use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::Matrix3;

use super::body::Body;
use crate::Error;

/// The first and the last voxel of each row, moved by `frame_from_world`. They have the same convex
/// hull as all the voxels.
pub(super) fn outline(mask: &Mask, frame_from_world: &Transform) -> Vec<Point> {
    let frame_from_voxel = *frame_from_world * *mask.grid().world_from_voxel();
    let (mut runs, mut points) = (mask.runs().peekable(), Vec::new());
    while let Some(Run { mut i, j, k, .. }) = runs.next() {
        while let Some(next) = runs.next_if(|next| (next.j, next.k) == (j, k)) {
            i.end = next.i.end;
        }
        let ends = [i.start, i.end - 1].map(|i| [i, j, k].map(|index| index as f64));
        points.extend(ends.map(|voxel| frame_from_voxel.apply(&voxel.into())));
    }
    points
}

pub(super) struct Voxels<'a> {
    mask: &'a Mask,
    frame_from_voxel: Transform,
}

impl<'a> Voxels<'a> {
    pub(super) fn new(mask: &'a Mask, frame_from_world: &Transform) -> Self {
        let frame_from_voxel = *frame_from_world * *mask.grid().world_from_voxel();
        Self {
            mask,
            frame_from_voxel,
        }
    }
}

impl Body for Voxels<'_> {
    fn principal_axes(&self) -> Result<PrincipalAxes, Error> {
        let (mut total, mut first, mut second) = (0.0, Vector::zeros(), Matrix3::zeros());
        self.for_each_sample(&mut |point, weight| {
            total += weight;
            first += point.coords * weight;
            second += point.coords * point.coords.transpose() * weight;
        });
        let mean = first / total;
        // Six points along the eigenvectors have the same covariance as the voxels.
        let eigen = (second / total - mean * mean.transpose()).symmetric_eigen();
        let reach = |axis: usize| {
            eigen.eigenvectors.column(axis) * (3.0 * eigen.eigenvalues[axis].max(0.0)).sqrt()
        };
        let points =
            [0, 1, 2].map(|axis| [mean + reach(axis), mean - reach(axis)].map(Point::from));
        Ok(principal_axes(points.as_flattened())?)
    }

    /// Gauss's rule of three points for a row of `n` equal weights, which is exact to degree 5.
    fn for_each_sample(&self, visit: &mut dyn FnMut(Point, f64)) {
        let step = self.frame_from_voxel.linear().column(0);
        for run in self.mask.runs() {
            let n = run.i.len() as f64;
            let middle = Point::new(
                run.i.start as f64 + (n - 1.0) / 2.0,
                run.j as f64,
                run.k as f64,
            );
            let middle = self.frame_from_voxel.apply(&middle);
            if n == 1.0 {
                visit(middle, n);
                continue;
            }
            let (variance, reach_squared) = ((n * n - 1.0) / 12.0, (3.0 * n * n - 7.0) / 20.0);
            let (offset, weight) = (
                step * reach_squared.sqrt(),
                n * variance / (2.0 * reach_squared),
            );
            visit(middle - offset, weight);
            visit(middle, n - 2.0 * weight);
            visit(middle + offset, weight);
        }
    }
}
