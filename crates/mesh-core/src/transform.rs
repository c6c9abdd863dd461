use std::ops::Mul;

use nalgebra::{Isometry3, Matrix3, Matrix4};
use serde::{Deserialize, Serialize};

use crate::{Error, Point, Vector};

/// An affine map of space, `p ↦ linear · p + translation`, that is finite and can be inverted.
///
/// It is stored as four rows of four numbers. `a * b` applies `b` first, so names chain:
/// `c_from_b * b_from_a` is `c_from_a`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[[f64; 4]; 4]", into = "[[f64; 4]; 4]")]
pub struct Transform {
    linear: Matrix3<f64>,
    translation: Vector,
}

impl Transform {
    /// The map that moves nothing.
    pub fn identity() -> Self {
        Self {
            linear: Matrix3::identity(),
            translation: Vector::zeros(),
        }
    }

    /// Fails if a number is not finite, or if `linear` flattens space.
    pub fn from_parts(linear: Matrix3<f64>, translation: Vector) -> Result<Self, Error> {
        if !linear.iter().chain(&translation).all(|x| x.is_finite()) {
            return Err(Error::argument(
                "the matrix",
                "holds a number that is not finite",
            ));
        }
        let squareness =
            linear.determinant() / linear.column_iter().map(|c| c.norm()).product::<f64>();
        if squareness.is_nan() || squareness.abs() < 1e-14 {
            return Err(Error::argument(
                "the matrix",
                "is singular: it flattens space",
            ));
        }
        Ok(Self {
            linear,
            translation,
        })
    }

    /// As [`from_parts`](Self::from_parts); the last row must be 0 0 0 1.
    pub fn from_matrix(matrix: Matrix4<f64>) -> Result<Self, Error> {
        let last_row = matrix.row(3) - Matrix4::identity().row(3);
        if !last_row.iter().all(|x| x.abs() <= 1e-12) {
            let reason = "must end in the row 0 0 0 1, with the translation in its last column";
            return Err(Error::argument("the matrix", reason));
        }
        Self::from_parts(
            matrix.fixed_view::<3, 3>(0, 0).into(),
            matrix.fixed_view::<3, 1>(0, 3).into(),
        )
    }

    /// The shortest turn about the origin that takes the direction `from` to the direction `to`.
    /// Fails if either is zero or not finite.
    pub fn rotation_between(from: &Vector, to: &Vector) -> Result<Self, Error> {
        let (from, to) = (
            unit("the first direction", from)?,
            unit("the second direction", to)?,
        );
        // Removing the rounding along `from` keeps the axis true for nearly opposite directions.
        let axis = from.cross(&to);
        let axis = (axis - from * from.dot(&axis)).try_normalize(1e-300);
        let axis = axis.unwrap_or_else(|| from.cross(&Vector::ith(from.iamin(), 1.0)).normalize());
        let angle = from.cross(&to).norm().atan2(from.dot(&to));
        Self::from_parts(
            nalgebra::Rotation3::new(axis * angle).into_inner(),
            Vector::zeros(),
        )
    }

    /// The 4×4 matrix, for column vectors.
    pub fn matrix(&self) -> Matrix4<f64> {
        self.linear
            .to_homogeneous()
            .append_translation(&self.translation)
    }

    /// The rotation, scale and shear.
    #[inline]
    pub fn linear(&self) -> &Matrix3<f64> {
        &self.linear
    }

    /// Where the origin goes.
    #[inline]
    pub fn translation(&self) -> &Vector {
        &self.translation
    }

    /// The orthogonal matrix nearest to [`linear`](Self::linear): the turn without the stretch.
    /// It is a reflection if the map mirrors.
    pub fn rotation(&self) -> Matrix3<f64> {
        // Newton's iteration for the polar factor, scaled by the determinant (Higham 1986).
        let mut turn = self.linear;
        for _ in 0..32 {
            if (turn.transpose() * turn - Matrix3::identity()).amax() <= 4.0 * f64::EPSILON {
                break;
            }
            turn /= turn.determinant().abs().cbrt();
            let Some(inverse) = turn.try_inverse() else {
                break;
            };
            turn = (turn + inverse.transpose()) * 0.5;
        }
        turn
    }

    /// Whether the map turns a right hand into a left one.
    pub fn mirrors(&self) -> bool {
        self.linear.determinant() < 0.0
    }

    /// The map that undoes this one.
    pub fn inverse(&self) -> Self {
        // Only a product of maps that overflowed can lack an inverse.
        let linear = self
            .linear
            .try_inverse()
            .unwrap_or_else(|| Matrix3::repeat(f64::NAN));
        Self {
            linear,
            translation: -(linear * self.translation),
        }
    }

    /// Where `point` goes.
    #[inline]
    pub fn apply(&self, point: &Point) -> Point {
        (self.linear * point.coords + self.translation).into()
    }
}

pub(crate) fn unit(name: &'static str, direction: &Vector) -> Result<Vector, Error> {
    let unit = (direction / direction.amax()).normalize();
    if unit.iter().all(|x| x.is_finite()) {
        return Ok(unit);
    }
    Err(Error::argument(name, "must be finite and not zero"))
}

impl Default for Transform {
    fn default() -> Self {
        Self::identity()
    }
}

impl Mul for Transform {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self {
            linear: self.linear * first.linear,
            translation: self.linear * first.translation + self.translation,
        }
    }
}

impl TryFrom<Isometry3<f64>> for Transform {
    type Error = Error;

    fn try_from(pose: Isometry3<f64>) -> Result<Self, Error> {
        Self::from_matrix(pose.to_homogeneous())
    }
}

impl TryFrom<[[f64; 4]; 4]> for Transform {
    type Error = Error;

    fn try_from(rows: [[f64; 4]; 4]) -> Result<Self, Error> {
        Self::from_matrix(Matrix4::from(rows).transpose())
    }
}

impl From<Transform> for [[f64; 4]; 4] {
    fn from(transform: Transform) -> Self {
        transform.matrix().transpose().into()
    }
}
