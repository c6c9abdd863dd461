//! Quick refinement and scoring of many poses, against a table of nearest points.

use meshwright_mesh_core::{Aabb, Point, Transform, Vector};
use rayon::prelude::*;

use super::sketch::Sketch;
use crate::{
    Model,
    icp::{Equations, Pivot},
};

const MAX_CELLS: f64 = 2e6;
/// How far from the surface the table reaches, in cells.
const REACH: usize = 3;
const NONE: u32 = u32::MAX;

/// For each cell near a sketch, its nearest point: a query is one read, where a tree needs dozens.
struct NearestTable {
    origin: Point,
    per_cell: f64,
    shape: [usize; 3],
    /// The squared distance in the upper 16 bits and the point in the lower, or [`NONE`].
    cells: Vec<u32>,
}

impl NearestTable {
    fn new(points: &[Point], cell: f64) -> Option<Self> {
        let bounds = Aabb::from_points(points)?;
        let margin = REACH as f64 + 1.5;
        let shape_for = |cell: f64| {
            bounds
                .extents()
                .map(|side| (side / cell + 2.0 * margin).ceil())
        };
        let sizes = std::iter::successors(Some(cell), |cell| Some(cell * 1.2));
        let cell = sizes
            .take(500)
            .find(|&cell| shape_for(cell).product() <= MAX_CELLS)?;
        let shape = <[f64; 3]>::from(shape_for(cell)).map(|count| count as usize);
        let origin = bounds.min - Vector::repeat(margin * cell);
        let mut cells = vec![NONE; shape.iter().product()];
        for (index, point) in (0..=u32::from(u16::MAX)).zip(points) {
            let at = (point - origin) / cell;
            let first = [0, 1, 2].map(|axis| (at[axis] as usize).saturating_sub(REACH));
            let [xs, ys, zs]: [[u32; 2 * REACH + 1]; 3] = [0, 1, 2].map(|axis| {
                let gap = |step: usize| (first[axis] + step) as f64 + 0.5 - at[axis];
                std::array::from_fn(|step| ((gap(step).powi(2) * 1024.0) as u32) << 16)
            });
            for (z, along_z) in (first[2]..).zip(zs) {
                for (y, along_y) in (first[1]..).zip(ys) {
                    let row = &mut cells[(z * shape[1] + y) * shape[0] + first[0]..][..xs.len()];
                    for (cell, along_x) in row.iter_mut().zip(xs) {
                        *cell = (*cell).min(along_x + along_y + along_z + index);
                    }
                }
            }
        }
        Some(Self {
            origin,
            per_cell: cell.recip(),
            shape,
            cells,
        })
    }

    #[inline]
    fn nearest(&self, point: &Point) -> Option<usize> {
        // A negative number wraps to one that is too large.
        let [x, y, z] =
            [0, 1, 2].map(|i| ((point[i] - self.origin[i]) * self.per_cell) as i32 as usize);
        if x >= self.shape[0] || y >= self.shape[1] || z >= self.shape[2] {
            return None;
        }
        let entry = self.cells[(z * self.shape[1] + y) * self.shape[0] + x];
        (entry != NONE).then_some((entry & 0xffff) as usize)
    }
}

/// One pass over the poses.
pub(super) struct Pass {
    pub(super) probes: usize,
    pub(super) iterations: usize,
    /// The gap, in spacings, at which a probe turns from a reason for a pose into one against it.
    pub(super) tolerance: f64,
    pub(super) keep: usize,
}

/// A pose, and how good it looks in three ways. On a part with large flat faces, many wrong poses
/// overlap more than the right one, but few are as clean, and fewer also held as firmly.
#[derive(Clone, Copy)]
pub(super) struct Rated {
    pub(super) pose: Transform,
    pub(super) measures: [f64; 3],
}

/// Judges rigid poses that take `source` onto `target`.
pub(super) struct Screen<'a> {
    source: &'a Sketch,
    target: &'a Sketch,
    table: NearestTable,
    spacing: f64,
}

