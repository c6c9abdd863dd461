use meshwright_mesh_core::{Point, check_finite};
use rayon::prelude::*;

use crate::{Error, error::check_one_each};

/// A shape is flat if its area or volume is below this share of what its sides could span.
const FLAT: f64 = 8.0 * f64::EPSILON;

/// The barycentric coordinates of `point`, projected onto the triangle's plane.
///
/// They add up to 1, and some are negative outside. `None` if the triangle has no area, or a number
/// is not finite.
pub fn triangle_weights([a, b, c]: &[Point; 3], point: &Point) -> Option<[f64; 3]> {
    let scale = (b - a).amax().max((c - a).amax());
    let [ab, ac, ap] = [b, c, point].map(|to| (to - a) / scale);
    let normal = ab.cross(&ac);
    let size = normal.norm_squared();
    let (v, w) = (
        ap.cross(&ac).dot(&normal) / size,
        ab.cross(&ap).dot(&normal) / size,
    );
    let has_area = size.sqrt() > FLAT * ab.norm() * ac.norm();
    (has_area && (v + w).is_finite()).then_some([1.0 - v - w, v, w])
}

/// The barycentric coordinates of `point` in a tetrahedron of either winding.
///
/// They add up to 1, and some are negative outside. `None` if the tetrahedron has no volume, or a
/// number is not finite.
pub fn tet_weights([a, b, c, d]: &[Point; 4], point: &Point) -> Option<[f64; 4]> {
    let scale = (b - a).amax().max((c - a).amax()).max((d - a).amax());
    let [ab, ac, ad, ap] = [b, c, d, point].map(|to| (to - a) / scale);
    let normals = [ac.cross(&ad), ad.cross(&ab), ab.cross(&ac)];
    let volume = ab.dot(&normals[0]);
    let [u, v, w] = normals.map(|normal| ap.dot(&normal) / volume);
    let has_volume = volume.abs() > FLAT * ab.norm() * ac.norm() * ad.norm();
    (has_volume && (u + v + w).is_finite()).then_some([1.0 - u - v - w, u, v, w])
}

/// The [`triangle_weights`] of each point in its own triangle, on all cores. A single point serves
/// all triangles, and a single triangle all points.
///
/// Fails if the counts differ otherwise, or a coordinate is not finite.
pub fn triangle_weights_of_each(
    triangles: &[[Point; 3]],
    points: &[Point],
) -> Result<Vec<Option<[f64; 3]>>, Error> {
    in_pairs("the triangles", triangles, points, triangle_weights)
}

/// The [`tet_weights`] of each point, paired as by [`triangle_weights_of_each`].
pub fn tet_weights_of_each(
    tets: &[[Point; 4]],
    points: &[Point],
) -> Result<Vec<Option<[f64; 4]>>, Error> {
    in_pairs("the tetrahedra", tets, points, tet_weights)
}

fn in_pairs<const N: usize>(
    name: &'static str,
    shapes: &[[Point; N]],
    points: &[Point],
    weights: impl Fn(&[Point; N], &Point) -> Option<[f64; N]> + Sync,
) -> Result<Vec<Option<[f64; N]>>, Error> {
    check_finite(points)?;
    if let Some(at) = shapes.iter().position(|shape| check_finite(shape).is_err()) {
        let reason = format!("have a coordinate that is not finite, in number {at}");
        return Err(Error::argument(name, reason));
    }
    let count = if points.len() == 1 {
        shapes.len()
    } else {
        points.len()
    };
    if shapes.len() != 1 {
        check_one_each(name, shapes.len(), count)?;
    }
    let pair = |at: usize| {
        weights(
            &shapes[at.min(shapes.len() - 1)],
            &points[at.min(points.len() - 1)],
        )
    };
    Ok((0..count)
        .into_par_iter()
        .with_min_len(1024)
        .map(pair)
        .collect())
}
