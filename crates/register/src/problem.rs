use meshwright_mesh_core::{Point, Transform};

use crate::{
    RegisterOptions, bounds::ParameterSpace, cloud::Cloud, moments::mean_scale, patch::Patch,
    surface::Surface,
};

/// Two inputs of one object differ by at least this fraction of its size, whatever their own noise:
/// scanners warp, and meshers round corners.
const LEAST_NOISE: f64 = 1e-3;
/// Noise beyond this fraction of the size would let any shape pass for any other.
const MOST_NOISE: f64 = 1e-2;

/// One input in both its forms.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub(crate) surface: &'a Surface,
    pub(crate) cloud: &'a Cloud,
}

impl Side<'_> {
    /// The closest patch of the faces, or of the cloud if there are none.
    #[inline]
    pub(crate) fn closest(&self, point: &Point, limit: f64) -> Option<Patch> {
        match &self.surface.faces {
            Some(faces) => faces.closest(point, limit),
            None => self.cloud.nearest(point, limit),
        }
    }
}

/// What a method works on. The moving side is already placed by the starting transform, so a
/// *pose* is what is done to it after that, and starts as the identity.
pub(crate) struct Problem<'a> {
    pub(crate) fixed: Side<'a>,
    pub(crate) moving: Side<'a>,
    pub(crate) space: ParameterSpace,
    pub(crate) options: &'a RegisterOptions,
}

/// Where a method ended.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    pub(crate) pose: Transform,
    /// The pose that it began at.
    pub(crate) origin: Transform,
    pub(crate) iterations: u32,
    pub(crate) converged: bool,
}

impl Fit {
    pub(crate) fn starting_at(pose: Transform) -> Self {
        Self {
            pose,
            origin: pose,
            iterations: 0,
            converged: false,
        }
    }
}

impl<'a> Problem<'a> {
    pub(crate) fn new(fixed: Side<'a>, moving: Side<'a>, options: &'a RegisterOptions) -> Self {
        let center = moving.cloud.moments.center;
        let size = fixed.cloud.size();
        Self {
            space: ParameterSpace::new(options.model, &options.bounds, center, size),
            fixed,
            moving,
            options,
        }
    }

    /// The starting pose, or the nearest that the bounds allow.
    pub(crate) fn start(&self) -> Transform {
        self.space.confine(Transform::identity())
    }

    /// The size of the smaller side.
    pub(crate) fn size(&self, pose: &Transform) -> f64 {
        (self.fixed.cloud.size()).min(self.moving.cloud.size() * mean_scale(pose))
    }

    /// The standard deviation of the gap between the sides that a right pose is expected to leave.
    pub(crate) fn noise(&self, pose: &Transform) -> f64 {
        self.options.noise.unwrap_or_else(|| {
            let noise = (self.fixed.cloud.noise).hypot(self.moving.cloud.noise * mean_scale(pose));
            let size = self.size(pose);
            noise.max(LEAST_NOISE * size).min(MOST_NOISE * size)
        })
    }

    /// The root mean square distance between where two poses put the moving side.
    pub(crate) fn separation(&self, a: &Transform, b: &Transform) -> f64 {
        self.moving.cloud.moments.separation(a, b)
    }
}
