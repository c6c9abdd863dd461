//! One Gauss–Newton step: a small motion that makes weighted gaps along given directions least.

use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::{Matrix3, Rotation3, SMatrix, SVector};

use crate::{
    Model,
    bounds::{ParameterSpace, Parameters},
    model::MAX_PARAMETERS,
    moments::pinned,
};

/// A small motion: translation, rotation, growth, and five strains that keep the volume. A model
/// uses the first few. All are lengths, measured at the pivot's radius.
pub(crate) type Motion = SVector<f64, MAX_PARAMETERS>;
pub(crate) type MotionMatrix = SMatrix<f64, MAX_PARAMETERS, MAX_PARAMETERS>;

/// The largest turn or strain of one step; the linearisation means little beyond it.
const MAX_TURN: f64 = 0.35;
/// Keeps a direction that no pair constrains where it is.
const DAMPING: f64 = 1e-7;

/// The place that motions turn about, and the lever arm that makes turns comparable with shifts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pivot {
    pub(crate) center: Point,
    pub(crate) radius: f64,
}

impl Pivot {
    /// How far each part of a motion carries `point` along `direction`.
    #[inline]
    pub(crate) fn row(&self, point: &Point, direction: &Vector) -> Motion {
        let (r, n) = ((point - self.center) * self.radius.recip(), direction);
        let turn = r.cross(n);
        Motion::from([
            n.x,
            n.y,
            n.z,
            turn.x,
            turn.y,
            turn.z,
            n.dot(&r),
            n.x * r.x - n.z * r.z,
            n.y * r.y - n.z * r.z,
            n.x * r.y + n.y * r.x,
            n.x * r.z + n.z * r.x,
            n.y * r.z + n.z * r.y,
        ])
    }

    /// `pose` followed by `motion`.
    pub(crate) fn advance(&self, pose: &Transform, motion: &Motion) -> Option<Transform> {
        let m = motion / self.radius;
        #[rustfmt::skip]
        let strain = Matrix3::new(
            1.0 + m[7], m[9], m[10],
            m[9], 1.0 + m[8], m[11],
            m[10], m[11], 1.0 - m[7] - m[8],
        );
        let linear = Rotation3::new(Vector::new(m[3], m[4], m[5])) * strain * m[6].exp();
        let step = pinned(linear, &self.center, &(self.center + motion.xyz()))?;
        Some(step * *pose)
    }

    /// As columns, the motions that a unit change of each parameter causes near `at`.
    pub(crate) fn parameter_motions(
        &self,
        space: &ParameterSpace,
        at: &Parameters,
    ) -> Option<MotionMatrix> {
        const NUDGE: f64 = 1e-5;
        let base = space.transform(at)?;
        let mut motions = MotionMatrix::zeros();
        for i in 0..space.model.parameter_count() {
            let mut nudged = *at;
            nudged[i] += NUDGE;
            let motion = self.motion_between(&base, &space.transform(&nudged)?);
            motions.set_column(i, &(motion / NUDGE));
        }
        Some(motions)
    }

    /// The motion that takes `pose` to `nearby`, to first order.
    fn motion_between(&self, pose: &Transform, nearby: &Transform) -> Motion {
        let back = pose.inverse();
        let on_moving = back.apply(&self.center);
        let shift = nearby.apply(&on_moving) - pose.apply(&on_moving);
        let g = (nearby.linear() - pose.linear()) * back.linear() * self.radius;
        let (turn, strain) = ((g - g.transpose()) * 0.5, (g + g.transpose()) * 0.5);
        let growth = g.trace() / 3.0;
        Motion::from([
            shift.x,
            shift.y,
            shift.z,
            turn.m32,
            turn.m13,
            turn.m21,
            growth,
            strain.m11 - growth,
            strain.m22 - growth,
            strain.m12,
            strain.m13,
            strain.m23,
        ])
    }
}

/// The normal equations of a step.
pub(crate) struct Equations {
    pivot: Pivot,
    model: Model,
    /// Only the lower triangle is filled.
    matrix: MotionMatrix,
    right: Motion,
}

impl Equations {
    pub(crate) fn new(pivot: Pivot, model: Model) -> Self {
        Self {
            pivot,
            model,
            matrix: MotionMatrix::zeros(),
            right: Motion::zeros(),
        }
    }

    /// Asks that `point` move by `gap` along the unit vector `direction`.
    #[inline]
    pub(crate) fn add(&mut self, point: &Point, direction: &Vector, gap: f64, weight: f64) {
        let row = self.pivot.row(point, direction);
        match self.model {
            Model::Rigid => self.add_row::<6>(&row, gap, weight),
            Model::Similarity => self.add_row::<7>(&row, gap, weight),
            Model::Affine => self.add_row::<MAX_PARAMETERS>(&row, gap, weight),
        }
    }

    #[inline]
    fn add_row<const N: usize>(&mut self, row: &Motion, gap: f64, weight: f64) {
        let row = &row.data.0[0];
        for i in 0..N {
            let weighted = row[i] * weight;
            self.right[i] += weighted * gap;
            for (sum, entry) in self.matrix.data.0[i][i..N].iter_mut().zip(&row[i..N]) {
                *sum += weighted * entry;
            }
        }
    }

    /// Adds what `other`, with the same pivot, asks.
    pub(crate) fn include(&mut self, other: &Self) {
        self.matrix += other.matrix;
        self.right += other.right;
    }

    fn damped(&self) -> MotionMatrix {
        let mut matrix = self.matrix + MotionMatrix::identity() * (DAMPING * self.matrix.trace());
        matrix.fill_upper_triangle_with_lower_triangle();
        matrix
    }

    /// How firmly the pairs hold the rigid motion that they hold least, from 0 to about 0.1.
    pub(crate) fn firmness(&self) -> f64 {
        let rigid = self.damped().fixed_view::<6, 6>(0, 0).into_owned();
        rigid
            .cholesky()
            .map_or(0.0, |root| (root.inverse().trace() * rigid.trace()).recip())
    }

    /// The pose after the best step, or `None` if nothing constrains it.
    pub(crate) fn solve(&self, pose: &Transform) -> Option<Transform> {
        let motion = self.damped().cholesky()?.solve(&self.right);
        let turn = motion.fixed_rows::<9>(3).norm() / self.pivot.radius;
        self.pivot
            .advance(pose, &(motion / (turn / MAX_TURN).max(1.0)))
    }

    /// As [`solve`](Self::solve), with the best step that stays inside `space`.
    pub(crate) fn solve_within(
        &self,
        pose: &Transform,
        space: &ParameterSpace,
    ) -> Option<Transform> {
        let free = self.solve(pose)?;
        if space.allows(&free) {
            return Some(free);
        }
        // Clamping the free step would leave the other parameters at values that suit the clamped
        // one's forbidden value. So restate the equations in the parameters, and descend in the box.
        let count = self.model.parameter_count();
        let start = space.clamp(&space.parameters(pose));
        let motions = self.pivot.parameter_motions(space, &start)?;
        let matrix = motions.transpose() * self.damped() * motions;
        let right = motions.transpose() * self.right;
        let mut step = Motion::zeros();
        for i in (0..count).cycle().take(200 * count) {
            let best = step[i] + (right[i] - matrix.column(i).dot(&step)) / matrix[(i, i)];
            let reach = if i < 3 { f64::INFINITY } else { MAX_TURN };
            let [least, most] = space.limits[i].map(|limit| limit - start[i]);
            step[i] = best.max(least.max(-reach)).min(most.min(reach));
        }
        space.transform(&std::array::from_fn(|i| start[i] + step[i]))
    }
}
