//! The normal of one face, and of each.

use std::f64::consts::{PI, TAU};

use meshwright_mesh_core::{Element, ElementType, Mesh, Point, Vector};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::angle::angle;
use crate::{
    quadrature::samples,
    unit_frame::{direction, power_of_two_below},
};

/// The normals of a mesh's surface elements.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FaceNormals {
    /// A unit vector for each element, or zero if it is no surface element or has no area.
    pub normals: Vec<Vector>,
    /// The surface elements with no area, in rising order.
    pub degenerate_elements: Vec<u32>,
}

/// The normal of each surface element, on the side from which its nodes run counter-clockwise.
///
/// A warped or curved face has the mean of its normals over its area. For the faces of a solid,
/// pass its [`outer_surface`](meshwright_mesh_core::outer_surface).
pub fn face_normals(mesh: &Mesh) -> FaceNormals {
    let types = mesh.elements().types();
    let normals: Vec<Vector> = (0..types.len())
        .into_par_iter()
        .map(|index| {
            (mesh.elements().get(index))
                .and_then(|element| Face::new(mesh.nodes(), element))
                .map_or_else(Vector::zeros, |face| face.normal)
        })
        .collect();
    let degenerate_elements = (0..)
        .zip(types.iter().zip(&normals))
        .filter(|(_, (it, normal))| it.dimension() == 2 && **normal == Vector::zeros())
        .map(|(index, _)| index)
        .collect();
    FaceNormals {
        normals,
        degenerate_elements,
    }
}

/// The area below which rounding decides the normal of a face that lies `sizes_away` times its own
/// size from the origin, as a share of that size squared.
#[inline(always)]
pub(super) fn least_area(sizes_away: f64) -> f64 {
    f64::EPSILON * (4.0 + sizes_away)
}

/// A surface element that has an area.
pub(crate) struct Face<'a> {
    points: &'a [Point],
    pub(crate) element: Element<'a>,
    normal: Vector,
    /// The unit of length, near the size of the face.
    size: f64,
    area: f64,
}

impl<'a> Face<'a> {
    #[inline]
    pub(crate) fn new(points: &'a [Point], element: Element<'a>) -> Option<Self> {
        if element.element_type.dimension() != 2 {
            return None;
        }
        let at = |node: usize| points[element.nodes[node] as usize];
        let reach = (1..element.nodes.len()).map(|node| (at(node) - at(0)).abs().sum());
        let size = power_of_two_below(reach.sum());
        let step = |from: usize, to: usize| (at(to) - at(from)) * size.recip();
        let vector_area = match element.element_type {
            ElementType::Tri3 => step(0, 1).cross(&step(0, 2)) * 0.5,
            ElementType::Quad4 => step(0, 2).cross(&step(1, 3)) * 0.5,
            _ => samples(points, element, size).map(|it| it.area()).sum(),
        };
        let area = vector_area.norm();
        (area > least_area(at(0).coords.abs().sum() / size) && area.is_finite()).then(|| Self {
            points,
            element,
            normal: vector_area / area,
            size,
            area,
        })
    }

    /// The area with `unit` as the unit of length.
    pub(super) fn area(&self, unit: f64) -> f64 {
        self.area * (self.size / unit).powi(2)
    }

    /// The normal at the face's `node`-th node. In first order that is the face's one normal.
    pub(crate) fn normal_at(&self, node: usize) -> Vector {
        if !self.element.element_type.is_second_order() {
            return self.normal;
        }
        let element_type = self.element.element_type;
        let gradients = element_type.shape_gradients(&element_type.local_nodes()[node]);
        let [u, v] = [0, 1].map(|axis| {
            let shares = gradients.iter().enumerate();
            (shares.map(|(other, share)| self.step(node, other) * share[axis])).sum::<Vector>()
        });
        // Where the map pinches or folds, as at the tip of a crack element, it has no normal.
        let local = u.cross(&v);
        match local.dot(&self.normal) > 1e-6 * self.area {
            true => direction(&local),
            false => self.normal,
        }
    }

    /// The angle that the face takes up around its `node`-th node.
    pub(super) fn angle_at(&self, node: usize) -> f64 {
        let corners = self.element.element_type.corner_count();
        if node >= corners {
            return if node < 2 * corners { PI } else { TAU };
        }
        let [after, before] = [1, corners - 1].map(|turn| (node + turn) % corners);
        let [mut next, mut last] = [after, before].map(|other| self.step(node, other));
        // A quad with two corners at one spot is a triangle.
        if next == Vector::zeros() {
            next = self.step(node, (node + 2) % corners);
        } else if last == Vector::zeros() {
            last = self.step(node, (node + 2) % corners);
        } else if self.element.element_type.is_second_order() {
            let tangent = |chord: Vector, edge: usize| {
                let tangent = self.step(node, corners + edge) * 4.0 - chord;
                let is_regular = tangent.dot(&chord) > 1e-6 * chord.norm_squared();
                if is_regular { tangent } else { chord }
            };
            (next, last) = (tangent(next, node), tangent(last, before));
        }
        let cross = next.cross(&last);
        let inner = angle(cross.norm(), next.dot(&last)).max(0.0);
        let is_reflex = cross.dot(&self.normal) < 0.0 && corners == 4;
        if is_reflex { TAU - inner } else { inner }
    }

    fn step(&self, from: usize, to: usize) -> Vector {
        let [from, to] = [from, to].map(|node| self.points[self.element.nodes[node] as usize]);
        (to - from) * self.size.recip()
    }
}
