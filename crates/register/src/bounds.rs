use std::f64::consts::PI;

use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::{Matrix3, Rotation3};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Model,
    model::MAX_PARAMETERS,
    moments::{mean_scale, pinned},
};

/// Limits, as `[least, most]`, on what is done to the moving input after the starting transform.
///
/// The input is sheared, scaled, and turned about x, then y, then z, all about its own centre,
/// and then shifted. Equal limits hold a parameter still. The default allows every pose.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bounds {
    /// How far the centre may move along x, y and z.
    pub translation: Option<[[f64; 2]; 3]>,
    /// The turns about x, y and z, each within ±180.
    pub rotation_degrees: Option<[[f64; 2]; 3]>,
    /// The scales along x, y and z. The one scale of a similarity keeps to all three.
    pub scale: Option<[[f64; 2]; 3]>,
    /// The shears of an affine fit: x along y, x along z, and y along z.
    pub shear: Option<[[f64; 2]; 3]>,
}

impl Bounds {
    pub(crate) fn validate(&self, model: Model) -> Result<(), Error> {
        let any = [f64::MIN, f64::MAX];
        for (name, limits, [least, most], within) in [
            ("bounds.translation", self.translation, any, "finite"),
            (
                "bounds.rotation_degrees",
                self.rotation_degrees,
                [-180.0, 180.0],
                "within ±180",
            ),
            (
                "bounds.scale",
                self.scale,
                [1e-30, 1e30],
                "from 1e-30 to 1e30",
            ),
            ("bounds.shear", self.shear, [-100.0, 100.0], "within ±100"),
        ] {
            for [low, high] in limits.into_iter().flatten() {
                let holds = least <= low && low <= high && high <= most;
                Error::require(
                    holds,
                    name,
                    &format!("[least, most], {within}"),
                    [low, high],
                )?;
            }
        }
        let [low, high] = self.uniform_scale();
        if model == Model::Similarity && low > high {
            let reason = "has ranges with nothing in common, but a similarity has one scale";
            return Err(Error::argument("bounds.scale", reason));
        }
        Ok(())
    }

    fn uniform_scale(&self) -> [f64; 2] {
        let ranges = self.scale.into_iter().flatten();
        ranges.fold([0.0, f64::INFINITY], |a, b| {
            [a[0].max(b[0]), a[1].min(b[1])]
        })
    }
}

/// Translation in units of the size, three angles in radians, logarithms of scales, and shears.
/// A model uses the first few.
pub(crate) type Parameters = [f64; MAX_PARAMETERS];

/// The transforms that a model and its bounds allow, as a box of parameters.
#[derive(Debug, Clone)]
pub(crate) struct ParameterSpace {
    pub(crate) model: Model,
    /// `[least, most]` of each parameter, infinite where there is no limit.
    pub(crate) limits: [[f64; 2]; MAX_PARAMETERS],
    center: Point,
    size: f64,
}

impl ParameterSpace {
    pub(crate) fn new(model: Model, bounds: &Bounds, center: Point, size: f64) -> Self {
        let mut limits = [[f64::NEG_INFINITY, f64::INFINITY]; MAX_PARAMETERS];
        let mut set = |at: usize, given: Option<[[f64; 2]; 3]>, unit: &dyn Fn(f64) -> f64| {
            if let Some(given) = given {
                limits[at..at + 3].copy_from_slice(&given.map(|range| range.map(unit)));
            }
        };
        set(0, bounds.translation, &|shift| shift / size);
        set(3, bounds.rotation_degrees, &f64::to_radians);
        set(6, bounds.scale, &f64::ln);
        set(9, bounds.shear, &|shear| shear);
        if model == Model::Similarity {
            limits[6] = bounds.uniform_scale().map(f64::ln);
        }
        limits[model.parameter_count()..].fill([0.0; 2]);
        Self {
            model,
            limits,
            center,
            size,
        }
    }

