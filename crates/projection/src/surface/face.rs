//! One quad or second-order face, as its shape functions describe it.

use meshwright_mesh_core::{Element, ElementType, NodeValues, Point, Vector};
use meshwright_spatial::Ray;
use nalgebra::{Matrix3, Matrix3x2, Vector2};

const MAX_STEPS: usize = 40;

/// A step below this, in local units, ends an iteration.
const SETTLED: f64 = 1e-13;

pub(super) struct Face<'a> {
    points: &'a [Point],
    element: Element<'a>,
}

impl<'a> Face<'a> {
    pub(super) fn new(points: &'a [Point], element: Element<'a>) -> Self {
        Self { points, element }
    }

    pub(super) fn nodes(&self) -> &'a [u32] {
        self.element.nodes
    }

    pub(super) fn weights(&self, local: &Point) -> NodeValues<f64> {
        self.element.element_type.shape_functions(local)
    }

    /// How far `local` is beyond the border; 0 or less inside.
    fn excess(&self, local: &Point) -> f64 {
        self.element.element_type.local_excess(local)
    }

    fn base(&self) -> &Point {
        &self.points[self.element.nodes[0] as usize]
    }

    /// A node's position from the first one. Differences keep their digits far from the origin.
    fn node(&self, at: usize) -> Vector {
        self.points[self.element.nodes[at] as usize] - self.base()
    }

    fn offset(&self, local: &Point) -> Vector {
        let weights = self.weights(local);
        (1..weights.len())
            .map(|at| self.node(at) * weights[at])
            .sum()
    }

    pub(super) fn position(&self, local: &Point) -> Point {
        self.base() + self.offset(local)
    }

    fn tangents(&self, local: &Point) -> Matrix3x2<f64> {
        let gradients = self.element.element_type.shape_gradients(local);
        (1..gradients.len())
            .map(|at| self.node(at) * gradients[at].xy().transpose())
            .sum()
    }

    /// The local coordinates that match `weights` on one of the face's triangles.
    pub(super) fn local_on(&self, triangle: [u32; 3], weights: [f64; 3]) -> Point {
        let locals = self.element.element_type.local_nodes();
        let local = |node: u32| {
            self.nodes()
                .iter()
                .position(|&own| own == node)
                .map(|at| locals[at])
        };
        let terms = triangle.into_iter().zip(weights);
        Point::from(
            terms
                .filter_map(|(node, weight)| Some(local(node)?.coords * weight))
                .sum::<Vector>(),
        )
    }

    /// About the most by which the face leaves its triangles, erring on the high side.
    pub(super) fn sag(&self) -> f64 {
        let own = self.element.element_type;
        let sag_of = |cut: &[u8; 3]| {
            let [a, b, c] = cut.map(|at| self.node(usize::from(at)));
            let normal = (b - a)
                .cross(&(c - a))
                .try_normalize(0.0)
                .unwrap_or_default();
            let [i, j, k] = cut.map(|at| own.local_nodes()[usize::from(at)]);
            let middles = [i.lerp(&j, 0.5), j.lerp(&k, 0.5), k.lerp(&i, 0.5)];
            middles
                .iter()
                .map(|middle| (self.offset(middle) - a).dot(&normal).abs())
                .fold(0.0, f64::max)
        };
        2.0 * own
            .triangles()
            .iter()
            .map(sag_of)
            .fold(self.edge_sag(), f64::max)
    }

    /// The most by which an edge leaves the two straight lines through its nodes.
    pub(super) fn edge_sag(&self) -> f64 {
        let own = self.element.element_type;
        let middles = own.corner_count()..own.node_count();
        let bend = |(&[a, b], middle): (&[u8; 2], usize)| {
            (self.node(middle) - (self.node(a.into()) + self.node(b.into())) * 0.5).norm()
        };
        own.edges()
            .iter()
            .zip(middles)
            .map(bend)
            .fold(0.0, f64::max)
            / 4.0
    }

    /// The closest place to `point` that a descent from `local` reaches, and its distance.
    pub(super) fn closest(&self, point: &Point, mut local: Point) -> (Point, f64) {
        let goal = point - self.base();
        let mut residual = goal - self.offset(&local);
        for _ in 0..MAX_STEPS {
            let mut step = self.gauss_newton_step(&local, &residual);
            let allowance = 8.0 * f64::EPSILON * (goal.norm() + self.node(1).norm());
            // Far from a curved face, a whole step can overshoot.
            let improved = loop {
                if step.amax() < SETTLED {
                    return (local, residual.norm());
                }
                let trial = goal - self.offset(&(local + step));
                if trial.norm() <= residual.norm() + allowance {
                    break trial;
                }
                step /= 2.0;
            };
            (local, residual) = (local + step, improved);
        }
        (local, residual.norm())
    }

    /// The step to the closest place of the face, if it were its tangent plane at `local`.
    fn gauss_newton_step(&self, local: &Point, residual: &Vector) -> Vector {
        let own = self.element.element_type;
        let tangents = self.tangents(local);
        if let Some(inverse) = tangents.tr_mul(&tangents).try_inverse() {
            let step = (inverse * tangents.tr_mul(residual)).push(0.0);
            if step.iter().all(|x| x.is_finite()) && self.excess(&(local + step)) <= 0.0 {
                return step;
            }
        }
        let to_edge = |edge: &[u8; 2]| {
            let [from, to] = edge.map(|at| (own.local_nodes()[usize::from(at)] - local).xy());
            let along = tangents * (to - from);
            let share = (residual - tangents * from).dot(&along) / along.norm_squared();
            from.lerp(&to, if share > 0.0 { share.min(1.0) } else { 0.0 })
        };
        // The squared distance, less a constant that would drown the differences in rounding.
        let cost = |step: &Vector2<f64>| (tangents * step).dot(&(tangents * step - 2.0 * residual));
        let steps = own.edges().iter().map(to_edge);
        steps
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .unwrap_or_default()
            .push(0.0)
    }

    /// Where the ray's line meets the face, continued beyond its border, and the distance to there.
    pub(super) fn intersect(&self, ray: &Ray, mut local: Point) -> Option<(Point, f64)> {
        let (origin, direction) = (ray.origin() - self.base(), ray.direction());
        for _ in 0..MAX_STEPS {
            let tangents = self.tangents(&local);
            let jacobian = Matrix3::from_columns(&[
                tangents.column(0).into(),
                tangents.column(1).into(),
                -direction,
            ]);
            let solution = jacobian.try_inverse()? * (origin - self.offset(&local));
            let step = solution.xy();
            local += (step / step.amax().max(1.0)).push(0.0);
            // The error is now about the square of this step.
            if step.amax() < 1e-8 {
                return Some((local, solution.z));
            }
        }
        None
    }

    /// The nearest local coordinates that are on the face.
    pub(super) fn clamp(&self, local: &Point) -> Point {
        if self.element.element_type.first_order() == ElementType::Quad4 {
            return local.map(|x| x.clamp(-1.0, 1.0));
        }
        let positive = local.map(|x| x.max(0.0));
        positive / positive.coords.sum().max(1.0)
    }
}
