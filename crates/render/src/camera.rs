//! The sides from which things are seen, in parallel projection, and the light on them.

use meshwright_mesh_core::{Point, Vector};
use nalgebra::{Matrix3, Vector2};

use crate::Axis;

/// A direction to look from.
#[derive(Clone)]
pub(crate) struct View {
    /// Its rows point right, up, and towards the viewer.
    pub(crate) view_from_world: Matrix3<f64>,
    pub(crate) name: String,
}

impl View {
    /// `up` must not be parallel to `toward_viewer`.
    pub(crate) fn new(toward_viewer: Vector, up: Vector, name: impl Into<String>) -> Self {
        let back = toward_viewer.normalize();
        let right = up.cross(&back).normalize();
        Self {
            view_from_world: Matrix3::from_columns(&[right, back.cross(&right), back]).transpose(),
            name: name.into(),
        }
    }

    /// Three slanted views, which between them show nearly all of an object.
    pub(crate) fn slanted(up: Axis) -> [Self; 3] {
        let [right, up, front] = upright(up);
        let view = |[x, y, z]: [f64; 3], name| Self::new(right * x + up * y + front * z, up, name);
        [
            view([0.5, 0.42, 0.85], "front"),
            view([-0.6, 0.42, -0.8], "back"),
            view([-0.45, -0.9, 0.4], "below"),
        ]
    }

    /// Two slanted views from opposite sides.
    pub(crate) fn opposite(up: Axis) -> [Self; 2] {
        let [front, ..] = Self::slanted(up);
        let back = Self::new(-front.toward_viewer(), upright(up)[1], "back");
        [front, back]
    }

    /// The views along x, y and z.
    pub(crate) fn straight(up: Axis) -> [Self; 3] {
        let [right, up, front] = upright(up);
        [0, 1, 2].map(|axis| {
            let (from, top) = [(right, up), (up, -front), (front, up)]
                .into_iter()
                .find(|(from, _)| from[axis] != 0.0)
                .expect("the three directions lie on the three axes");
            let sign = if from[axis] > 0.0 { '+' } else { '−' };
            Self::new(from, top, format!("from {sign}{}", ['x', 'y', 'z'][axis]))
        })
    }

    pub(crate) fn toward_viewer(&self) -> Vector {
        self.view_from_world.row(2).transpose()
    }

    /// The middle and the size of the rectangle that `points` cover.
    pub(crate) fn outline(&self, points: impl Iterator<Item = Point>) -> [Vector2<f64>; 2] {
        let far = Vector2::repeat(f64::INFINITY);
        let (low, high) = points
            .map(|point| (self.view_from_world * point).coords.xy())
            .fold((far, -far), |(low, high), at| (low.inf(&at), high.sup(&at)));
        [(low + high) / 2.0, high - low]
    }
}

/// The directions to the right, up and to the front of an upright object.
fn upright(up: Axis) -> [Vector; 3] {
    match up {
        Axis::X => [Vector::z(), Vector::x(), Vector::y()],
        Axis::Y => [Vector::x(), Vector::y(), Vector::z()],
        Axis::Z => [-Vector::x(), Vector::z(), Vector::y()],
    }
}

/// A view, and the grid of rays that is cast from it: `rays_per_side`² for each pixel.
pub(crate) struct Camera<'a> {
    pub(crate) view: &'a View,
    /// Where the middle of the grid is, to the right and up.
    pub(crate) middle: Vector2<f64>,
    /// The distance between neighbouring rays.
    pub(crate) step: f64,
    pub(crate) rays_per_side: usize,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

impl<'a> Camera<'a> {
    pub(crate) fn new(
        view: &'a View,
        middle: Vector2<f64>,
        pixel: f64,
        [width, height]: [usize; 2],
        rays_per_side: usize,
    ) -> Self {
        Self {
            view,
            middle,
            step: pixel / rays_per_side as f64,
            rays_per_side,
            columns: width * rays_per_side,
            rows: height * rays_per_side,
        }
    }

    /// The point of a ray that is as far from the viewer as the origin.
    pub(crate) fn point(&self, column: usize, row: usize) -> Point {
        let right = self.middle.x + (column as f64 - (self.columns - 1) as f64 / 2.0) * self.step;
        let up = self.middle.y - (row as f64 - (self.rows - 1) as f64 / 2.0) * self.step;
        self.view
            .view_from_world
            .tr_mul(&Vector::new(right, up, 0.0))
            .into()
    }

    /// The column, the row and the depth of `point`, all in steps.
    pub(crate) fn project(&self, point: &Point) -> Vector {
        let seen = self.view.view_from_world * point;
        Vector::new(
            (seen.x - self.middle.x) / self.step + (self.columns - 1) as f64 / 2.0,
            (self.middle.y - seen.y) / self.step + (self.rows - 1) as f64 / 2.0,
            -seen.z / self.step,
        )
    }
}

/// How bright a surface is, up to 1, by its unit normal in the view's coordinates. The light comes
/// from above the viewer's left shoulder, and both sides of a surface look alike.
pub(crate) fn brightness(normal: &Vector) -> f32 {
    let key = normal.dot(&Vector::new(-0.40, 0.52, 0.755)) * normal.z.signum();
    (0.42 + 0.44 * key.max(0.0) + 0.19 * normal.z.abs()).min(1.0) as f32
}
