//! Normals of a point cloud, from a plane through each point's neighbours.

use meshwright_mesh_core::{Point, Progress, Ragged, Vector};
use meshwright_spatial::{Neighbor, PointIndex};
use nalgebra::Matrix3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{node::zero_vectors, orient::orient};
use crate::{Error, principal::eigen, unit_frame::UnitFrame};

/// How many points are fitted between two reports of progress.
const BATCH: usize = 1 << 15;
/// How many of its nearest neighbours a point can take its side from.
const LINKS: usize = 16;

/// Settings for [`point_normals`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PointNormalOptions {
    /// How many distinct points, the point itself included, each plane is fitted to. The default is
    /// 16, and noisy scans want more. Where they lie on a line, four times as many are tried.
    pub neighbors: usize,
    /// Where the scanner stood. If it is given, every normal faces it.
    pub viewpoint: Option<Point>,
    /// Hears of the points fitted.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for PointNormalOptions {
    fn default() -> Self {
        Self {
            neighbors: 16,
            viewpoint: None,
            progress: Progress::default(),
        }
    }
}

/// The normals of a point cloud.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointNormals {
    /// A unit vector for each point, or zero for the undefined ones.
    pub normals: Vec<Vector>,
    /// The points whose neighbours lie on a line or at one spot, in rising order.
    pub undefined_points: Vec<u32>,
}

/// The normal at each point of a cloud that samples a surface.
///
/// Without a viewpoint, neighbouring normals are made to agree, and each connected patch faces
/// outward. Repeated points count once. Fails if there are no points, or one is not finite.
pub fn point_normals(
    points: &[Point],
    options: &PointNormalOptions,
) -> Result<PointNormals, Error> {
    Error::check_points(points)?;
    if options.neighbors < 3 {
        let reason = format!("must be at least 3, not {}", options.neighbors);
        return Err(Error::argument("neighbors", reason));
    }
    if (options.viewpoint).is_some_and(|it| !it.iter().all(|x| x.is_finite())) {
        return Err(Error::argument("viewpoint", "must be finite"));
    }
    let frame = UnitFrame::around(points);
    let (spots, spot_of) = distinct(points, &frame);
    let index = PointIndex::new(&spots)?;

    let (mut normals, mut links) = (Vec::with_capacity(spots.len()), Ragged::new());
    for batch in spots.chunks(BATCH) {
        (options.progress).report("normals", normals.len() as u64, spots.len() as u64)?;
        let fit = |spot: &Point| fit_plane(&index, spot, options.neighbors);
        for (normal, nearest) in batch.par_iter().map(fit).collect::<Vec<_>>() {
            normals.push(normal);
            links.push(nearest);
        }
    }
    if options.viewpoint.is_none() {
        orient(&spots, &links, &mut normals);
    }
    let normals: Vec<Vector> = (points.iter().zip(spot_of))
        .map(|(point, spot)| {
            let normal = normals[spot as usize];
            let faces_away =
                (options.viewpoint).is_some_and(|eye| normal.dot(&(eye - point)) < 0.0);
            if faces_away { -normal } else { normal }
        })
        .collect();
    Ok(PointNormals {
        undefined_points: zero_vectors(&normals),
        normals,
    })
}

/// Each position once, in `frame` and in the order of first use, and which of them each point is.
fn distinct(points: &[Point], frame: &UnitFrame) -> (Vec<Point>, Vec<u32>) {
    // Adding 0 turns −0 into +0.
    let bits = |point: &Point| <[f64; 3]>::from(*point).map(|x| (x + 0.0).to_bits());
    let mut sorted: Vec<([u64; 3], u32)> = points.iter().map(bits).zip(0..).collect();
    sorted.par_sort_unstable();
    let mut spot_of = vec![0; points.len()];
    for copies in sorted.chunk_by(|a, b| a.0 == b.0) {
        (copies.iter()).for_each(|&(_, point)| spot_of[point as usize] = copies[0].1);
    }
    let mut spots = Vec::new();
    for (index, point) in points.iter().enumerate() {
        let first = spot_of[index] as usize;
        spot_of[index] = if first == index {
            spots.push(frame.local(point).into());
            spots.len() as u32 - 1
        } else {
            spot_of[first]
        };
    }
    (spots, spot_of)
}

/// The normal at `spot`, on either side, and the neighbours that may decide its side.
fn fit_plane(index: &PointIndex, spot: &Point, count: usize) -> (Vector, Vec<u32>) {
    let spread_of = |neighbors: &[Neighbor]| {
        let steps = (neighbors.iter()).map(|it| index.points()[it.index as usize] - spot);
        let mean = steps.clone().sum::<Vector>() / neighbors.len() as f64;
        let deviations = steps.map(|step| step - mean);
        eigen(
            deviations
                .map(|it| it * it.transpose())
                .sum::<Matrix3<f64>>(),
        )
    };
    let mut neighbors = index.k_nearest(spot, count, None);
    let (mut variances, mut axes) = spread_of(&neighbors);
    let mut stride = 1;
    // One line of a scanner that samples its lines far more densely than it spaces them.
    if variances.y < 1e-2 * variances.x {
        stride = 4;
        neighbors = index.k_nearest(spot, count.saturating_mul(stride), None);
        (variances, axes) = spread_of(&neighbors);
    }
    if variances.y <= 1e-12 * variances.x {
        return (Vector::zeros(), Vec::new());
    }
    let links = neighbors[1..].iter().step_by(stride).take(LINKS);
    (axes.column(2).into(), links.map(|it| it.index).collect())
}
