//! An input reduced to a few evenly spread points with normals, in a frame of about unit size.

use meshwright_mesh_core::{Point, Transform, Vector};

use crate::{
    cloud::Cloud,
    moments::Moments,
    patch::{Carrier, Patch},
    thinning::Voxels,
};

/// Enough patches to fill the finest sketch.
const MAX_PATCHES: usize = 16_000;

#[derive(Debug, Clone, Default)]
pub(super) struct Sketch {
    /// In random order.
    pub(super) points: Vec<Point>,
    pub(super) normals: Vec<Vector>,
}

impl Sketch {
    /// The cloud's patches in another frame: the flat ones, if those are most.
    pub(super) fn new(cloud: &Cloud, frame_from_cloud: &Transform) -> Self {
        Self::of(cloud.first_probes(MAX_PATCHES), frame_from_cloud)
    }

    pub(super) fn of(probes: &[Patch], frame_from_cloud: &Transform) -> Self {
        let mostly_flat = 2 * probes.iter().filter(|probe| probe.flat).count() > probes.len();
        let carrier = Carrier::new(frame_from_cloud);
        let (points, normals) = (probes.iter())
            .filter(|probe| probe.flat || !mostly_flat)
            .map(|probe| carrier.carry(probe))
            .map(|Patch { point, normal, .. }| (point, normal))
            .unzip();
        Self { points, normals }
    }

    /// The points of `first`, and then these.
    pub(super) fn after(self, first: &Self) -> Self {
        Self {
            points: [&first.points[..], &self.points].concat(),
            normals: [&first.normals[..], &self.normals].concat(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    pub(super) fn moments(&self) -> Moments {
        Moments::of(self.points.iter().copied())
    }

    /// One point from each cube of side `spacing`, with the mean of the normals there that are like
    /// its own.
    pub(super) fn thinned(&self, spacing: f64) -> Self {
        let voxels = Voxels::new(&self.points, &Point::origin(), spacing);
        let kept = voxels.representatives(&self.points);
        let mut sums = vec![Vector::zeros(); kept.len()];
        for (normal, &cube) in self.normals.iter().zip(&voxels.of_point) {
            let cosine = normal.dot(&self.normals[kept[cube as usize]]);
            if cosine.abs() > 0.9 {
                sums[cube as usize] += normal * cosine;
            }
        }
        Self {
            points: kept.iter().map(|&i| self.points[i]).collect(),
            normals: sums.iter().map(Vector::normalize).collect(),
        }
    }

    /// The spacing at which [`thinned`](Self::thinned) keeps about `count` points, or most of the
    /// points if there are not so many.
    pub(super) fn spacing_for(&self, count: usize) -> f64 {
        let count = (count as f64).min(0.8 * self.len() as f64);
        let some = &self.points[..self.len().min(6 * count as usize + 6)];
        let mut spacing = 4.0 * self.moments().radius() / count.sqrt();
        for _ in 0..2 {
            let found = Voxels::new(some, &Point::origin(), spacing).means.len();
            spacing *= (found as f64 / count).sqrt();
        }
        spacing
    }
}
