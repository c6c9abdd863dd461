//! Projection, mapping and deviation.

use std::path::PathBuf;

use meshwright::{
    mesh_core::NO_INDEX,
    prelude::*,
    projection::{
        self, CompareOptions, Deviation, MapImageOptions, MapOptions, Mapped, MappingOptions,
        ProjectOptions, Projection, Weights,
    },
};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    call::{Options, run, run_with},
    error::invalid,
    image::NativeImage,
    inputs::{FieldParts, Floats, Plain, field, groups},
    mesh::NativeMesh,
    outputs::{Columns, NOWHERE, Object, Output, plain, record},
    spatial::TriangleIndex,
};

impl Output for &Weights {
    fn output(self, py: Python<'_>) -> Object<'_> {
        let record = Columns::<()>::of(py, &[])
            .with("offsets", self.offsets().to_vec())?
            .with("columns", self.columns().to_vec())?
            .with("values", self.values().to_vec())?
            .finish()?;
        record.set_item("shape", <(usize, usize)>::from(self.shape()))?;
        Ok(record)
    }
}

/// Weights that stay here until Python asks for their arrays.
#[pyclass(frozen, name = "Weights", module = "meshwright._native")]
struct NativeWeights(Weights);

#[pymethods]
impl NativeWeights {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(invalid)
    }

    fn json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(invalid)
    }

    fn parts<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.0.output(py)
    }

    fn interpolate<'py>(&self, py: Python<'py>, parts: FieldParts<'_>) -> Object<'py> {
        let field = field(&parts)?;
        run(py, || Ok(self.0.interpolate(&field)?))?.output(py)
    }
}

impl Output for Projection {
    fn output(self, py: Python<'_>) -> Object<'_> {
        let record = Columns::of(py, &self.points)
            .column("elements", |at| at.map_or(NO_INDEX, |at| at.element))?
            .column("points", |at| at.map_or(NOWHERE, |at| at.point))?
            .column("distances", |at| at.map_or(f64::NAN, |at| at.distance))?
            .finish()?;
        record.set_item("weights", NativeWeights(self.weights))?;
        Ok(record)
    }
}

impl Output for Mapped {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => mesh;
            fields, mode, mapped, unmapped, unmapped_elements, max_distance, timings, warnings)
    }
}

impl Output for Deviation {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => distances;
            signed, measured, max, mean, signed_mean, rms, p95, hausdorff, warnings)
    }
}

#[pyclass(frozen, module = "meshwright._native")]
struct Projector(projection::Projector);

#[pymethods]
impl Projector {
    #[new]
    fn new(
        py: Python<'_>,
        mesh: &NativeMesh,
        given: Option<&TriangleIndex>,
        options: Options<ProjectOptions>,
    ) -> PyResult<Self> {
        run(py, || {
            Ok(Self(match given {
                Some(index) => projection::Projector::with_index(&mesh.0, index.0.clone())?,
                None => projection::Projector::new(&mesh.0, options.settings.index)?,
            }))
        })
    }

    fn along<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        directions: Floats<'_>,
        options: Options<ProjectOptions>,
    ) -> Object<'py> {
        let (points, directions) = (groups(&points)?, groups(&directions)?);
        run_with!(py, options => self.0.along(points, directions, &options))?.output(py)
    }

    fn closest<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        options: Options<ProjectOptions>,
    ) -> Object<'py> {
        let points = groups(&points)?;
        run_with!(py, options => self.0.closest(points, &options))?.output(py)
    }
}

#[pyclass(frozen, module = "meshwright._native")]
struct Mapping(projection::Mapping);

#[pymethods]
impl Mapping {
    #[new]
    fn new(
        py: Python<'_>,
        source: &NativeMesh,
        target: &NativeMesh,
        given: Option<&TriangleIndex>,
        options: Options<MappingOptions>,
    ) -> PyResult<Self> {
        let (source, target) = (&source.0, &target.0);
        run_with!(py, options => match given {
            Some(index) => projection::Mapping::with_index(source, index.0.clone(), target, &options),
            None => projection::Mapping::new(source, target, &options),
        })
        .map(Self)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        run(py, || meshwright::read_mapping(path)).map(Self)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        run(py, || meshwright::write_mapping(path, &self.0))
    }

