//! The working form of an input: a bounded number of patches, and the lengths that they imply.

use std::sync::Arc;

use meshwright_mesh_core::Point;
use rayon::prelude::*;

use crate::{
    Error,
    faces::Faceting,
    moments::{Moments, bulk, quantile},
    patch::{FLATNESS, Patch},
    point_tree::PointTree,
    surface::Surface,
    thinning::{Voxels, random_pick},
};

const FACE_SAMPLES: usize = 20_000;
/// A larger cloud is thinned evenly to this many points.
const MAX_POINTS: usize = 24_000;

/// The caller's wish for fewer points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decimation {
    pub(crate) fraction: f64,
    pub(crate) voxel: Option<f64>,
    pub(crate) seed: u64,
}

impl Decimation {
    pub(crate) const NONE: Self = Self {
        fraction: 1.0,
        voxel: None,
        seed: 0,
    };

    pub(crate) fn keeps_all(&self) -> bool {
        self.fraction == 1.0 && self.voxel.is_none()
    }

    fn count(&self, all: usize) -> usize {
        ((all as f64 * self.fraction).ceil() as usize).max(3)
    }
}

#[derive(Debug)]
pub(crate) struct Cloud {
    index: Arc<PointTree>,
    /// One for each point of the index. A stray's has no radius, so nothing lies over it.
    patches: Vec<Patch>,
    /// The patches without the strays, shuffled, so that any first few are a fair sample.
    pub(crate) probes: Vec<Patch>,
    /// Of the probes.
    pub(crate) moments: Moments,
    /// The median radius of a patch: about twice the distance between points.
    pub(crate) patch_radius: f64,
    /// The standard deviation of the input about the surface that it stands for.
    pub(crate) noise: f64,
    /// The variance of the normals' angles that is due to flat facets.
    pub(crate) tilt_variance: f64,
}

impl Cloud {
    pub(crate) fn new(surface: &Surface, decimation: &Decimation) -> Result<Self, Error> {
        if let Some(faces) = &surface.faces {
            let count = decimation.count(FACE_SAMPLES);
            let (mut patches, faceting) = faces.sample(count, decimation.seed);
            let mut points: Vec<Point> = patches.iter().map(|patch| patch.point).collect();
            if let Some(side) = decimation.voxel {
                let kept = checked_voxels(&points, side)?.representatives(&points);
                let radius = patches[0].radius.max(2.0 * side);
                patches = kept
                    .iter()
                    .map(|&i| Patch {
                        radius,
                        ..patches[i]
                    })
                    .collect();
                points = kept.iter().map(|&i| points[i]).collect();
            }
            return Ok(Self::assemble(
                Arc::new(PointTree::new(points)),
                patches,
                faceting,
            ));
        }
        let mut index = match (working_points(&surface.points, decimation)?, &surface.index) {
            (None, Some(index)) => index.clone(),
            (fewer, _) => Arc::new(PointTree::new(
                fewer.unwrap_or_else(|| surface.points.clone()),
            )),
        };
        if let Some(sparser) = past_the_noise(&index) {
            index = Arc::new(sparser);
        }
        let points = index.points();
        let patches = (points.par_iter().with_min_len(256))
            .map(|point| Patch::fit(&index, point))
            .collect();
        Ok(Self::assemble(index, patches, Faceting::default()))
    }

    fn assemble(index: Arc<PointTree>, mut patches: Vec<Patch>, faceting: Faceting) -> Self {
        let some = || patches.iter().step_by(patches.len().div_ceil(2000));
        let patch_radius = quantile(some().map(|patch| patch.radius), 0.5);
        let roughness = quantile(some().map(|patch| patch.roughness), 0.5);
        let (middle, reach) = bulk(index.points(), 0.9);
        let is_sparse = |patch: &Patch| patch.radius > 2.0 * patch_radius;
        let is_graded = 20 * some().filter(|patch| is_sparse(patch)).count() > some().count();
        let mut kept = Vec::with_capacity(patches.len());
        for (index, patch) in patches.iter_mut().enumerate() {
            // A dozen strays are often roughly flat by chance, but seldom as flat as a sparse wall.
            // Around a thin part they are, and then only the noise of the rest gives them away.
            let is_smooth = patch.flat
                && patch.roughness < 0.4 * FLATNESS * patch.radius
                && (is_graded || patch.roughness <= 1.5 * roughness + 1e-3 * patch.radius);
            let is_remote = (patch.point - middle).norm_squared() > (10.0 * reach).powi(2);
            if is_remote || is_sparse(patch) && !is_smooth {
                (patch.flat, patch.radius) = (false, 0.0);
            } else {
                kept.push(index);
            }
        }
        if kept.len() < 3 {
            kept = (0..patches.len()).collect();
        }
        let probes: Vec<Patch> = random_pick(kept, usize::MAX, 0)
            .iter()
            .map(|&i| patches[i])
            .collect();
        Self {
            moments: Moments::of(probes.iter().map(|probe| probe.point)),
            noise: roughness.max(faceting.sag),
            tilt_variance: faceting.tilt_variance,
            index,
            patches,
            probes,
            patch_radius,
        }
    }