impl<'a> Screen<'a> {
    /// The target's points should be about half a `spacing` apart.
    pub(super) fn new(source: &'a Sketch, target: &'a Sketch, spacing: f64) -> Option<Self> {
        Some(Self {
            table: NearestTable::new(&target.points, 0.5 * spacing)?,
            source,
            target,
            spacing,
        })
    }

    /// Refines the poses, and returns the best distinct ones, the best by each measure in turn.
    pub(super) fn sift(&self, poses: &[Transform], pass: &Pass) -> Vec<Rated> {
        let moments = self.source.moments();
        let refine = |&start: &Transform| {
            let (mut pose, mut firmness) = (start, 0.0);
            for round in 1..=pass.iterations {
                let pivot = Pivot {
                    center: pose.apply(&moments.center),
                    radius: moments.radius(),
                };
                let equations = self.equations(&pose, pivot, pass);
                pose = equations.solve(&pose).unwrap_or(pose);
                if round == pass.iterations {
                    firmness = equations.firmness();
                }
            }
            self.rate(pose, firmness, pass)
        };
        let rated: Vec<Rated> = poses.par_iter().map(refine).collect();
        let mut rankings = [0, 1, 2].map(|measure| {
            let mut ranking: Vec<&Rated> = rated.iter().collect();
            ranking.sort_by(|a, b| b.measures[measure].total_cmp(&a.measures[measure]));
            ranking.into_iter()
        });
        let mut kept: Vec<Rated> = Vec::new();
        for measure in (0..rankings.len()).cycle().take(pass.keep) {
            let is_new = |next: &&Rated| {
                kept.iter()
                    .all(|old| moments.separation(&old.pose, &next.pose) > self.spacing)
            };
            let next = rankings[measure].find(is_new);
            kept.extend(next);
        }
        kept
    }

    /// Calls `visit` for each probe that is over the target, with its place, the target's normal,
    /// the gap along that, and whether the normals agree.
    #[inline]
    fn each_pair(
        &self,
        pose: &Transform,
        probes: usize,
        mut visit: impl FnMut(&Point, &Vector, f64, bool),
    ) {
        for (point, normal) in self
            .source
            .points
            .iter()
            .zip(&self.source.normals)
            .take(probes)
        {
            let point = pose.apply(point);
            let Some(partner) = self.table.nearest(&point) else {
                continue;
            };
            let (offset, other) = (
                self.target.points[partner] - point,
                &self.target.normals[partner],
            );
            let gap = offset.dot(other);
            let allowed = (0.7 * self.spacing).max(self.table.per_cell.recip());
            if offset.norm_squared() - gap * gap < allowed * allowed {
                visit(
                    &point,
                    other,
                    gap,
                    (pose.linear() * normal).dot(other).abs() > 0.8,
                );
            }
        }
    }

    fn equations(&self, pose: &Transform, pivot: Pivot, pass: &Pass) -> Equations {
        let mut equations = Equations::new(pivot, Model::Rigid);
        let per_scale = (1.5 * pass.tolerance * self.spacing).recip();
        self.each_pair(pose, pass.probes, |point, normal, gap, agrees| {
            if agrees {
                equations.add(
                    point,
                    normal,
                    gap,
                    (1.0 + (gap * per_scale).powi(2)).recip(),
                );
            }
        });
        equations
    }

    fn rate(&self, pose: Transform, firmness: f64, pass: &Pass) -> Rated {
        let per_tolerance = (pass.tolerance * self.spacing).recip();
        let (mut support, mut objection) = (0.0, 0.0);
        self.each_pair(&pose, pass.probes, |_, _, gap, agrees| {
            let fit = (1.0 - (gap * per_tolerance).powi(2)).max(-1.0);
            support += if agrees { fit.max(0.0) } else { 0.0 };
            objection += (-fit).max(if agrees { 0.0 } else { 0.1 });
        });
        let clean = support.sqrt() / ((objection + 1.0) / (support + objection + 1.0) + 0.01);
        Rated {
            pose,
            measures: [support - objection, clean, clean * firmness.sqrt()],
        }
    }
}
