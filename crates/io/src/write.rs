use std::{io::Write, path::Path};

use meshwright_mesh_core::{Mesh, Progress};
use serde::{Deserialize, Serialize};

use crate::{
    Compression, Error, MeshFormat, MshVersion, inp, msh, obj, off, output::Output, ply, stl,
    table, vtk, whole_file::write_file_with,
};

/// How to write a file.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Writes text where the format has both a text and a binary form. Default: binary, unless
    /// meshio could not read that: PLY with values on its faces, and MSH with values on nodes or
    /// elements that are not numbered 1, 2, 3 and so on.
    pub ascii: bool,
    /// How binary VTU and VTP files are compressed. Default: zlib.
    pub compression: Compression,
    /// The version of MSH files. Default: 4.1.
    pub msh_version: MshVersion,
    /// Hears how far writing has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

/// What went into a mesh file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WrittenMesh {
    /// The file's format.
    pub format: MeshFormat,
    /// The file's size.
    pub bytes: u64,
    /// How many nodes it holds.
    pub nodes: usize,
    /// How many elements it holds.
    pub elements: usize,
    /// The names of the node fields that it holds.
    pub node_fields: Vec<String>,
    /// The names of the element fields that it holds.
    pub element_fields: Vec<String>,
    /// What the format could not hold, or holds in another form.
    pub warnings: Vec<String>,
}

/// Writes `mesh` to `path`, in the format that its extension names, [whole or not at
/// all](crate::write_file).
///
/// Fails if the mesh has no nodes, or the format can hold nothing of it.
pub fn write_mesh(
    path: impl AsRef<Path>,
    mesh: &Mesh,
    options: &WriteOptions,
) -> Result<WrittenMesh, Error> {
    let path = path.as_ref();
    let format = MeshFormat::from_path(path)?;
    write_file_with(path, |sink| encode(sink, mesh, format, options))
}

/// As [`write_mesh`], but appends the file's bytes to `bytes`. On failure they stay as they were.
pub fn write_mesh_bytes(
    bytes: &mut Vec<u8>,
    mesh: &Mesh,
    format: MeshFormat,
    options: &WriteOptions,
) -> Result<WrittenMesh, Error> {
    let before = bytes.len();
    encode(bytes, mesh, format, options).inspect_err(|_| bytes.truncate(before))
}

fn encode(
    sink: &mut dyn Write,
    mesh: &Mesh,
    format: MeshFormat,
    options: &WriteOptions,
) -> Result<WrittenMesh, Error> {
    if mesh.nodes().is_empty() {
        return Err(Error::invalid("the mesh has no nodes to write"));
    }
    let mut out = Output::new(sink, mesh, format, options);
    match format {
        MeshFormat::Obj => obj::write(mesh, &mut out),
        MeshFormat::Ply => ply::write(mesh, &mut out),
        MeshFormat::Off => off::write(mesh, &mut out),
        MeshFormat::Stl => stl::write(mesh, &mut out),
        MeshFormat::Vtk => vtk::legacy::write(mesh, &mut out),
        MeshFormat::Vtp => vtk::xml::write_poly_data(mesh, &mut out),
        MeshFormat::Vtu => vtk::xml::write_grid(mesh, &mut out),
        MeshFormat::Inp => inp::write(mesh, &mut out),
        MeshFormat::Msh => msh::write(mesh, &mut out),
        MeshFormat::Csv | MeshFormat::Pts | MeshFormat::Txt | MeshFormat::Xyz => {
            table::write(mesh, &mut out)
        }
    }?;
    Ok(out.finish(mesh))
}
