//! The direction from which all faces at a node are seen best.
//!
//! It is the centre of the smallest cap of the unit sphere that holds their normals, and points to
//! the nearest point of those normals' convex hull. If the hull holds the origin, there is none.

use meshwright_mesh_core::{Elements, Point, Vector};
use rayon::prelude::*;

use super::face::Face;
use crate::unit_frame::direction;

/// Finds the direction for at least one unit normal, or `None` if no direction sees them all.
pub(super) type Solver = fn(&[Vector]) -> Option<Vector>;

/// A face that is seen at a smaller cosine than this is seen edge-on.
const GRAZING: f64 = 1e-9;

/// Replaces the normals that `solver` finds a direction for, and lists the nodes where it fails.
pub(super) fn replace(
    points: &[Point],
    faces: &Elements,
    solver: Solver,
    normals: &mut [Vector],
) -> Vec<u32> {
    let mut at_nodes: Vec<(u32, Vector)> = (0..faces.len())
        .into_par_iter()
        .filter_map(|index| Face::new(points, faces.get(index)?))
        .flat_map_iter(|face| {
            let nodes = face.element.nodes.iter().enumerate();
            nodes.map(move |(at, &node)| (node, face.normal_at(at)))
        })
        .collect();
    at_nodes.par_sort_by_key(|&(node, _)| node);
    let solved: Vec<(u32, Option<Vector>)> = at_nodes
        .par_chunk_by(|a, b| a.0 == b.0)
        .map(|run| {
            let around: Vec<Vector> = run.iter().map(|&(_, normal)| normal).collect();
            (run[0].0, solver(&around))
        })
        .collect();
    let mut hidden = Vec::new();
    for (node, found) in solved {
        match found {
            Some(normal) => normals[node as usize] = normal,
            None => hidden.push(node),
        }
    }
    hidden
}

/// Grows a cap through at most three normals, by the one furthest outside, until it holds all.
pub(super) fn exact(normals: &[Vector]) -> Option<Vector> {
    // Chords tell nearly equal directions apart, where cosines would all be 1.
    let furthest = |center: &Vector, among: &[Vector]| {
        let chords = among
            .iter()
            .map(|normal| ((normal - center).norm(), *normal));
        chords.fold((0.0, *center), |a, b| if b.0 > a.0 { b } else { a })
    };
    let (mut center, mut radius, mut rim) = (normals[0], 0.0, [normals[0]; 3]);
    loop {
        let (chord, new) = furthest(&center, normals);
        if chord <= radius + 4.0 * f64::EPSILON {
            return sees_all(center, normals);
        }
        let held = [rim[0], rim[1], rim[2], new];
        let mut best = (f64::INFINITY, center, rim);
        for (i, j) in [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)] {
            let (a, b) = (held[i], held[j]);
            let axis = match i == j {
                true => direction(&(a + new)),
                false => direction(&(a - new).cross(&(b - new))),
            };
            let axis = axis * axis.dot(&new).signum();
            let chord = furthest(&axis, &held).0;
            if axis != Vector::zeros() && chord < best.0 {
                best = (chord, axis, [a, b, new]);
            }
        }
        if best.0 <= radius {
            return sees_all(center, normals);
        }
        (radius, center, rim) = best;
        sees_all(center, &held)?;
    }
}

/// Moves weight from the face seen best to the face seen worst, until all that have weight are
/// seen equally (Mitchell, Demyanov and Malozemov 1974).
pub(super) fn iterative(normals: &[Vector]) -> Option<Vector> {
    let mut weights = vec![1.0 / normals.len() as f64; normals.len()];
    let mut mean = normals.iter().sum::<Vector>() * weights[0];
    for _ in 0..100_000 + normals.len() {
        let (mut worst, mut best) = ((f64::INFINITY, 0), (f64::NEG_INFINITY, 0));
        for (index, normal) in normals.iter().enumerate() {
            // This ranks the faces as `normal · mean` does, without losing small differences.
            let view = -(normal - mean).norm_squared();
            if view < worst.0 {
                worst = (view, index);
            }
            if view > best.0 && weights[index] > 0.0 {
                best = (view, index);
            }
        }
        let step = normals[worst.1] - normals[best.1];
        let gain = 0.5 * (best.0 - worst.0);
        if gain <= 1e-14 * step.norm() || mean.norm() < GRAZING {
            break;
        }
        let share = (gain / step.norm_squared()).min(weights[best.1]);
        weights[best.1] -= share;
        weights[worst.1] += share;
        mean += step * share;
    }
    sees_all(direction(&mean), normals)
}

fn sees_all(view: Vector, normals: &[Vector]) -> Option<Vector> {
    (normals.iter().all(|normal| normal.dot(&view) > GRAZING)).then_some(view)
}
