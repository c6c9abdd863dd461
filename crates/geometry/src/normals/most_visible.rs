//! The direction from which all faces at a node are seen best.
//!
//! It is the centre of the smallest cap of the unit sphere that holds their normals, and points to
//! the nearest point of those normals' convex hull. If the hull holds the origin, there is none.

use meshwright_mesh_core::{Elements, Point, Vector};
use nalgebra::DVector;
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
/// seen equally (Mitchell, Demyanov and Malozemov 1974). Each move is made conjugate to those just
/// before it, or normals that lie nearly on one circle would take millions of moves.
pub(super) fn iterative(normals: &[Vector]) -> Option<Vector> {
    let mut weights = DVector::repeat(normals.len(), 1.0 / normals.len() as f64);
    let mut mean = normals.iter().sum::<Vector>() * weights[0];
    // Changes of the weights, each with the step of the mean that it makes.
    let mut moves: Vec<(DVector<f64>, Vector)> = Vec::new();
    for _ in 0..1000 + 10 * normals.len() {
        // This ranks the faces as `normal · mean` does, without losing small differences.
        let views =
            weights.map_with_location(|face, _, _| -0.5 * (normals[face] - mean).norm_squared());
        let weighted = views.zip_map(
            &weights,
            |view, weight| if weight > 0.0 { view } else { f64::MIN },
        );
        let (worst, best) = (views.argmin().0, weighted.argmax().0);
        let mut step = normals[worst] - normals[best];
        if views[best] - views[worst] <= 1e-14 * step.norm() || mean.norm() < GRAZING {
            break;
        }
        let mut change = DVector::zeros(normals.len());
        (change[worst], change[best]) = (1.0, -1.0);
        for (earlier_change, earlier_step) in &moves {
            let overlap = step.dot(earlier_step) / earlier_step.norm_squared();
            change.axpy(-overlap, earlier_change, 1.0);
            step -= earlier_step * overlap;
        }
        let wanted = (-change.dot(&views) / step.norm_squared()).max(0.0);
        let rooms = weights.zip_map(
            &change,
            |weight, by| if by < 0.0 { weight / -by } else { f64::MAX },
        );
        let (emptied, room) = rooms.argmin();
        weights.axpy(wanted.min(room), &change, 1.0);
        mean += step * wanted.min(room);
        if wanted >= room {
            weights[emptied] = 0.0;
        }
        weights.apply(|weight| *weight = weight.max(0.0));
        // Space has room for three steps at right angles.
        if wanted > 0.0 && wanted < room && moves.len() < 2 {
            moves.push((change, step));
        } else {
            moves.clear();
        }
    }
    sees_all(direction(&mean), normals)
}

fn sees_all(view: Vector, normals: &[Vector]) -> Option<Vector> {
    (normals.iter().all(|normal| normal.dot(&view) > GRAZING)).then_some(view)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn both_methods_agree_on_normals_that_lie_nearly_on_a_circle() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for round in 0..3000 {
            let (radius, noise) = (3.0 * 0.2f64.powi(round % 7), 0.1f64.powi(round % 11));
            let normals: Vec<Vector> = (0..3 + round % 13)
                .map(|_| {
                    let (sin, cos) = random.random_range(0.0..6.3f64).sin_cos();
                    let reach = radius * (1.0 + noise * random.random::<f64>());
                    Vector::new(reach * cos, reach * sin, 1.0).normalize()
                })
                .collect();
            let apart = (exact(&normals).unwrap() - iterative(&normals).unwrap()).norm();
            assert!(apart < 1e-7, "round {round}: {apart}");
        }
    }
}
