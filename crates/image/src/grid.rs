use std::fmt;

use meshwright_mesh_core::{Aabb, Point, Transform, Vector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::Error;

/// Up to this many voxels, arithmetic on their offsets is exact in `f64`.
const MAX_VOXELS: u64 = 1 << 48;

/// The unit that a file gives for its lengths. It is carried from file to file, and never applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LengthUnit {
    /// `m`
    #[serde(rename = "m")]
    Meter,
    /// `cm`
    #[serde(rename = "cm")]
    Centimeter,
    /// `mm`
    #[serde(rename = "mm")]
    Millimeter,
    /// `um`
    #[serde(rename = "um")]
    Micrometer,
    /// `nm`
    #[serde(rename = "nm")]
    Nanometer,
    /// `inch`
    #[serde(rename = "inch")]
    Inch,
}

impl fmt::Display for LengthUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// How many voxels an image has, and where they lie in physical space.
///
/// The centre of voxel `v` is at `origin + direction * (spacing ∘ v)`. The axes may be mirrored or
/// skewed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Grid {
    shape: [usize; 3],
    world_from_voxel: Transform,
    unit: Option<LengthUnit>,
}

#[derive(Deserialize)]
struct Parts {
    shape: [usize; 3],
    world_from_voxel: Transform,
    unit: Option<LengthUnit>,
}

impl TryFrom<Parts> for Grid {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        Ok(Self::new(parts.shape, parts.world_from_voxel)?.with_unit(parts.unit))
    }
}

impl Grid {
    /// A grid of `[nx, ny, nz]` voxels. Fails if a side is 0, or if there are over 2⁴⁸ voxels.
    pub fn new(shape: [usize; 3], world_from_voxel: Transform) -> Result<Self, Error> {
        let voxels = shape.iter().try_fold(1usize, |all, &n| all.checked_mul(n));
        let fault = match voxels {
            Some(0) => Some("has no voxels"),
            Some(voxels) if voxels as u64 <= MAX_VOXELS => None,
            _ => Some("has too many voxels"),
        };
        if let Some(fault) = fault {
            return Err(Error::argument("the shape", format!("{shape:?} {fault}")));
        }
        // A product of transforms can overflow, and so can an inverse.
        for map in [world_from_voxel, world_from_voxel.inverse()] {
            Transform::from_parts(*map.linear(), *map.translation())?;
        }
        Ok(Self {
            shape,
            world_from_voxel,
            unit: None,
        })
    }

    /// A grid along x, y and z whose first voxel is at (0, 0, 0).
    pub fn with_spacing(shape: [usize; 3], spacing: Vector) -> Result<Self, Error> {
        Self::from_parts(shape, spacing, Point::origin(), Matrix3::identity())
    }

    /// Fails unless `spacing` is positive and the columns of `direction` are independent unit
    /// vectors.
    pub fn from_parts(
        shape: [usize; 3],
        spacing: Vector,
        origin: Point,
        direction: Matrix3<f64>,
    ) -> Result<Self, Error> {
        if !spacing.iter().all(|&step| step > 0.0 && step.is_finite()) {
            let reason = format!("must be positive, but is {:?}", spacing.as_slice());
            return Err(Error::argument("the spacing", reason));
        }
        let mut linear = direction;
        for (mut axis, step) in linear.column_iter_mut().zip(&spacing) {
            let length = axis.norm();
            if !(0.999..=1.001).contains(&length) {
                let reason = format!("must have columns of length 1, but one has length {length}");
                return Err(Error::argument("the direction", reason));
            }
            axis *= step / length;
        }
        Self::new(shape, Transform::from_parts(linear, origin.coords)?)
    }

    /// The same grid with its lengths said to be in `unit`. No number changes.
    pub fn with_unit(self, unit: Option<LengthUnit>) -> Self {
        Self { unit, ..self }
    }

    /// The unit of its lengths, if one is known.
    pub fn unit(&self) -> Option<LengthUnit> {
        self.unit
    }

    /// The number of voxels along each axis: `[nx, ny, nz]`.
    #[inline]
    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// The number of voxels in all.
    #[inline]
    pub fn voxel_count(&self) -> usize {
        self.shape.iter().product()
    }

    /// The map from voxel coordinates to physical space: NIfTI's "affine".
    #[inline]
    pub fn world_from_voxel(&self) -> &Transform {
        &self.world_from_voxel
    }

    /// The distance between neighbouring voxels along each axis.
    pub fn spacing(&self) -> Vector {
        Vector::from_fn(|axis, _| self.world_from_voxel.linear().column(axis).norm())
    }

    /// The centre of voxel `[0, 0, 0]`.
    pub fn origin(&self) -> Point {
        (*self.world_from_voxel.translation()).into()
    }

    /// The unit vectors along which `i`, `j` and `k` grow, as columns.
    pub fn direction(&self) -> Matrix3<f64> {
        let spacing = self.spacing();
        Matrix3::from_fn(|row, axis| self.world_from_voxel.linear()[(row, axis)] / spacing[axis])
    }

    /// The centre of a voxel, which may lie outside the grid.
    #[inline]
    pub fn position(&self, voxel: [usize; 3]) -> Point {
        self.world_from_voxel
            .apply(&voxel.map(|index| index as f64).into())
    }

    /// The middle of the grid.
    pub fn center(&self) -> Point {
        let middle = self.shape.map(|n| (n - 1) as f64 / 2.0);
        self.world_from_voxel.apply(&middle.into())
    }

    /// The box along x, y and z around the whole voxels.
    pub fn bounds(&self) -> Aabb {
        let half_sides = Vector::from(self.shape.map(|n| n as f64 / 2.0));
        let reach = self.world_from_voxel.linear().abs() * half_sides;
        Aabb {
            min: self.center() - reach,
            max: self.center() + reach,
        }
    }

    /// This grid with whole voxels added on each side that needs them, so that each of `points`
    /// lies at least `margin` voxels inside the outermost voxel centres.
    pub fn grown_around(&self, points: &[Point], margin: f64) -> Result<Self, Error> {
        meshwright_mesh_core::check_finite(points)?;
        if !margin.is_finite() {
            return Err(Error::argument("the margin", "is not finite"));
        }
        let voxel_from_world = self.world_from_voxel.inverse();
        // Rounding alone must not add a layer.
        let margin = Vector::repeat(margin - 1e-6);
        let mut first = Vector::zeros();
        let mut last = Vector::from(self.shape.map(|n| (n - 1) as f64));
        for point in points {
            let voxel = voxel_from_world.apply(point).coords;
            first = first.inf(&(voxel - margin).map(f64::floor));
            last = last.sup(&(voxel + margin).map(f64::ceil));
        }
        let shape = (last - first).map(|span| (span + 1.0) as usize).into();
        let old_from_new = Transform::from_parts(Matrix3::identity(), first)?;
        self.regridded(shape, old_from_new)
    }

    /// Another grid in the same space, placed in this one's voxel coordinates.
    pub(crate) fn regridded(
        &self,
        shape: [usize; 3],
        old_from_new: Transform,
    ) -> Result<Self, Error> {
        Ok(Self::new(shape, self.world_from_voxel * old_from_new)?.with_unit(self.unit))
    }

    /// The voxel that is sample number `offset`.
    pub(crate) fn voxel_at(&self, offset: usize) -> [usize; 3] {
        let [nx, ny, _] = self.shape;
        [offset % nx, offset / nx % ny, offset / (nx * ny)]
    }
}
