//! Connectivity, and the layouts of ragged lists.

use meshwright::mesh_core::{self, ComponentOptions, Contact, NeighborhoodOptions, Ragged};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    call::{Options, run, run_with},
    error::exception,
    inputs::{Plain, Rows, ragged},
    mesh::NativeMesh,
    outputs::{Object, Output, record},
};

impl Output for mesh_core::Faces {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => faces, parents;)
    }
}

/// Defines functions of a mesh alone, which have the names that they have in `$library`.
macro_rules! of_mesh {
    ($library:ident: $($function:ident),+) => {$(
        #[pyfunction]
        fn $function<'py>(py: Python<'py>, mesh: &NativeMesh) -> Object<'py> {
            run(py, || Ok($library::$function(&mesh.0)))?.output(py)
        }
    )+};
}
pub(crate) use of_mesh;

of_mesh!(mesh_core: node_neighbors, elements_at_nodes, unique_edges, unique_faces, outer_faces, surface_faces);

#[pyfunction]
fn node_neighborhoods<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<NeighborhoodOptions>,
) -> Object<'py> {
    run_with!(py, options => mesh_core::node_neighborhoods(&mesh.0, &options))?.output(py)
}

#[pyfunction]
fn element_neighbors<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    contact: Plain<Contact>,
) -> Object<'py> {
    run(py, || Ok(mesh_core::element_neighbors(&mesh.0, contact.0)))?.output(py)
}

#[pyfunction]
fn node_components<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<ComponentOptions>,
) -> Object<'py> {
    run(py, || {
        Ok(mesh_core::node_components(&mesh.0, &options.settings)?)
    })?
    .output(py)
}

#[pyfunction]
fn element_components<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<ComponentOptions>,
) -> Object<'py> {
    run(py, || {
        Ok(mesh_core::element_components(&mesh.0, &options.settings)?)
    })?
    .output(py)
}

#[pyfunction]
fn surface_triangles<'py>(py: Python<'py>, mesh: &NativeMesh) -> Object<'py> {
    let found = run(py, || Ok(mesh_core::surface_triangles(&mesh.0)))?;
    (
        found.triangles.into_owned().output(py)?,
        found.parents.output(py)?,
    )
        .into_bound_py_any(py)
}

#[pyfunction]
fn surface_topology<'py>(py: Python<'py>, mesh: &NativeMesh) -> Object<'py> {
    let topology = run(py, || Ok(mesh_core::surface_topology(&mesh.0)))?;
    record!(py, topology => boundary_edges, non_manifold_edges, inconsistent_edges; closed, oriented)
}

#[pyfunction]
fn check_rows(rows: Rows<'_>) -> PyResult<()> {
    ragged(&rows).map(drop)
}

#[pyfunction]
fn sort_by_length<'py>(py: Python<'py>, rows: Rows<'_>) -> Object<'py> {
    let rows = ragged(&rows)?;
    record!(py, run(py, || Ok(rows.sort_by_length()))? => rows, order;)
}

#[pyfunction]
fn split_by_length<'py>(py: Python<'py>, rows: Rows<'_>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let parts = ragged(&rows)?.split_by_length().into_iter();
    parts
        .map(|part| record!(py, part => indices, values; width))
        .collect()
}

#[pyfunction]
fn pad<'py>(py: Python<'py>, rows: Rows<'_>, fill: u32) -> Object<'py> {
    record!(py, ragged(&rows)?.pad(fill) => values; width)
}

#[derive(FromPyObject)]
enum Padded<'py> {
    Whole(PyReadonlyArray1<'py, i64>, i64),
    Real(PyReadonlyArray1<'py, f64>, f64),
}

#[pyfunction]
fn from_padded<'py>(padded: Padded<'py>, rows: usize) -> Object<'py> {
    fn extract<'py, T: numpy::Element + Clone + PartialEq>(
        values: &PyReadonlyArray1<'py, T>,
        rows: usize,
        fill: &T,
    ) -> Object<'py> {
        let py = values.py();
        let ragged = Ragged::from_padded(values.as_slice()?, rows, fill).map_err(exception)?;
        let (offsets, values) = ragged.into_parts();
        (offsets.output(py)?, PyArray1::from_vec(py, values)).into_bound_py_any(py)
    }
    match padded {
        Padded::Whole(values, fill) => extract(&values, rows, &fill),
        Padded::Real(values, fill) => extract(&values, rows, &fill),
    }
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        node_neighbors, elements_at_nodes, node_neighborhoods, element_neighbors, node_components,
        element_components, unique_edges, unique_faces, outer_faces, surface_faces,
        surface_triangles, surface_topology, check_rows, sort_by_length, split_by_length, pad,
        from_padded,
    );
    Ok(())
}
