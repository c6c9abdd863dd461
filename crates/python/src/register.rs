//! Registration and axis alignment, and the jobs that begin with an alignment.

use meshwright::{
    AlignAndCompareOptions, AlignAndMapOptions,
    mesh_core::{Mesh, Point},
    register::{
        self as library, AxisAlignOptions, ImageAlignOptions, LandmarkOptions, Metric,
        RegisterOptions, Registration, Shape,
    },
};
use pyo3::prelude::*;

use crate::{
    call::{Options, Stop, run, run_with},
    image::NativeImage,
    inputs::{Floats, groups},
    mesh::NativeMesh,
    outputs::{Object, Output, plain, record},
};

/// An argument that is a mesh or bare points.
#[derive(FromPyObject)]
pub(crate) enum ShapeInput<'py> {
    Mesh(Bound<'py, NativeMesh>),
    Points(Floats<'py>),
}

/// A [`ShapeInput`] that can go to other threads.
#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Mesh(&'a Mesh),
    Points(&'a [Point]),
}

impl ShapeInput<'_> {
    pub(crate) fn get(&self) -> PyResult<Input<'_>> {
        Ok(match self {
            Self::Mesh(mesh) => Input::Mesh(&mesh.get().0),
            Self::Points(points) => Input::Points(groups(points)?),
        })
    }
}

impl<'a> From<Input<'a>> for Shape<'a> {
    fn from(input: Input<'a>) -> Self {
        match input {
            Input::Mesh(mesh) => mesh.into(),
            Input::Points(points) => points.into(),
        }
    }
}

impl Output for Registration {
    fn output(self, py: Python<'_>) -> Object<'_> {
        let explanation = self.reason.map(|reason| reason.to_string());
        let record = record!(py, self => moved; fixed_from_moving, rms, overlap, inlier_distance,
            iterations, evaluations, converged, reliable, reason, warnings)?;
        record.set_item("explanation", explanation)?;
        Ok(record)
    }
}

/// Makes a Python function of a 4×4 matrix the metric, if there is one.
fn use_metric(options: &mut RegisterOptions, metric: Option<Py<PyAny>>, stop: &Stop) {
    let (Some(metric), stop) = (metric, stop.clone()) else {
        return;
    };
    options.metric = Some(Metric::custom(move |pose| {
        let cost = stop.attempt(|py| metric.call1(py, (plain(py, pose)?,))?.extract(py));
        cost.unwrap_or(f64::INFINITY)
    }));
}

#[pyclass(frozen, module = "meshwright._native")]
struct Target(library::Target);

#[pymethods]
impl Target {
    #[new]
    fn new(py: Python<'_>, fixed: ShapeInput<'_>) -> PyResult<Self> {
        let fixed = fixed.get()?;
        run(py, || Ok(Self(library::Target::new(fixed)?)))
    }

    fn register<'py>(
        &self,
        py: Python<'py>,
        moving: ShapeInput<'_>,
        mut options: Options<RegisterOptions>,
        metric: Option<Py<PyAny>>,
    ) -> Object<'py> {
        let moving = moving.get()?;
        use_metric(&mut options.settings, metric, &options.stop);
        run_with!(py, options => self.0.register(moving, &options))?.output(py)
    }
}

#[pyfunction]
fn register<'py>(
    py: Python<'py>,
    fixed: ShapeInput<'_>,
    moving: ShapeInput<'_>,
    mut options: Options<RegisterOptions>,
    metric: Option<Py<PyAny>>,
) -> Object<'py> {
    let (fixed, moving) = (fixed.get()?, moving.get()?);
    use_metric(&mut options.settings, metric, &options.stop);
    run_with!(py, options => library::register(fixed, moving, &options))?.output(py)
}

#[pyfunction]
fn align_and_map<'py>(
    py: Python<'py>,
    source: &NativeMesh,
    target: &NativeMesh,
    mut options: Options<AlignAndMapOptions>,
    metric: Option<Py<PyAny>>,
) -> Object<'py> {
    use_metric(&mut options.settings.register, metric, &options.stop);
    let outcome = options.run(py, |mut options, progress| {
        options.register.progress = progress.clone();
        options.map.mapping.progress = progress;
        meshwright::align_and_map(&source.0, &target.0, &options)
    })?;
    record!(py, outcome => alignment, mapped;)
}

#[pyfunction]
fn align_and_compare<'py>(
    py: Python<'py>,
    reference: &NativeMesh,
    other: &NativeMesh,
    mut options: Options<AlignAndCompareOptions>,
    metric: Option<Py<PyAny>>,
) -> Object<'py> {
    use_metric(&mut options.settings.register, metric, &options.stop);
    let outcome = options.run(py, |mut options, progress| {
        options.register.progress = progress.clone();
        options.compare.progress = progress;
        meshwright::align_and_compare(&reference.0, &other.0, &options)
    })?;
    record!(py, outcome => alignment, deviation;)
}

#[pyfunction]
fn fit_landmarks<'py>(
    py: Python<'py>,
    fixed: Floats<'_>,
    moving: Floats<'_>,
    options: Options<LandmarkOptions>,
) -> Object<'py> {
    let (fixed, moving) = (groups(&fixed)?, groups(&moving)?);
    let fit = run(py, || {
        Ok(library::fit_landmarks(fixed, moving, &options.settings)?)
    })?;
    record!(py, fit => residuals; fixed_from_moving, rms)
}

#[pyfunction]
fn axis_align<'py>(
    py: Python<'py>,
    shape: ShapeInput<'_>,
    options: Options<AxisAlignOptions>,
) -> Object<'py> {
    let shape = shape.get()?;
    plain(
        py,
        &run_with!(py, options => library::axis_align(shape, &options))?,
    )
}

#[pyfunction]
fn axis_align_image<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<ImageAlignOptions>,
) -> Object<'py> {
    let aligned = run_with!(py, options => library::axis_align_image(&image.0, &options))?;
    record!(py, aligned => image; alignment)
}

#[pyfunction]
fn image_axis_alignment<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<ImageAlignOptions>,
) -> Object<'py> {
    plain(
        py,
        &run_with!(py, options => library::image_axis_alignment(&image.0, &options))?,
    )
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        register, align_and_map, align_and_compare, fit_landmarks, axis_align, axis_align_image,
        image_axis_alignment,
    );
    module.add_class::<Target>()
}
