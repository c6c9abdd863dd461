use serde::{Deserialize, Serialize};

use crate::{Point, Vector};

/// A box whose sides lie along x, y and z.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Aabb {
    /// The corner with the smallest coordinates.
    pub min: Point,
    /// The corner with the largest coordinates.
    pub max: Point,
}

impl Aabb {
    /// The smallest such box around `points`, or `None` if there are none.
    pub fn from_points<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<Self> {
        let mut points = points.into_iter();
        let &first = points.next()?;
        let start = Self {
            min: first,
            max: first,
        };
        Some(points.fold(start, |bounds, &point| {
            bounds.union(&Self {
                min: point,
                max: point,
            })
        }))
    }

    /// The smallest box around both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        // Plain comparisons compile to one instruction each; `f64::min` also looks for NaN.
        let (low, high) = (&other.min.coords, &other.max.coords);
        Self {
            min: self
                .min
                .coords
                .zip_map(low, |a, b| if b < a { b } else { a })
                .into(),
            max: self
                .max
                .coords
                .zip_map(high, |a, b| if b > a { b } else { a })
                .into(),
        }
    }

    /// The lengths of the sides along x, y and z.
    #[inline]
    pub fn extents(&self) -> Vector {
        self.max - self.min
    }

    /// The middle of the box.
    #[inline]
    pub fn center(&self) -> Point {
        self.min + self.extents() * 0.5
    }

    /// The distance between opposite corners: the size that default tolerances refer to.
    #[inline]
    pub fn diagonal(&self) -> f64 {
        let sides = self.extents();
        sides.x.hypot(sides.y).hypot(sides.z)
    }

    /// Whether `point` is inside or on the box.
    #[inline]
    pub fn contains(&self, point: &Point) -> bool {
        (0..3).all(|axis| self.min[axis] <= point[axis] && point[axis] <= self.max[axis])
    }
}
