//! Interpolation inside elements.
//!
//! Each type spans a known space of functions. Its shape functions are the members of that space
//! that are 1 at one node and 0 at the others, so they follow from the nodes by inverting one small
//! matrix, once. The pyramids' spaces are rational (Bergot, Cohen and Duruflé 2010), which lets them
//! join tetrahedra and hexahedra without gaps.

use std::{ops::Deref, sync::LazyLock};

use nalgebra::DMatrix;

use crate::{ElementType, ElementType::*, Point, Vector};

const MAX_NODES: usize = 27;

/// One value for each node of an element. It reads as a slice and needs no allocation.
#[derive(Debug, Clone, Copy)]
pub struct NodeValues<T> {
    values: [T; MAX_NODES],
    len: usize,
}

impl<T> Deref for NodeValues<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.values[..self.len]
    }
}

impl ElementType {
    /// The nodes' local coordinates.
    ///
    /// Lines, quads and hexes span −1 to 1. Triangles and tets have their corners at the origin and
    /// at 1 on each axis. A wedge is that triangle from z = −1 to 1. A pyramid stands on the quad,
    /// with its apex at z = 1. Unused coordinates are 0.
    pub fn local_nodes(self) -> &'static [Point] {
        &BASES[self as usize].nodes
    }

    /// The mean of the corners, in local coordinates.
    pub fn local_center(self) -> Point {
        mean(&self.local_nodes()[..self.corner_count()])
    }

    /// How far `local` is outside the element, in local units. It is 0 or less inside.
    pub fn local_excess(self, local: &Point) -> f64 {
        let [x, y, z] = local.coords.into();
        let triangle = (-x).max(-y).max(x + y - 1.0);
        let square = x.abs().max(y.abs()) - 1.0;
        match self.first_order() {
            Line2 => x.abs() - 1.0,
            Tri3 => triangle,
            Quad4 => square,
            Tet4 => (-x).max(-y).max(-z).max(x + y + z - 1.0),
            Pyramid5 => (square + z).max(-z),
            Wedge6 => triangle.max(z.abs() - 1.0),
            Hex8 => square.max(z.abs() - 1.0),
            _ => 0.0,
        }
    }

    /// The weight of each node at `local`. The weights add up to 1.
    pub fn shape_functions(self, local: &Point) -> NodeValues<f64> {
        let powers = Powers::at(self, local);
        BASES[self as usize].combine(0.0, |term| powers.value(term))
    }

    /// The gradient of each node's weight at `local`, with respect to the local coordinates.
    pub fn shape_gradients(self, local: &Point) -> NodeValues<Vector> {
        let powers = Powers::at(self, local);
        BASES[self as usize].combine(Vector::zeros(), |term| powers.gradient(term))
    }
}

/// The exponents of x, y and z in one member of a function space.
type Term = [usize; 3];

struct Basis {
    nodes: Vec<Point>,
    terms: Vec<Term>,
    /// Row `t` holds the share of term `t` in each node's function.
    shares: Vec<f64>,
}

static BASES: LazyLock<Vec<Basis>> =
    LazyLock::new(|| ElementType::ALL.iter().map(|&t| Basis::of(t)).collect());

impl Basis {
    fn of(element_type: ElementType) -> Self {
        let nodes = local_nodes(element_type);
        let terms: Vec<Term> = (0..27)
            .map(|i| [i % 3, i / 3 % 3, i / 9])
            .filter(|&term| spans(element_type, term))
            .collect();
        let count = nodes.len();
        let at_nodes = DMatrix::from_fn(count, count, |node, term| {
            Powers::at(element_type, &nodes[node]).value(terms[term])
        });
        let inverse = at_nodes
            .try_inverse()
            .expect("each type's nodes determine a member of its space");
        // The true shares are multiples of 1/8, so this removes the rounding of the inverse.
        let shares = inverse
            .transpose()
            .iter()
            .map(|share| (share * 64.0).round() / 64.0)
            .collect();
        Self {
            nodes,
            terms,
            shares,
        }
    }

    #[inline]
    fn combine<T>(&self, zero: T, of_term: impl Fn(Term) -> T) -> NodeValues<T>
    where
        T: Copy + std::ops::AddAssign + std::ops::Mul<f64, Output = T>,
    {
        let len = self.nodes.len();
        let mut values = [zero; MAX_NODES];
        for (&term, shares) in self.terms.iter().zip(self.shares.chunks_exact(len)) {
            let term = of_term(term);
            values
                .iter_mut()
                .zip(shares)
                .for_each(|(value, &share)| *value += term * share);
        }
        NodeValues { values, len }
    }
}

