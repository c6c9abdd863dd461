//! The surfaces that several areas work on: real ones where `MESHWRIGHT_DATA` is set, and generated
//! ones of about the same size otherwise.

use anyhow::Result;
use meshwright_io::read_mesh;
use meshwright_mesh_core::{Mesh, remove_unused_nodes};
use meshwright_testkit::{part, subdivide, try_shared_path};

/// The used part of the Stanford bunny, and its name for the table.
pub(crate) fn bunny() -> Result<(&'static str, Mesh)> {
    let Some(path) = try_shared_path("data/surfaces/stanford-bunny.obj") else {
        return Ok(("part", part(108)));
    };
    Ok((
        "bunny",
        remove_unused_nodes(&read_mesh(path, &Default::default())?.mesh).mesh,
    ))
}

/// The bunny with each triangle split in four, twice, and its name for the table.
pub(crate) fn large_bunny() -> Result<(String, Mesh)> {
    let (name, mesh) = bunny()?;
    Ok((format!("large {name}"), subdivide(&subdivide(&mesh))))
}
