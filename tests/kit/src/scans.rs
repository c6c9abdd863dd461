//! Simulated scans of a surface, with a known pose between them.

use meshwright_mesh_core::{Mesh, Point, Transform, Vector, surface_triangles};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::{random_direction, random_pose};

/// `count` points, each drawn uniformly from the area of `surface`.
pub fn sample_surface(surface: &Mesh, count: usize, rng: &mut impl Rng) -> Vec<Point> {
    let triangles = surface_triangles(surface).triangles;
    let corners = |triangle: usize| triangles[triangle].map(|node| surface.nodes()[node as usize]);
    let mut total = 0.0;
    let ends: Vec<f64> = (0..triangles.len())
        .map(|triangle| {
            let [a, b, c] = corners(triangle);
            total += (b - a).cross(&(c - a)).norm();
            total
        })
        .collect();
    let sample = |_| {
        let [along, u, v]: [f64; 3] = rng.random();
        let [a, b, c] = corners(ends.partition_point(|&end| end < along * total));
        a + ((b - a) + (c - b) * v) * u.sqrt()
    };
    (0..count).map(sample).collect()
}

/// The root mean square distance between where two transforms put `points`.
pub fn pose_error(found: &Transform, right: &Transform, points: &[Point]) -> f64 {
    let squares = points
        .iter()
        .map(|p| (found.apply(p) - right.apply(p)).norm_squared());
    (squares.sum::<f64>() / points.len() as f64).sqrt()
}

/// Two scans of one surface.
pub struct ScanPair {
    /// The scan that lies on the surface.
    pub fixed: Vec<Point>,
    /// The scan in a random pose.
    pub moving: Vec<Point>,
    /// The right answer.
    pub fixed_from_moving: Transform,
    /// The diagonal of the surface's box.
    pub diagonal: f64,
}

impl ScanPair {
    /// Each side has 20,000 points sampled on its own, and is cropped by a plane so that `shared`
    /// of what is left lies on the other. It gets Gaussian noise of 0.1% of the diagonal along each
    /// axis, and 2% stray points from the surface's box.
    pub fn new(surface: &Mesh, shared: f64, rng: &mut impl Rng) -> Self {
        const POINTS: usize = 20_000;
        let bounds = meshwright_mesh_core::Aabb::from_points(surface.used_points().iter());
        let bounds = bounds.expect("the surface has nodes");
        let (diagonal, direction) = (bounds.diagonal(), random_direction(rng));
        let [fixed, moving] = [direction, -direction].map(|direction| {
            let mut points = sample_surface(surface, POINTS, rng);
            let height = |point: &Point| point.coords.dot(&direction);
            let mut heights: Vec<f64> = points.iter().map(height).collect();
            let last = (POINTS as f64 / (2.0 - shared)) as usize - 1;
            let cut = *heights.select_nth_unstable_by(last, f64::total_cmp).1;
            points.retain(|point| height(point) <= cut);
            for point in &mut points {
                *point += Vector::from_fn(|_, _| rng.sample(StandardNormal)) * (1e-3 * diagonal);
            }
            let stray = |_| bounds.min + bounds.extents().map(|side| side * rng.random::<f64>());
            points.extend((0..points.len() / 50).map(stray));
            points
        });
        let pose = random_pose(rng, diagonal);
        Self {
            fixed,
            moving: moving.iter().map(|point| pose.apply(point)).collect(),
            fixed_from_moving: pose.inverse(),
            diagonal,
        }
    }

    /// The error of `found`, as a fraction of the diagonal. Below 0.01 is a success.
    pub fn error(&self, found: &Transform) -> f64 {
        pose_error(found, &self.fixed_from_moving, &self.moving) / self.diagonal
    }
}
