//! The surfaces that several areas work on: real ones where `MESHWRIGHT_DATA` is set, and generated
//! ones of about the same size otherwise.

use anyhow::Result;
use meshwright_mesh_core::Mesh;
use meshwright_tests::{part, subdivide};

/// The used part of the Stanford bunny, and its name for the table.
pub(crate) fn bunny() -> Result<(&'static str, Mesh)> {
    Ok(("part", part(108)))
}

/// The bunny with each triangle split in four, twice, and its name for the table.
pub(crate) fn large_bunny() -> Result<(String, Mesh)> {
    let (name, mesh) = bunny()?;
    Ok((format!("large {name}"), subdivide(&subdivide(&mesh))))
}
