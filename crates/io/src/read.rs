use std::path::Path;

use meshwright_mesh_core::{Mesh, Progress};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Limits, MeshFormat, draft::Draft, inp, msh, obj, off, ply, scan, stl, table, vtk,
    whole_file::read_file,
};

/// How to read a file.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How much the file may ask for.
    pub limits: Limits,
    /// Hears how far reading has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

/// A mesh that was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LoadedMesh {
    /// The mesh, with its nodes in the file's order.
    pub mesh: Mesh,
    /// The format that it was read as.
    pub format: MeshFormat,
    /// What the file holds and the mesh does not, and anything else that a user should hear of.
    pub warnings: Vec<String>,
}

/// Reads the mesh at `path`, in the format that its extension names.
///
/// Fails if the file is missing, cut off or ambiguous, has no nodes, has a coordinate that is not
/// finite or an index out of range, or exceeds the limits.
pub fn read_mesh(path: impl AsRef<Path>, options: &ReadOptions) -> Result<LoadedMesh, Error> {
    let path = path.as_ref();
    let format = MeshFormat::from_path(path)?;
    let bytes = read_file(path, &options.limits)?;
    parse(&bytes, Some(path), format, options).map_err(|error| error.in_file(path))
}

/// As [`read_mesh`], from a file's bytes. Bytes cannot include other files.
pub fn read_mesh_bytes(
    bytes: &[u8],
    format: MeshFormat,
    options: &ReadOptions,
) -> Result<LoadedMesh, Error> {
    options.limits.check_file(bytes.len() as u64)?;
    parse(bytes, None, format, options)
}

fn parse(
    bytes: &[u8],
    path: Option<&Path>,
    format: MeshFormat,
    options: &ReadOptions,
) -> Result<LoadedMesh, Error> {
    let mut draft = Draft::new(options, bytes.len());
    draft.report(0)?;
    let text = || scan::decode(bytes);
    match format {
        MeshFormat::Obj => obj::read(&text()?, &mut draft),
        MeshFormat::Ply => ply::read(&text()?, &mut draft),
        MeshFormat::Off => off::read(&text()?, &mut draft),
        MeshFormat::Stl => stl::read(bytes, &mut draft),
        MeshFormat::Vtk | MeshFormat::Vtp | MeshFormat::Vtu => vtk::read(&text()?, &mut draft),
        MeshFormat::Inp => inp::read(&text()?, path, &mut draft),
        MeshFormat::Msh => msh::read(&text()?, &mut draft),
        MeshFormat::Csv | MeshFormat::Pts | MeshFormat::Txt | MeshFormat::Xyz => {
            table::read(&text()?, format, &mut draft)
        }
    }?;
    draft.report(bytes.len())?;
    let (mesh, warnings) = draft.finish()?;
    Ok(LoadedMesh {
        mesh,
        format,
        warnings,
    })
}
