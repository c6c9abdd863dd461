//! Inverts a solid's shape functions by Newton's method.

use std::sync::LazyLock;

use meshwright_mesh_core::{Aabb, Element, ElementType, NodeValues, Point, Vector};
use nalgebra::Matrix3;

/// A point this far outside, in local units, is inside.
const TOLERANCE: f64 = 1e-10;

/// In any element, the absolute weights of the nodes that are not corners add up to no more.
const MAX_BULGE: f64 = 3.0;

const MAX_STEPS: usize = 30;

/// For each type, the weights of the corners at each node.
static CORNER_WEIGHTS: LazyLock<Vec<Vec<NodeValues<f64>>>> = LazyLock::new(|| {
    let of_type = |own: &ElementType| {
        let nodes = own.local_nodes().iter();
        nodes
            .map(|node| own.first_order().shape_functions(node))
            .collect()
    };
    ElementType::ALL.iter().map(of_type).collect()
});

/// Where Newton's method starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    FromCenter,
    /// In a crushed element the start decides which solution is found.
    FromCorners,
}

/// One solid element in space.
pub(super) struct Shape<'a> {
    points: &'a [Point],
    element: Element<'a>,
}

impl<'a> Shape<'a> {
    #[inline]
    pub(super) fn of(points: &'a [Point], element: Element<'a>) -> Self {
        Self { points, element }
    }

    #[inline]
    fn node(&self, at: usize) -> &Point {
        &self.points[self.element.nodes[at] as usize]
    }

    /// Differences keep their digits far from the origin.
    #[inline]
    fn offset(&self, at: usize) -> Vector {
        self.node(at) - self.node(0)
    }

    /// How far each node that is not a corner is from where the corners alone would put it.
    fn bends(&self) -> impl Iterator<Item = Vector> {
        let own = self.element.element_type;
        (own.corner_count()..own.node_count())
            .map(move |at| self.offset(at) - self.combine(&CORNER_WEIGHTS[own as usize][at]))
    }

    fn combine(&self, weights: &[f64]) -> Vector {
        (1..weights.len())
            .map(|at| self.offset(at) * weights[at])
            .sum()
    }

    /// A box around the whole element, which may bulge beyond its nodes.
    pub(super) fn bounds(&self) -> Aabb {
        let corners = 1..self.element.element_type.corner_count();
        let (min, max) = corners.fold((*self.node(0), *self.node(0)), |(min, max), at| {
            (min.inf(self.node(at)), max.sup(self.node(at)))
        });
        let bend = self
            .bends()
            .fold(Vector::zeros(), |most, bend| most.sup(&bend.abs()));
        let rounding = TOLERANCE * (max - min).amax() + self.rounding();
        let margin = (bend * MAX_BULGE).add_scalar(4.0 * rounding);
        Aabb {
            min: min - margin,
            max: max + margin,
        }
    }

    /// How well a position here can be known.
    fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * self.node(0).coords.amax()
    }

    /// The local coordinates of `point`, if it is inside.
    pub(super) fn locate(&self, point: &Point, effort: Effort) -> Option<Point> {
        let own = self.element.element_type;
        let goal = point - self.node(0);
        let mut start = own.local_center();
        if own.first_order() == ElementType::Tet4
            && let Some((local, slack)) = self.in_corner_tet(&goal)
        {
            if own.local_excess(&local) > slack + TOLERANCE {
                return None;
            }
            start = local;
            if own == ElementType::Tet4 {
                return Some(self.on_node(point).unwrap_or(local));
            }
        }
        if effort == Effort::FromCenter {
            return self.on_node(point).or_else(|| self.solve(&goal, start));
        }
        if !self.is_distorted() {
            return None;
        }
        let mut corners = own.first_order().local_nodes().iter();
        corners.find_map(|corner| self.solve(&goal, corner.lerp(&own.local_center(), 0.2)))
    }

    fn on_node(&self, point: &Point) -> Option<Point> {
        let at = (0..self.element.nodes.len()).find(|&at| self.node(at) == point)?;
        Some(self.element.element_type.local_nodes()[at])
    }

    /// The coordinates in the tet of the corners, and how far outside that the element may reach.
    fn in_corner_tet(&self, goal: &Vector) -> Option<(Point, f64)> {
        let inverse = Matrix3::from_columns(&[1, 2, 3].map(|at| self.offset(at))).try_inverse()?;
        let steepness = inverse.abs().sum();
        let size = self
            .offset(1)
            .amax()
            .max(self.offset(2).amax())
            .max(self.offset(3).amax());
        let bend = self
            .bends()
            .fold(0.0, |most, bend| (inverse * bend).abs().sum().max(most));
        let local = inverse * goal;
        // A tet that is flat to within rounding has no inverse worth the name.
        (steepness * size < 1e9 && steepness * self.rounding() < 1e-3)
            .then(|| (local.into(), bend * MAX_BULGE + steepness * self.rounding()))
    }

    /// Whether the Jacobian changes so much across the element that a start could mislead.
    fn is_distorted(&self) -> bool {
        let own = self.element.element_type;
        let Some(inverse) = self.jacobian(&own.local_center()).try_inverse() else {
            return true;
        };
        let change =
            |corner: &Point| (inverse * self.jacobian(corner) - Matrix3::identity()).amax();
        own.first_order()
            .local_nodes()
            .iter()
            .any(|corner| change(corner) > 0.3)
    }

    fn jacobian(&self, local: &Point) -> Matrix3<f64> {
        let gradients = self.element.element_type.shape_gradients(local);
        (1..gradients.len())
            .map(|at| self.offset(at) * gradients[at].transpose())
            .sum()
    }

    fn solve(&self, goal: &Vector, mut local: Point) -> Option<Point> {
        let own = self.element.element_type;
        let size = (1..own.corner_count()).fold(0.0, |size, at| self.offset(at).amax().max(size));
        let mut times_far_outside = 0;
        for _ in 0..MAX_STEPS {
            let residual = goal - self.combine(&own.shape_functions(&local));
            if residual.amax() <= 1e-14 * size {
                let slack = TOLERANCE + (16.0 * self.rounding() / size).min(1e-3);
                return (own.local_excess(&local) <= slack).then_some(local);
            }
            let step = newton_step(&self.jacobian(&local), &residual)?;
            local += step / step.amax().max(1.0);
            let excess = own.local_excess(&local);
            times_far_outside += usize::from(excess > 0.5);
            let has_settled_outside = step.amax() < 1e-3 && excess > 0.02;
            if times_far_outside == 3 || has_settled_outside {
                return None;
            }
        }
        None
    }
}

/// Where an element is collapsed its Jacobian is singular, and damped least squares take over.
fn newton_step(jacobian: &Matrix3<f64>, residual: &Vector) -> Option<Vector> {
    let scale = jacobian.amax();
    let (jacobian, residual) = (jacobian / scale, residual / scale);
    let step = if jacobian.determinant().abs() > 1e-12 {
        jacobian.try_inverse()? * residual
    } else {
        let damped = jacobian.tr_mul(&jacobian) + Matrix3::identity() * 1e-14;
        damped.cholesky()?.solve(&jacobian.tr_mul(&residual))
    };
    step.iter().all(|x| x.is_finite()).then_some(step)
}