    /// About the diagonal of the shape's box, but the same in any pose, and with any strays.
    pub(crate) fn size(&self) -> f64 {
        4.0 * self.moments.radius()
    }

    /// The mean sag of the faces, or 0 without any.
    pub(crate) fn sag(&self) -> f64 {
        self.probes.iter().map(|probe| probe.sag).sum::<f64>() / self.probes.len() as f64
    }

    pub(crate) fn first_probes(&self, count: usize) -> &[Patch] {
        &self.probes[..count.min(self.probes.len())]
    }

    pub(crate) fn len(&self) -> usize {
        self.patches.len()
    }

    #[inline]
    pub(crate) fn nearest(&self, point: &Point, limit: f64) -> Option<Patch> {
        Some(self.patches[self.index.nearest(point, limit)?])
    }
}

fn checked_voxels(points: &[Point], side: f64) -> Result<Voxels, Error> {
    let (middle, reach) = bulk(points, 0.9);
    // A cube finer than this would hold one point anyway, and its number would overflow.
    let voxels = Voxels::new(points, &middle, side.max(reach * 1e-12));
    let found = voxels.means.len();
    if found < 3 || side > 4.0 * reach {
        let reason = format!(
            "of {side} is too large for an input about {:.3e} across",
            2.0 * reach
        );
        return Err(Error::argument("the voxel", reason));
    }
    Ok(voxels)
}

/// The points to work with, or `None` if those are all of them.
fn working_points(all: &[Point], decimation: &Decimation) -> Result<Option<Vec<Point>>, Error> {
    let mut fewer = (decimation.fraction < 1.0)
        .then(|| random_pick(all.to_vec(), decimation.count(all.len()), decimation.seed));
    if let Some(side) = decimation.voxel {
        fewer = Some(checked_voxels(fewer.as_deref().unwrap_or(all), side)?.means);
    }
    let points = fewer.as_deref().unwrap_or(all);
    Ok((points.len() > MAX_POINTS)
        .then(|| thin_evenly(points, MAX_POINTS))
        .or(fewer))
}

/// At most `most` points, taken mostly from where the points are dense.
fn thin_evenly(points: &[Point], most: usize) -> Vec<Point> {
    // Each stray gets a cube of its own, so the strays of a huge cloud would crowd out the rest.
    let points = random_pick(points.to_vec(), 6 * most, 0);
    let (middle, reach) = bulk(&points, 0.75);
    let mut side = reach / 80.0;
    loop {
        let voxels = Voxels::new(&points, &middle, side);
        let excess = voxels.means.len() as f64 / most as f64;
        if excess <= 1.0 {
            return voxels
                .representatives(&points)
                .iter()
                .map(|&i| points[i])
                .collect();
        }
        side *= 1.15 * excess.sqrt();
    }
}

/// Where the noise is about as large as the distance between points, neighbours show no plane.
/// Fewer points, farther apart, may.
fn past_the_noise(index: &PointTree) -> Option<PointTree> {
    let is_flat = |index: &PointTree| {
        let some = index
            .points()
            .iter()
            .step_by(index.points().len().div_ceil(128));
        let patches = some.map(|point| Patch::fit(index, point));
        quantile(patches.map(|patch| patch.roughness / patch.radius), 0.5) <= 0.9 * FLATNESS
    };
    if is_flat(index) {
        return None;
    }
    let counts = [3, 9].map(|share| index.points().len() / share);
    (counts.into_iter().filter(|&count| count >= 1000))
        .map(|count| PointTree::new(random_pick(index.points().to_vec(), count, 0)))
        .find(is_flat)
}
