//! Pictures.

use meshwright::{
    geometry::OrientedBox,
    prelude::*,
    render::{self, DrawOptions, Picture},
};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyBytes};

use crate::{
    call::Options,
    image::NativeImage,
    inputs::{FieldParts, Plain, field},
    mesh::NativeMesh,
    outputs::{Object, Output},
};

/// The height, the pixels and the PNG file of the picture that `draw` makes.
fn picture(
    py: Python<'_>,
    options: Options<DrawOptions>,
    draw: impl FnOnce(&DrawOptions) -> Result<Picture, render::Error> + Send,
) -> Object<'_> {
    let (height, pixels, png) = options.run(py, |mut options, progress| {
        options.progress = progress;
        let picture = draw(&options)?;
        Ok((
            picture.height(),
            picture.pixels().to_vec(),
            picture.to_png(),
        ))
    })?;
    (height, pixels.output(py)?, PyBytes::new(py, &png)).into_bound_py_any(py)
}

#[pyfunction]
fn draw_mesh<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| render::draw_mesh(&mesh.0, options))
}

#[pyfunction]
fn draw_image<'py>(
    py: Python<'py>,
    image: &NativeImage,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| render::draw_image(&image.0, options))
}

#[pyfunction]
fn draw_mapping<'py>(
    py: Python<'py>,
    source: &NativeMesh,
    target: &NativeMesh,
    pose: Plain<Option<Transform>>,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_mapping(&source.0, &target.0, pose.as_ref(), options)
    })
}

#[pyfunction]
fn draw_image_mapping<'py>(
    py: Python<'py>,
    source: &NativeImage,
    target: &NativeMesh,
    pose: Plain<Option<Transform>>,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_image_mapping(&source.0, &target.0, pose.as_ref(), options)
    })
}

#[pyfunction]
fn draw_registration<'py>(
    py: Python<'py>,
    fixed: &NativeMesh,
    moving: &NativeMesh,
    pose: Plain<Transform>,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_registration(&fixed.0, &moving.0, &pose, options)
    })
}

#[pyfunction]
fn draw_alignment<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    pose: Plain<Transform>,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_alignment(&mesh.0, &pose, options)
    })
}

#[pyfunction]
fn draw_image_alignment<'py>(
    py: Python<'py>,
    before: &NativeImage,
    after: &NativeImage,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_image_alignment(&before.0, &after.0, options)
    })
}

#[pyfunction]
fn draw_box<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    around: Plain<OrientedBox>,
    options: Options<DrawOptions>,
) -> Object<'py> {
    picture(py, options, |options| {
        render::draw_box(&mesh.0, &around, options)
    })
}

#[pyfunction]
fn draw_deviation<'py>(
    py: Python<'py>,
    mesh: &NativeMesh,
    distances: FieldParts<'_>,
    signed: bool,
    options: Options<DrawOptions>,
) -> Object<'py> {
    let distances = field(&distances)?;
    picture(py, options, |options| {
        render::draw_deviation(&mesh.0, &distances, signed, options)
    })
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module:
        draw_mesh, draw_image, draw_mapping, draw_image_mapping, draw_registration, draw_alignment,
        draw_image_alignment, draw_box, draw_deviation,
    );
    Ok(())
}