    #[staticmethod]
    fn from_json(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(invalid)
    }

    fn json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(invalid)
    }

    /// The mapped values, and a warning if they perhaps should have turned.
    fn apply<'py>(
        &self,
        py: Python<'py>,
        location: Plain<Location>,
        parts: FieldParts<'_>,
    ) -> Object<'py> {
        let field = field(&parts)?;
        let warning = self
            .0
            .target_from_source()
            .and_then(|pose| field.unturned_warning(pose));
        let (_, mapped) = run(py, || Ok(self.0.apply(location.0, &field)?))?;
        (mapped.output(py)?, Vec::from_iter(warning)).into_bound_py_any(py)
    }

    fn weights(&self) -> NativeWeights {
        NativeWeights(self.0.weights().clone())
    }

    fn source_elements<'py>(&self, py: Python<'py>, location: Plain<Location>) -> Object<'py> {
        self.0
            .source_elements(location.0)
            .map(<[u32]>::to_vec)
            .output(py)
    }

    fn distances<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.0.distances().output(py)
    }

    fn summary<'py>(&self, py: Python<'py>) -> Object<'py> {
        let summary = serde_json::json!({
            "mode": self.0.mode(),
            "mapped": self.0.mapped(),
            "unmapped": self.0.unmapped(),
            "unmapped_elements": self.0.unmapped_elements(),
            "max_distance": self.0.max_distance(),
            "target_from_source": self.0.target_from_source(),
            "warnings": self.0.warnings(),
        });
        plain(py, &summary)
    }
}

#[pyfunction]
fn map_fields<'py>(
    py: Python<'py>,
    source: &NativeMesh,
    target: &NativeMesh,
    options: Options<MapOptions>,
) -> Object<'py> {
    run_with!(py, options.mapping => projection::map_fields(&source.0, &target.0, &options))?
        .output(py)
}

#[pyfunction]
fn map_image<'py>(
    py: Python<'py>,
    image: &NativeImage,
    target: &NativeMesh,
    options: Options<MapImageOptions>,
) -> Object<'py> {
    run_with!(py, options => projection::map_image(&image.0, &target.0, &options))?.output(py)
}

#[pyfunction]
fn compare<'py>(
    py: Python<'py>,
    reference: &NativeMesh,
    other: &NativeMesh,
    options: Options<CompareOptions>,
) -> Object<'py> {
    run_with!(py, options => projection::compare(&reference.0, &other.0, &options))?.output(py)
}

fn or_nan<const N: usize>(weights: Vec<Option<[f64; N]>>) -> Vec<[f64; N]> {
    weights
        .into_iter()
        .map(|row| row.unwrap_or([f64::NAN; N]))
        .collect()
}

#[pyfunction]
fn triangle_weights<'py>(py: Python<'py>, corners: Floats<'_>, points: Floats<'_>) -> Object<'py> {
    let (corners, points) = (groups(&corners)?, groups(&points)?);
    run(py, || {
        Ok(or_nan(projection::triangle_weights_of_each(
            corners, points,
        )?))
    })?
    .output(py)
}

#[pyfunction]
fn tet_weights<'py>(py: Python<'py>, corners: Floats<'_>, points: Floats<'_>) -> Object<'py> {
    let (corners, points) = (groups(&corners)?, groups(&points)?);
    run(py, || {
        Ok(or_nan(projection::tet_weights_of_each(corners, points)?))
    })?
    .output(py)
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: map_fields, map_image, compare, triangle_weights, tet_weights);
    module.add_class::<NativeWeights>()?;
    module.add_class::<Projector>()?;
    module.add_class::<Mapping>()
}
