//! Normals, features, measures and boxes.

use std::borrow::Cow;

use meshwright::{
    geometry::{self, FeatureOptions, MinimumBoxOptions, NodeNormalOptions, PointNormalOptions},
    prelude::*,
};
use pyo3::prelude::*;

use crate::{
    call::{Options, run, run_with},
    connectivity::of_mesh,
    inputs::{Floats, groups},
    mesh::NativeMesh,
    outputs::{Object, Output, plain, record},
    register::{Input, ShapeInput},
};

impl Output for geometry::FaceNormals {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => normals, degenerate_elements;)
    }
}

impl Output for geometry::Measures {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => inverted_elements;
            area, volume, no_volume_reason, closed, oriented, center_of_mass, warnings)
    }
}

of_mesh!(geometry: centroids, element_areas, element_volumes, face_normals, measure);

#[pyfunction]
fn node_normals<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<NodeNormalOptions>,
) -> Object<'py> {
    let found = run(py, || {
        Ok(geometry::node_normals(&mesh.0, &options.settings)?)
    })?;
    record!(py, found => normals, undefined_nodes, hidden_nodes, degenerate_elements;)
}

#[pyfunction]
fn point_normals<'py>(
    py: Python<'py>,
    points: Floats<'_>,
    options: Options<PointNormalOptions>,
) -> Object<'py> {
    let points = groups(&points)?;
    let found = run_with!(py, options => geometry::point_normals(points, &options))?;
    record!(py, found => normals, undefined_points;)
}

#[pyfunction]
fn sharp_features<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<FeatureOptions>,
) -> Object<'py> {
    let found = run(py, || {
        Ok(geometry::sharp_features(&mesh.0, &options.settings)?)
    })?;
    record!(py, found => edges, edge_nodes, corners;)
}

#[pyfunction]
fn area(py: Python<'_>, mesh: &NativeMesh) -> PyResult<f64> {
    run(py, || Ok(geometry::area(&mesh.0)))
}

#[pyfunction]
fn volume(py: Python<'_>, mesh: &NativeMesh) -> PyResult<f64> {
    run(py, || Ok(geometry::volume(&mesh.0)?))
}

#[pyfunction]
fn enclosed_volume(py: Python<'_>, mesh: &NativeMesh) -> PyResult<f64> {
    run(py, || Ok(geometry::enclosed_volume(&mesh.0)?))
}

#[pyfunction]
fn center_of_mass<'py>(py: Python<'py>, mesh: &NativeMesh) -> Object<'py> {
    plain(py, &run(py, || Ok(geometry::center_of_mass(&mesh.0)))?)
}

fn used_points(shape: Input<'_>) -> Cow<'_, [Point]> {
    match shape {
        Input::Mesh(mesh) => mesh.used_points(),
        Input::Points(points) => points.into(),
    }
}

#[pyfunction]
fn axis_aligned_box<'py>(py: Python<'py>, shape: ShapeInput<'_>) -> Object<'py> {
    let shape = shape.get()?;
    plain(
        py,
        &run(py, || Ok(geometry::axis_aligned_box(&used_points(shape))?))?,
    )
}

#[pyfunction]
fn principal_box<'py>(py: Python<'py>, shape: ShapeInput<'_>) -> Object<'py> {
    let shape = shape.get()?;
    plain(
        py,
        &run(py, || Ok(geometry::principal_box(&used_points(shape))?))?,
    )
}

#[pyfunction]
fn minimum_box<'py>(
    py: Python<'py>,
    shape: ShapeInput<'_>,
    options: Options<MinimumBoxOptions>,
) -> Object<'py> {
    let shape = shape.get()?;
    plain(
        py,
        &run_with!(py, options => geometry::minimum_box(&used_points(shape), &options))?,
    )
}

#[pyfunction]
fn minimum_rectangle<'py>(py: Python<'py>, points: Floats<'_>) -> Object<'py> {
    let points = groups(&points)?;
    plain(py, &run(py, || Ok(geometry::minimum_rectangle(points)?))?)
}

#[pyfunction]
fn principal_axes<'py>(
    py: Python<'py>,
    points: Floats<'_>,
    weights: Option<Floats<'_>>,
) -> Object<'py> {
    let (points, weights) = (groups(&points)?, weights.as_ref().map(groups).transpose()?);
    let axes = run(py, || {
        Ok(match weights {
            Some(weights) => geometry::weighted_principal_axes(points, weights)?,
            None => geometry::principal_axes(points)?,
        })
    })?;
    plain(py, &axes)
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        centroids, element_areas, element_volumes, face_normals, node_normals, point_normals,
        sharp_features, measure, area, volume, enclosed_volume, center_of_mass, axis_aligned_box,
        principal_box, minimum_box, minimum_rectangle, principal_axes,
    );
    Ok(())
}
