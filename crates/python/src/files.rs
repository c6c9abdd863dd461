//! Reading and writing.

use std::path::PathBuf;

use meshwright::{
    io::{self, ImageReadOptions, ImageWriteOptions, MeshFormat, ReadOptions, WriteOptions},
    mesh_core::Transform,
};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyBytes};

use crate::{
    call::{Options, run, run_with},
    image::NativeImage,
    inputs::Plain,
    mesh::NativeMesh,
    outputs::{Object, plain, record},
};

#[pyfunction]
fn read_mesh(py: Python<'_>, path: PathBuf, options: Options<ReadOptions>) -> Object<'_> {
    record!(py, run_with!(py, options => io::read_mesh(path, &options))? => mesh; warnings)
}

#[pyfunction]
fn read_mesh_bytes<'py>(
    py: Python<'py>,
    data: &[u8],
    format: Plain<MeshFormat>,
    options: Options<ReadOptions>,
) -> Object<'py> {
    let loaded = run_with!(py, options => io::read_mesh_bytes(data, format.0, &options))?;
    record!(py, loaded => mesh; warnings)
}

#[pyfunction]
fn write_mesh<'py>(
    py: Python<'py>,
    path: PathBuf,
    mesh: &NativeMesh,
    options: Options<WriteOptions>,
) -> Object<'py> {
    plain(
        py,
        &run_with!(py, options => io::write_mesh(path, &mesh.0, &options))?,
    )
}

#[pyfunction]
fn write_mesh_bytes<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    format: Plain<MeshFormat>,
    options: Options<WriteOptions>,
) -> Object<'py> {
    let mut data = Vec::new();
    let written =
        run_with!(py, options => io::write_mesh_bytes(&mut data, &mesh.0, format.0, &options))?;
    (PyBytes::new(py, &data), written.warnings).into_bound_py_any(py)
}

#[pyfunction]
fn read_image(py: Python<'_>, path: PathBuf, options: Options<ImageReadOptions>) -> Object<'_> {
    record!(py, run_with!(py, options => io::read_image(path, &options))? => image; warnings)
}

#[pyfunction]
fn write_image<'py>(
    py: Python<'py>,
    path: PathBuf,
    image: &NativeImage,
    options: Options<ImageWriteOptions>,
) -> Object<'py> {
    plain(
        py,
        &run_with!(py, options => io::write_image(path, &image.0, &options))?,
    )
}

#[pyfunction]
fn is_image(path: PathBuf) -> bool {
    io::is_image(path)
}

#[pyfunction]
fn read_transform(py: Python<'_>, path: PathBuf) -> Object<'_> {
    plain(py, &run(py, || Ok(io::read_transform(path)?))?)
}

#[pyfunction]
fn write_transform(py: Python<'_>, path: PathBuf, matrix: Plain<Transform>) -> PyResult<()> {
    run(py, || Ok(io::write_transform(path, &matrix)?))
}

#[pyfunction]
fn write_file(py: Python<'_>, path: PathBuf, data: &[u8]) -> PyResult<()> {
    run(py, || Ok(io::write_file(path, data)?))
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        read_mesh, read_mesh_bytes, write_mesh, write_mesh_bytes, read_image, write_image,
        is_image, read_transform, write_transform, write_file,
    );
    Ok(())
}