fn spans(element_type: ElementType, [i, j, k]: Term) -> bool {
    let order = 1 + usize::from(element_type.is_second_order());
    let at_most_one_square = [i, j, k].iter().filter(|&&power| power == 2).count() <= 1;
    let in_family = match element_type.first_order() {
        Point1 => i + j + k == 0,
        Line2 => i <= order && j + k == 0,
        Tri3 => i + j <= order && k == 0,
        Quad4 => i.max(j) <= order && k == 0,
        Tet4 => i + j + k <= order,
        Pyramid5 => i.max(j) + k <= order,
        Wedge6 => (i + j).max(k) <= order,
        _ => i.max(j).max(k) <= order,
    };
    in_family
        && match element_type {
            Quad8 | Pyramid13 | Hex20 => at_most_one_square,
            Wedge15 => i + j + k < 4,
            _ => true,
        }
}

/// The powers 0, 1 and 2 of the local coordinates. In a pyramid, x and y are first divided by the
/// half-width `1 − z`, and a term `[i, j, k]` is multiplied by that width to the power `max(i, j)`.
struct Powers {
    of: [[f64; 3]; 3],
    width: Option<[f64; 3]>,
}

impl Powers {
    #[inline]
    fn at(element_type: ElementType, local: &Point) -> Self {
        let powers = |x: f64| [1.0, x, x * x];
        let [x, y, z] = local.coords.into();
        if element_type.first_order() != Pyramid5 {
            return Self {
                of: [x, y, z].map(powers),
                width: None,
            };
        }
        let width = 1.0 - z;
        let across = |x: f64| if width == 0.0 { 0.0 } else { x / width };
        Self {
            of: [across(x), across(y), z].map(powers),
            width: Some(powers(width)),
        }
    }

    #[inline]
    fn value(&self, [i, j, k]: Term) -> f64 {
        self.of[0][i]
            * self.of[1][j]
            * self.of[2][k]
            * self.width.map_or(1.0, |width| width[i.max(j)])
    }

    #[inline]
    fn gradient(&self, [i, j, k]: Term) -> Vector {
        let [x, y, z] = &self.of;
        let slope = |of: &[f64; 3], power: usize| power as f64 * of[power.saturating_sub(1)];
        let plain = Vector::new(
            slope(x, i) * y[j] * z[k],
            x[i] * slope(y, j) * z[k],
            x[i] * y[j] * slope(z, k),
        );
        match self.width {
            Some(width) if i + j > 0 => {
                let narrowing = i.min(j) as f64 * x[i] * y[j] * z[k];
                Vector::new(plain.x, plain.y, plain.z * width[1] + narrowing) * width[i.max(j) - 1]
            }
            _ => plain,
        }
    }
}

fn local_nodes(element_type: ElementType) -> Vec<Point> {
    let triangle = |z: f64| [[0.0, 0.0, z], [1.0, 0.0, z], [0.0, 1.0, z]];
    let square = |z: f64| {
        [
            [-1.0, -1.0, z],
            [1.0, -1.0, z],
            [1.0, 1.0, z],
            [-1.0, 1.0, z],
        ]
    };
    let apex = [[0.0, 0.0, 1.0]];
    let corners = match element_type.first_order() {
        Point1 => vec![[0.0; 3]],
        Line2 => vec![[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]],
        Tri3 => triangle(0.0).to_vec(),
        Quad4 => square(0.0).to_vec(),
        Tet4 => [&triangle(0.0)[..], &apex].concat(),
        Pyramid5 => [&square(0.0)[..], &apex].concat(),
        Wedge6 => [triangle(-1.0), triangle(1.0)].concat(),
        _ => [square(-1.0), square(1.0)].concat(),
    };
    let corners: Vec<Point> = corners.into_iter().map(Point::from).collect();
    let between = |nodes: &[u8]| {
        mean(
            &nodes
                .iter()
                .map(|&n| corners[usize::from(n)])
                .collect::<Vec<_>>(),
        )
    };
    let on_edges = element_type.edges().iter().map(|edge| between(edge));
    let on_faces = element_type
        .faces()
        .filter(|face| face.element_type == Quad9)
        .map(|face| between(&face.nodes[..4]));
    let all = corners
        .iter()
        .copied()
        .chain(on_edges)
        .chain(on_faces)
        .chain([mean(&corners)]);
    all.take(element_type.node_count()).collect()
}

fn mean(points: &[Point]) -> Point {
    (points.iter().map(|point| point.coords).sum::<Vector>() / points.len() as f64).into()
}
