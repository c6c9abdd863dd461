//! Cleanup and edits.

use meshwright::{
    mesh_core::{
        self, CleanOptions, DegenerateOptions, DilateOptions, Edited, ErodeOptions, MergeOptions,
        Plane, PyramidOptions, WeldOptions,
    },
    prelude::*,
};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    call::{Options, run, run_with},
    connectivity::of_mesh,
    error::exception,
    inputs::{Indices, Plain},
    mesh::NativeMesh,
    outputs::{Object, Output, plain, record},
};

impl Output for Edited {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => mesh, nodes, elements; warnings)
    }
}

of_mesh!(mesh_core: reduce_collapsed_elements, remove_unused_nodes, remove_duplicate_elements, outer_surface);

#[pyfunction]
fn clean<'py>(py: Python<'py>, mesh: &NativeMesh, options: Options<CleanOptions>) -> Object<'py> {
    let cleaned = run_with!(py, options => mesh_core::clean(&mesh.0, &options))?;
    record!(py, cleaned => mesh, nodes, elements;
        merged_nodes, removed_nodes, removed_elements, changed_elements, warnings)
}

#[pyfunction]
fn weld<'py>(py: Python<'py>, mesh: &NativeMesh, options: Options<WeldOptions>) -> Object<'py> {
    run(py, || Ok(mesh_core::weld(&mesh.0, &options.settings)?))?.output(py)
}

#[pyfunction]
fn remove_degenerate_elements<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<DegenerateOptions>,
) -> Object<'py> {
    run(py, || {
        Ok(mesh_core::remove_degenerate_elements(
            &mesh.0,
            &options.settings,
        )?)
    })?
    .output(py)
}

#[pyfunction]
fn relabel_nodes<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    new_from_old: Indices<'_>,
) -> Object<'py> {
    let new_from_old = new_from_old.as_slice()?;
    run(py, || Ok(mesh_core::relabel_nodes(&mesh.0, new_from_old)?))?.output(py)
}

#[pyfunction]
fn select_elements<'py>(py: Python<'py>, mesh: &NativeMesh, elements: Indices<'_>) -> Object<'py> {
    let elements = elements.as_slice()?;
    run(py, || Ok(mesh_core::select_elements(&mesh.0, elements)?))?.output(py)
}

/// The moved mesh, and warnings of the fields that perhaps should have turned with it.
#[pyfunction]
fn transform<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    new_from_old: Plain<Transform>,
) -> Object<'py> {
    let moved = run(py, || Ok(mesh_core::transform(&mesh.0, &new_from_old)?))?;
    let fields = [Location::Node, Location::Element]
        .into_iter()
        .flat_map(|at| mesh.0.fields(at));
    let warnings: Vec<_> = fields
        .filter_map(|field| field.unturned_warning(&new_from_old))
        .collect();
    (moved.output(py)?, warnings).into_bound_py_any(py)
}

#[pyfunction]
fn reflection(py: Python<'_>, point: [f64; 3], normal: [f64; 3]) -> Object<'_> {
    let plane = Plane {
        point: point.into(),
        normal: normal.into(),
    };
    plain(py, &plane.reflection().map_err(exception)?)
}

#[pyfunction]
fn rotation_between(py: Python<'_>, start: [f64; 3], end: [f64; 3]) -> Object<'_> {
    plain(
        py,
        &Transform::rotation_between(&start.into(), &end.into()).map_err(exception)?,
    )
}

#[pyfunction]
fn merge<'py>(
    py: Python<'py>,
    meshes: Vec<Bound<'_, NativeMesh>>,
    options: Options<MergeOptions>,
) -> Object<'py> {
    let meshes: Vec<&Mesh> = meshes.iter().map(|mesh| &mesh.get().0).collect();
    run(py, || Ok(mesh_core::merge(&meshes, &options.settings)?))?.output(py)
}

#[pyfunction]
fn dilate_voxels<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<DilateOptions>,
) -> Object<'py> {
    run_with!(py, options => mesh_core::dilate_voxels(&mesh.0, &options))?.output(py)
}

#[pyfunction]
fn erode_voxels<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<ErodeOptions>,
) -> Object<'py> {
    run_with!(py, options => mesh_core::erode_voxels(&mesh.0, &options))?.output(py)
}

#[pyfunction]
fn cover_with_pyramids<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<PyramidOptions>,
) -> Object<'py> {
    run(py, || {
        Ok(mesh_core::cover_with_pyramids(&mesh.0, &options.settings)?)
    })?
    .output(py)
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        clean, weld, remove_degenerate_elements, reduce_collapsed_elements, remove_unused_nodes,
        remove_duplicate_elements, relabel_nodes, select_elements, outer_surface, transform,
        reflection, rotation_between, merge, dilate_voxels, erode_voxels, cover_with_pyramids,
    );
    Ok(())
}
