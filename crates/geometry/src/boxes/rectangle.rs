//! The smallest rectangle around points in a plane, by rotating calipers (Toussaint 1983).

use meshwright_mesh_core::{Point, Vector};
use nalgebra::{Matrix3, Point2, Vector2};
use serde::{Deserialize, Serialize};

use super::OrientedBox;
use crate::{Error, unit_frame::UnitFrame};

/// A rectangle in any pose.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rectangle {
    /// The product of the extents.
    pub area: f64,
    /// The full length of the side along each axis, longer first.
    pub extents: Vector2<f64>,
    /// The middle.
    pub center: Point2<f64>,
    /// Unit vectors. The second is a quarter turn counter-clockwise from the first.
    pub axes: [Vector2<f64>; 2],
    /// The corners, counter-clockwise.
    pub corners: [Point2<f64>; 4],
}

/// The rectangle of least area around `points`, which may come in any order, repeat, or lie on one
/// line. Fails if there are none, or one is not finite.
pub fn minimum_rectangle(points: &[Point2<f64>]) -> Result<Rectangle, Error> {
    let points: Vec<Point> = points.iter().map(|p| Point::new(p.x, p.y, 0.0)).collect();
    Error::check_points(&points)?;
    let frame = UnitFrame::around(&points);
    let axes = best_turn(
        &Matrix3::identity(),
        points.iter().map(|point| frame.local(point)),
    );
    let flat = OrientedBox::measured(&points, &frame, &axes)?;
    let (center, extents, long) = (flat.center.xy(), flat.extents.xy(), flat.axes[0].xy());
    let short = Vector2::new(0.0 - long.y, long.x);
    Ok(Rectangle {
        area: Error::check_range("rectangle", extents.x * extents.y)?,
        extents,
        center,
        axes: [long, short],
        corners: [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
            .map(|(x, y)| center + long * (x * extents.x) + short * (y * extents.y)),
    })
}

/// `axes` turned about the third of them, so that the first two bound the least area. The points
/// must be within 4 of the origin.
pub(super) fn best_turn(axes: &Matrix3<f64>, points: impl Iterator<Item = Vector>) -> Matrix3<f64> {
    // On a grid finer than the coordinates' own, every comparison below is exact.
    const STEPS: f64 = (1u64 << 58) as f64;
    let on_grid = points.map(|point| {
        let local = axes.tr_mul(&point) * STEPS;
        [local.x as i64, local.y as i64]
    });
    let side = flush_side(&hull(on_grid.collect()));
    let side = Vector::new(side[0] as f64, side[1] as f64, 0.0).normalize();
    axes * Matrix3::from_columns(&[side, Vector::z().cross(&side), Vector::z()])
}

type GridPoint = [i64; 2];

fn step(from: GridPoint, to: GridPoint) -> GridPoint {
    [to[0] - from[0], to[1] - from[1]]
}

fn dot(a: GridPoint, b: GridPoint) -> i128 {
    i128::from(a[0]) * i128::from(b[0]) + i128::from(a[1]) * i128::from(b[1])
}

fn left_of([x, y]: GridPoint) -> GridPoint {
    [-y, x]
}

/// The strictly convex hull, counter-clockwise, by the monotone chain (Andrew 1979).
fn hull(mut points: Vec<GridPoint>) -> Vec<GridPoint> {
    points.sort_unstable();
    points.dedup();
    let mut hull = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[start..]
                && dot(left_of(step(a, b)), step(a, point)) <= 0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The edge of `hull` on which the smallest rectangle stands.
fn flush_side(hull: &[GridPoint]) -> GridPoint {
    let corner = |index: usize| hull[index % hull.len()];
    let edge = |index: usize| step(corner(index), corner(index + 1));
    let mut best = (f64::INFINITY, [1, 0]);
    let mut calipers = [0; 3];
    for base in 0..hull.len() {
        let along = edge(base);
        let (mut outward, mut behind) = (along, base);
        for caliper in &mut calipers {
            *caliper = behind.max(*caliper);
            while dot(outward, edge(*caliper)) > 0 {
                *caliper += 1;
            }
            (outward, behind) = (left_of(outward), *caliper);
        }
        let [right, top, left] = calipers.map(corner);
        let width = dot(along, step(left, right)) as f64;
        let height = dot(left_of(along), step(corner(base), top)) as f64;
        let area = width * height / dot(along, along) as f64;
        if area < best.0 {
            best = (area, along);
        }
    }
    best.1
}
