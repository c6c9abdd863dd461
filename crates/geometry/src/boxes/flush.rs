//! A first box, flush with a face of a coarse convex hull.

use std::f64::consts::PI;

use meshwright_mesh_core::Vector;
use nalgebra::Matrix3;
use parry3d_f64::{math::Vector3, transformation::try_convex_hull};
use rand::{RngExt, SeedableRng};

use super::{oriented::range, rectangle::best_turn, search::CLEARLY_LESS, support::Support};
use crate::{principal::Spread, unit_frame::direction};

/// How many directions choose the corners of the coarse hull.
const DIRECTIONS: u32 = 96;
/// How far the corners are shaken, relative to their spread.
const SHAKE: f64 = 1e-3;

/// The axes of the smallest box that is flush with a face of the hull of `corners`, if any.
///
/// For a shape with flat sides this is often the exact answer, which a search only approaches.
pub(super) fn flush_axes(corners: &[Vector], spread: &Spread) -> Option<Matrix3<f64>> {
    let mut best = (f64::INFINITY, None);
    for [a, b, c] in hull_faces(corners, spread)? {
        let side = direction(&(b - a));
        let across = direction(&side.cross(&(c - a)).cross(&side));
        let normal = direction(&side.cross(&across));
        if normal == Vector::zeros() {
            continue;
        }
        let on_face = Matrix3::from_columns(&[side, normal.cross(&side), normal]);
        let axes = best_turn(&on_face, corners.iter().copied());
        let (low, high) = range(corners.iter().map(|corner| axes.tr_mul(corner)));
        let volume = (high - low).product();
        if volume < best.0 * CLEARLY_LESS {
            best = (volume, Some(axes));
        }
    }
    best.1
}

/// The distinct points that are furthest along the directions of a Fibonacci spiral.
pub(super) fn outermost_points(support: &mut Support) -> Vec<Vector> {
    let mut points = Vec::new();
    for step in (0..DIRECTIONS).map(|step| f64::from(step) + 0.5) {
        let z = 1.0 - 2.0 * step / f64::from(DIRECTIONS);
        let (sin, cos) = (step * PI * (3.0 - 5f64.sqrt())).sin_cos();
        let radius = (1.0 - z * z).sqrt();
        let point = support.furthest_when_stretched(&Vector::new(radius * cos, radius * sin, z));
        if !points.contains(&point) {
            points.push(point);
        }
    }
    points
}

/// The triangles of a surface that is close to the convex hull of `points`.
///
/// parry's hull takes quadratic time on round shapes, flattens thin ones, and asserts where
/// rounding decides which faces a point sees. So it gets a few points, stretched to equal spread
/// and shaken into general position, and nothing that is proved rests on it.
fn hull_faces(points: &[Vector], spread: &Spread) -> Option<Vec<[Vector; 3]>> {
    if points.len() < 4 || spread.deviations.z <= 1e-12 * spread.deviations.x {
        return None;
    }
    let mut random = rand_pcg::Pcg32::seed_from_u64(0);
    let shaken: Vec<Vector3> = points
        .iter()
        .map(|point| {
            let round =
                (spread.axes.tr_mul(&(point - spread.mean))).component_div(&spread.deviations);
            Vector3::from_array(round.map(|x| x + random.random_range(-SHAKE..SHAKE)).into())
        })
        .collect();
    let (vertices, faces) = try_convex_hull(&shaken).ok()?;
    let originals: Vec<Vector> = vertices
        .iter()
        .map(|vertex| Some(points[shaken.iter().position(|point| point == vertex)?]))
        .collect::<Option<_>>()?;
    let corners = |face: &[u32; 3]| face.map(|vertex| originals[vertex as usize]);
    Some(faces.iter().map(corners).collect())
}