    /// The same space with no limits but those that hold a parameter still.
    pub(crate) fn released(&self) -> Self {
        let release = |[least, most]: [f64; 2]| {
            if least < most {
                [f64::NEG_INFINITY, f64::INFINITY]
            } else {
                [least, most]
            }
        };
        Self {
            limits: self.limits.map(release),
            ..*self
        }
    }

    /// `None` if the parameters are so wild that the transform overflows.
    pub(crate) fn transform(&self, p: &Parameters) -> Option<Transform> {
        let stretch = match self.model {
            Model::Rigid => Matrix3::identity(),
            Model::Similarity => Matrix3::from_diagonal_element(p[6].exp()),
            Model::Affine => {
                Matrix3::from_diagonal(&Vector::new(p[6], p[7], p[8]).map(f64::exp))
                    * Matrix3::new(1.0, p[9], p[10], 0.0, 1.0, p[11], 0.0, 0.0, 1.0)
            }
        };
        let linear = Rotation3::from_euler_angles(p[3], p[4], p[5]) * stretch;
        let moved_center = self.center + Vector::new(p[0], p[1], p[2]) * self.size;
        pinned(linear, &self.center, &moved_center)
    }

    /// The parameters of a transform that does not mirror.
    pub(crate) fn parameters(&self, transform: &Transform) -> Parameters {
        let mut p = [0.0; MAX_PARAMETERS];
        let shift = (transform.apply(&self.center) - self.center) / self.size;
        p[..3].copy_from_slice(shift.as_slice());
        // nalgebra's factor has a positive diagonal, so `turn` is a proper rotation.
        let (turn, stretch) = transform.linear().qr().unpack();
        match self.model {
            Model::Rigid => {}
            Model::Similarity => p[6] = mean_scale(transform).ln(),
            Model::Affine => {
                p[6..9].copy_from_slice(stretch.diagonal().map(f64::ln).as_slice());
                let shears = [(0, 1), (0, 2), (1, 2)].map(|at| stretch[at] / stretch[(at.0, at.0)]);
                p[9..].copy_from_slice(&shears);
            }
        }
        // Each rotation has two sets of angles, and the limits may allow either.
        let (x, y, z) = Rotation3::from_matrix_unchecked(turn).euler_angles();
        let mut twin = p;
        p[3..6].copy_from_slice(&[x, y, z]);
        twin[3..6].copy_from_slice(&[x - PI.copysign(x), PI.copysign(y) - y, z - PI.copysign(z)]);
        if self.excess(&twin) < self.excess(&p) {
            twin
        } else {
            p
        }
    }

    /// The parameters that the limits do not hold still.
    pub(crate) fn free_parameters(&self) -> Vec<usize> {
        (0..MAX_PARAMETERS)
            .filter(|&i| self.limits[i][0] < self.limits[i][1])
            .collect()
    }

    pub(crate) fn clamp(&self, p: &Parameters) -> Parameters {
        std::array::from_fn(|i| p[i].max(self.limits[i][0]).min(self.limits[i][1]))
    }

    /// The squared distance of `p` from the box.
    pub(crate) fn excess(&self, p: &Parameters) -> f64 {
        let inside = self.clamp(p);
        p.iter().zip(inside).map(|(a, b)| (a - b).powi(2)).sum()
    }

    pub(crate) fn allows(&self, transform: &Transform) -> bool {
        let limits = &self.limits[..self.model.parameter_count()];
        !limits.iter().any(|range| range[0].is_finite())
            || self.excess(&self.parameters(transform)) == 0.0
    }

    /// `transform` itself if the bounds allow it, or else with its parameters clamped.
    pub(crate) fn confine(&self, transform: Transform) -> Transform {
        if self.allows(&transform) {
            return transform;
        }
        let clamped = self.clamp(&self.parameters(&transform));
        self.transform(&clamped).unwrap_or(transform)
    }
}
