//! Measures of each element.

use meshwright_mesh_core::{ElementType, Mesh, Point, Vector};
use rayon::prelude::*;

use super::mass::Mass;
use crate::unit_frame::UnitFrame;

/// The middle of each element: the point at the centre of its local coordinates.
///
/// That is the mean of the nodes in first order, and lies on the curved element in second order.
pub fn centroids(mesh: &Mesh) -> Vec<Point> {
    let weights: Vec<_> = (ElementType::ALL.iter())
        .map(|it| it.shape_functions(&it.local_center()))
        .collect();
    let (points, elements) = (mesh.nodes(), mesh.elements());
    (elements.types().par_iter().enumerate())
        .map(|(index, &element_type)| {
            let nodes = &elements.connectivity()[index];
            let first = points[nodes[0] as usize];
            let step = |(&node, &weight): (&u32, &f64)| (points[node as usize] - first) * weight;
            if element_type.is_second_order() {
                let weights = weights[element_type as usize].iter();
                first + nodes.iter().zip(weights).map(step).sum::<Vector>()
            } else {
                first + nodes.iter().map(|n| step((n, &1.0))).sum::<Vector>() / nodes.len() as f64
            }
        })
        .collect()
}

/// The area of each surface element, curved ones included, and 0 for each other element.
pub fn element_areas(mesh: &Mesh) -> Vec<f64> {
    let frame = UnitFrame::of_mesh(mesh);
    let masses = Mass::of_each(mesh.nodes(), mesh.elements(), 2, &frame);
    masses
        .iter()
        .map(|it| frame.world_area(it.amount))
        .collect()
}

/// The volume of each solid element, curved ones included, and 0 for each other element. That of
/// an inverted element is negative.
pub fn element_volumes(mesh: &Mesh) -> Vec<f64> {
    let frame = UnitFrame::of_mesh(mesh);
    let masses = Mass::of_each(mesh.nodes(), mesh.elements(), 3, &frame);
    masses
        .iter()
        .map(|it| frame.world_volume(it.amount))
        .collect()
}
