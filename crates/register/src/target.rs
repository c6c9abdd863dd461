use crate::{
    Error, Method, Model, RegisterOptions, Registration, Shape,
    cloud::{Cloud, Decimation},
    icp,
    moments::bulk,
    optimize,
    problem::{Fit, Problem, Side},
    search::{self, Rivalry},
    shape::{FIXED, MOVING},
    surface::Surface,
    verdict::doubt,
};

/// A fixed input, prepared so that many moving ones can be aligned to it, from any threads.
#[derive(Debug)]
pub struct Target {
    surface: Surface,
    cloud: Cloud,
}

impl Target {
    /// Indexes a mesh or points, and estimates their normals and noise.
    ///
    /// Fails if a coordinate is not finite, or there are fewer than three distinct points.
    pub fn new<'a>(fixed: impl Into<Shape<'a>>) -> Result<Self, Error> {
        let surface = Surface::new(fixed.into(), None, FIXED)?;
        let cloud = Cloud::new(&surface, &Decimation::NONE)?;
        Ok(Self { surface, cloud })
    }

    /// Aligns `moving` to this target, with the same result and errors as [`register`].
    pub fn register<'a>(
        &self,
        moving: impl Into<Shape<'a>>,
        options: &RegisterOptions,
    ) -> Result<Registration, Error> {
        let moving = moving.into();
        in_pool(|| self.register_shape(moving, options))
    }

    fn register_shape(
        &self,
        moving: Shape,
        options: &RegisterOptions,
    ) -> Result<Registration, Error> {
        let decimation = begin(options)?;
        let decimated = (!decimation.keeps_all()).then(|| Cloud::new(&self.surface, &decimation));
        let decimated = decimated.transpose()?;
        let fixed = Side {
            surface: &self.surface,
            cloud: decimated.as_ref().unwrap_or(&self.cloud),
        };
        let surface = Surface::new(moving, options.initial.as_ref(), MOVING)?;
        let cloud = Cloud::new(
            &surface,
            &in_moving_units(decimation, &self.surface, &surface, options),
        )?;
        align(
            fixed,
            Side {
                surface: &surface,
                cloud: &cloud,
            },
            moving,
            options,
        )
    }
}

/// Finds the transform that takes `moving` onto `fixed`. Each is a mesh or a list of points.
///
/// A fit that cannot be trusted is still `Ok`: check [`Registration::reliable`]. It fails if a
/// coordinate is not finite, an input has fewer than three distinct points, an option makes no
/// sense, or the progress callback cancels.
pub fn register<'a, 'b>(
    fixed: impl Into<Shape<'a>>,
    moving: impl Into<Shape<'b>>,
    options: &RegisterOptions,
) -> Result<Registration, Error> {
    let (fixed, moving) = (fixed.into(), moving.into());
    in_pool(|| register_shapes(fixed, moving, options))
}

/// A fit is hundreds of short parallel steps. From outside the pool, each would wait for a thread
/// to wake.
fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| work())
}

/// Prepares both sides at once, and the fixed one only as this one fit needs it.
fn register_shapes(
    fixed: Shape,
    moving: Shape,
    options: &RegisterOptions,
) -> Result<Registration, Error> {
    let decimation = begin(options)?;
    let surfaces = rayon::join(
        || Surface::new(fixed, None, FIXED),
        || Surface::new(moving, options.initial.as_ref(), MOVING),
    );
    let surfaces = (surfaces.0?, surfaces.1?);
    let for_moving = in_moving_units(decimation, &surfaces.0, &surfaces.1, options);
    let clouds = rayon::join(
        || Cloud::new(&surfaces.0, &decimation),
        || Cloud::new(&surfaces.1, &for_moving),
    );
    let side = |surface, cloud| Side { surface, cloud };
    align(
        side(&surfaces.0, &clouds.0?),
        side(&surfaces.1, &clouds.1?),
        moving,
        options,
    )
}

fn begin(options: &RegisterOptions) -> Result<Decimation, Error> {
    options.validate()?;
    options.progress.report("preparing", 0, 1)?;
    if options.decimation == 1.0 && options.voxel.is_none() {
        return Ok(Decimation::NONE);
    }
    Ok(Decimation {
        fraction: options.decimation,
        voxel: options.voxel,
        seed: options.seed,
    })
}

/// While the scale is unknown, the voxel is sized for the moving side by the ratio of the extents.
fn in_moving_units(
    mut decimation: Decimation,
    fixed: &Surface,
    moving: &Surface,
    options: &RegisterOptions,
) -> Decimation {
    if options.model != Model::Rigid && options.method.is_global() {
        let ratio = bulk(&moving.points, 0.9).1 / bulk(&fixed.points, 0.9).1;
        decimation.voxel = decimation.voxel.map(|side| side * ratio);
    }
    decimation
}

fn align(
    fixed: Side,
    moving: Side,
    input: Shape,
    options: &RegisterOptions,
) -> Result<Registration, Error> {
    options.progress.report("preparing", 1, 1)?;
    let problem = Problem::new(fixed, moving, options);
    let (mut rivalry, mut evaluations) = (None, 0);
    let fit = match options.method {
        Method::Auto => {
            let choice = search::choose_pose(&problem)?;
            rivalry = Some(choice.1);
            icp::finish(&problem, Fit::starting_at(choice.0.pose))?
        }
        Method::Icp => icp::from_start(&problem)?,
        _ => optimize::minimize(&problem, &mut evaluations)?,
    };
    let reason = doubt(&problem, &fit, rivalry)?;
    let mut registration = Registration::new(&problem, input.nodes, fit, evaluations, reason)?;
    if rivalry == Some(Rivalry::SettledByStart) {
        let warning =
            "several poses fit equally well; this is the one nearest to the starting transform";
        registration.warnings.push(warning.to_owned());
    }
    Ok(registration)
}
