//! Integration over elements.
//!
//! Every type is a cube, square or line with some sides collapsed, and its map from there has the
//! element's order in each coordinate. So products of Gauss rules give volumes and their first
//! moments exactly, for curved elements too.

use std::{f64::consts::PI, sync::OnceLock};

use meshwright_mesh_core::{
    Element,
    ElementType::{self, *},
    Point, Vector,
};
use nalgebra::Matrix3;

/// One point of a rule, on one element.
pub(crate) struct Sample {
    /// The step from the element's first node.
    pub(crate) offset: Vector,
    /// The derivatives of the position, as columns.
    tangents: Matrix3<f64>,
    weight: f64,
}

impl Sample {
    /// The length that the point stands for, on a line.
    pub(crate) fn length(&self) -> f64 {
        self.tangents.column(0).norm() * self.weight
    }

    /// The normal times the area that the point stands for, on a face.
    #[inline]
    pub(crate) fn area(&self) -> Vector {
        self.tangents.column(0).cross(&self.tangents.column(1)) * self.weight
    }

    /// The signed volume that the point stands for, in a solid.
    #[inline]
    pub(crate) fn volume(&self) -> f64 {
        self.area().dot(&self.tangents.column(2))
    }
}

/// The points of the rule for `element`, with lengths divided by `unit`.
#[inline]
pub(crate) fn samples<'a>(
    points: &'a [Point],
    element: Element<'a>,
    unit: f64,
) -> impl Iterator<Item = Sample> + 'a {
    static RULES: [OnceLock<Rule>; ElementType::ALL.len()] =
        [const { OnceLock::new() }; ElementType::ALL.len()];
    let rule = RULES[element.element_type as usize].get_or_init(|| Rule::of(element.element_type));
    let (first, per_unit) = (points[element.nodes[0] as usize], unit.recip());
    let shapes = rule.shapes.chunks_exact(element.nodes.len());
    shapes.zip(&rule.weights).map(move |(shapes, &weight)| {
        let (mut offset, mut tangents) = (Vector::zeros(), Matrix3::zeros());
        for (&node, (value, gradient)) in element.nodes.iter().zip(shapes).skip(1) {
            let step = (points[node as usize] - first) * per_unit;
            offset += step * *value;
            tangents += step * gradient.transpose();
        }
        Sample {
            offset,
            tangents,
            weight,
        }
    })
}

struct Rule {
    weights: Vec<f64>,
    /// For each point, the value and gradient of each node's shape function.
    shapes: Vec<(f64, Vector)>,
}

impl Rule {
    fn of(element_type: ElementType) -> Self {
        let points = local_points(element_type);
        let shapes_at = |local: &Point| {
            let values = element_type.shape_functions(local);
            let gradients = element_type.shape_gradients(local);
            (0..values.len()).map(move |node| (values[node], gradients[node]))
        };
        Self {
            weights: points.iter().map(|&(_, weight)| weight).collect(),
            shapes: points.iter().flat_map(|(at, _)| shapes_at(at)).collect(),
        }
    }
}

fn local_points(element_type: ElementType) -> Vec<(Point, f64)> {
    let count = match element_type {
        Tri3 => return vec![(element_type.local_center(), 1.0 / 2.0)],
        Tet4 => return vec![(element_type.local_center(), 1.0 / 6.0)],
        Point1 | Line2 => 1,
        Pyramid5 | Wedge6 | Hex8 => 2,
        // A curved face's area is no polynomial, and takes more points than a volume.
        Line3 | Tri6 | Quad8 | Quad9 => 6,
        _ => 4,
    };
    let line = gauss_legendre(count);
    let dimension = element_type.dimension();
    (0..count.pow(dimension as u32))
        .map(|index| {
            let (mut at, mut weight) = ([0.0; 3], 1.0);
            for (axis, x) in at.iter_mut().enumerate().take(dimension) {
                let (node, share) = line[index / count.pow(axis as u32) % count];
                (*x, weight) = (node, weight * share);
            }
            let (local, stretch) = collapse(element_type, at);
            (local.into(), weight * stretch)
        })
        .collect()
}

/// Where a point of the cube from −1 to 1 lies in the element, and the determinant of that map.
fn collapse(element_type: ElementType, [x, y, z]: [f64; 3]) -> ([f64; 3], f64) {
    let [u, v, w] = [x, y, z].map(|x| 0.5 * (x + 1.0));
    match element_type.first_order() {
        Tri3 | Wedge6 => ([u * (1.0 - v), v, z], (1.0 - v) / 4.0),
        Tet4 => (
            [u * (1.0 - v) * (1.0 - w), v * (1.0 - w), w],
            (1.0 - v) * (1.0 - w).powi(2) / 8.0,
        ),
        Pyramid5 => ([x * (1.0 - w), y * (1.0 - w), w], (1.0 - w).powi(2) / 2.0),
        _ => ([x, y, z], 1.0),
    }
}

/// The roots of a Legendre polynomial, by Newton's method, with their weights.
fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let (before, value) = (1..count).map(|k| k as f64).fold((1.0, x), |(a, b), k| {
            (b, ((2.0 * k + 1.0) * x * b - k * a) / (k + 1.0))
        });
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    (0..count)
        .map(|root| {
            let guess = (PI * (root as f64 + 0.75) / (n + 0.5)).cos();
            let x = (0..8).fold(guess, |x, _| {
                let (value, slope) = value_and_slope(x);
                x - value / slope
            });
            (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
        })
        .collect()
}
