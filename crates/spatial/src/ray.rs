use meshwright_mesh_core::{Point, Vector};
use serde::{Deserialize, Serialize};

use crate::{Error, error::is_usable};

/// A stretch of a straight line. Distances along it are true lengths from its origin, whatever the
/// length of its direction, and are negative behind the origin.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ray {
    pub(crate) origin: Point,
    /// The caller's direction times a power of two. Normalising it would spoil an exact aim.
    pub(crate) direction: Vector,
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) tolerance: f64,
}

/// Where a ray meets a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hit {
    /// The triangle's index.
    pub triangle: u32,
    /// The weights of its three corners, which are never negative and add up to 1.
    pub weights: [f64; 3],
    /// How far along the ray it is. It is negative behind the origin.
    pub distance: f64,
}

impl Ray {
    /// The ray that goes forwards from `origin` without end. Fails if a number is not finite or
    /// `direction` is zero.
    #[inline]
    pub fn new(origin: Point, direction: Vector) -> Result<Self, Error> {
        if !is_usable(&origin) {
            let reason = "has a coordinate that is not finite, or is too large";
            return Err(Error::argument("the ray's origin", reason));
        }
        let largest = direction.amax();
        if !(largest.is_normal() && direction.iter().all(|x| x.is_finite())) {
            let reason = "must be finite and not zero";
            return Err(Error::argument("the ray's direction", reason));
        }
        Ok(Self {
            origin,
            direction: direction * power_of_two_below(largest).recip(),
            start: 0.0,
            end: f64::INFINITY,
            tolerance: 0.0,
        })
    }

    /// The same ray, reaching as far backwards as it does forwards.
    #[inline]
    pub fn both_ways(self) -> Self {
        self.between(-self.end, self.end)
    }

    /// The part of the ray that is at most `max_distance` from the origin, on either side. Nothing
    /// is left of it if that is negative or NaN.
    #[inline]
    pub fn within(self, max_distance: f64) -> Self {
        if max_distance.is_nan() {
            return self.between(max_distance, max_distance);
        }
        self.between(self.start.max(-max_distance), self.end.min(max_distance))
    }

    /// The stretch of the same line from distance `start` to `end`, both included. Nothing is left
    /// of it unless `start <= end`.
    #[inline]
    pub fn between(self, start: f64, end: f64) -> Self {
        let (start, end) = if start <= end {
            (start, end)
        } else {
            (f64::INFINITY, f64::NEG_INFINITY)
        };
        Self { start, end, ..self }
    }

    /// The same ray, whose nearest hit may also be on the edge of a triangle that it misses by no
    /// more than about `tolerance`. A true hit close by is preferred. This keeps rounding from
    /// losing a ray that is aimed at the rim of an open surface. Other queries ignore it.
    #[inline]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: if tolerance > 0.0 {
                tolerance.min(1e100)
            } else {
                0.0
            },
            ..self
        }
    }

    /// The same stretch of the same line, with its distances negated.
    #[inline]
    pub(crate) fn reversed(self) -> Self {
        Self {
            direction: -self.direction,
            start: -self.end,
            end: -self.start,
            ..self
        }
    }

    /// Where distances are measured from.
    #[inline]
    pub fn origin(&self) -> Point {
        self.origin
    }

    /// The direction, with length 1.
    #[inline]
    pub fn direction(&self) -> Vector {
        self.direction.normalize()
    }

    /// The point at `distance` along the ray.
    #[inline]
    pub fn point_at(&self, distance: f64) -> Point {
        self.origin + self.direction() * distance
    }
}

/// The largest power of two that is at most `x`, a positive normal number.
#[inline]
pub(crate) fn power_of_two_below(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & f64::INFINITY.to_bits())
}
