//! 3D images.

use meshwright::{
    image::{
        self, Grid, Mask, ResampleOptions, SampleOptions, SampleType, Samples, StatisticsOptions,
        TransformOptions, VoxelMeshOptions,
    },
    nalgebra::Matrix3,
    prelude::*,
};
use numpy::PyReadonlyArray1;
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    call::{Options, run, run_with},
    error::exception,
    inputs::{Floats, Plain, groups},
    outputs::{Object, Output, plain, record},
};

#[pyclass(frozen, name = "Image", module = "meshwright._native")]
pub(crate) struct NativeImage(pub(crate) Image);

impl Output for Image {
    fn output(self, py: Python<'_>) -> Object<'_> {
        NativeImage(self).into_bound_py_any(py)
    }
}

#[pymethods]
impl NativeImage {
    #[new]
    fn new(
        py: Python<'_>,
        grid: Plain<Grid>,
        sample_type: Plain<SampleType>,
        data: PyReadonlyArray1<'_, u8>,
    ) -> PyResult<Self> {
        let data = data.as_slice()?;
        run(py, || {
            Ok(Self(Image::new(
                grid.0,
                Samples::from_bytes(sample_type.0, data)?,
            )?))
        })
    }

    fn grid<'py>(&self, py: Python<'py>) -> Object<'py> {
        plain(py, self.0.grid())
    }

    fn sample_type<'py>(&self, py: Python<'py>) -> Object<'py> {
        plain(py, &self.0.sample_type())
    }

    /// A copy of the samples in an array that NumPy allocates, and so aligns for any type.
    fn data<'py>(&self, py: Python<'py>) -> Bound<'py, numpy::PyArray1<u8>> {
        numpy::PyArray1::from_slice(py, self.0.samples().as_bytes())
    }
}

/// A checked grid. `direction` is by rows.
#[pyfunction]
fn grid(
    py: Python<'_>,
    shape: [usize; 3],
    spacing: [f64; 3],
    origin: [f64; 3],
    direction: [[f64; 3]; 3],
    unit: Plain<Option<image::LengthUnit>>,
) -> Object<'_> {
    let direction = Matrix3::from(direction).transpose();
    let grid = Grid::from_parts(shape, spacing.into(), origin.into(), direction);
    plain(py, &grid.map_err(exception)?.with_unit(unit.0))
}

/// The spacing, the origin, and the direction by rows.
#[pyfunction]
fn grid_parts(grid: Plain<Grid>) -> ([f64; 3], [f64; 3], [[f64; 3]; 3]) {
    (
        grid.spacing().into(),
        grid.origin().into(),
        grid.direction().transpose().into(),
    )
}

#[pyfunction]
fn resample<'py>(
    py: Python<'py>,
    image: &NativeImage,
    new_from_old: Plain<Transform>,
    grid: Plain<Grid>,
    options: Options<ResampleOptions>,
) -> Object<'py> {
    run_with!(py, options => image::resample(&image.0, &new_from_old, &grid, &options))?.output(py)
}

#[pyfunction]
fn zoom<'py>(
    py: Python<'py>,
    image: &NativeImage,
    factors: [f64; 3],
    options: Options<ResampleOptions>,
) -> Object<'py> {
    run_with!(py, options => image::zoom(&image.0, factors, &options))?.output(py)
}

#[pyfunction]
fn transform_image<'py>(
    py: Python<'py>,
    image: &NativeImage,
    new_from_old: Plain<Transform>,
    options: Options<TransformOptions>,
) -> Object<'py> {
    let moved = run_with!(py, options => image::transform(&image.0, &new_from_old, &options))?;
    record!(py, moved => image; warnings)
}

#[pyfunction]
fn sample<'py>(
    py: Python<'py>,
    image: &NativeImage,
    points: Floats<'_>,
    options: Options<SampleOptions>,
) -> Object<'py> {
    let points = groups(&points)?;
    record!(py, run_with!(py, options => image::sample(&image.0, points, &options))? => values; outside)
}

#[pyfunction]
fn statistics<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<StatisticsOptions>,
) -> Object<'py> {
    plain(
        py,
        &run(py, || Ok(image::statistics(&image.0, &options.settings)?))?,
    )
}

/// The voxels that [`voxel_mesh`] would take, and the threshold in numbers.
#[pyfunction]
fn mask<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<VoxelMeshOptions>,
) -> Object<'py> {
    let (voxels, threshold) = options.run(py, |options, progress| {
        let mut mask = Mask::new(&image.0, options.threshold)?;
        if options.largest_object {
            mask = mask.largest_object(&progress)?;
        }
        let [nx, ny, _] = mask.grid().shape();
        let mut voxels = vec![false; mask.grid().voxel_count()];
        for run in mask.runs() {
            voxels[nx * (run.j + ny * run.k)..][run.i].fill(true);
        }
        Ok((voxels, mask.threshold()))
    })?;
    (voxels.output(py)?, plain(py, &threshold)?).into_bound_py_any(py)
}

#[pyfunction]
fn voxel_mesh<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<VoxelMeshOptions>,
) -> Object<'py> {
    run_with!(py, options => image::voxel_mesh(&image.0, &options))?.output(py)
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        grid, grid_parts, resample, zoom, transform_image, sample, statistics, mask, voxel_mesh,
    );
    module.add_class::<NativeImage>()
}
