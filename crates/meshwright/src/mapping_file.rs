use std::path::Path;

use crate::{Error, io, projection::Mapping};

/// Saves a mapping as JSON, whole or not at all. Every later release can read it.
pub fn write_mapping(path: impl AsRef<Path>, mapping: &Mapping) -> Result<(), Error> {
    let path = path.as_ref();
    let json = serde_json::to_vec(mapping).map_err(|cause| failure(path, cause))?;
    Ok(io::write_file(path, &json)?)
}

/// Loads a mapping that [`write_mapping`] saved.
///
/// Fails if the file is missing or damaged, or comes from a later format version.
pub fn read_mapping(path: impl AsRef<Path>) -> Result<Mapping, Error> {
    let path = path.as_ref();
    let json = std::fs::read(path)
        .map_err(|cause| failure(path, format_args!("cannot read the file: {cause}")))?;
    serde_json::from_slice(&json)
        .map_err(|cause| failure(path, format_args!("not a valid mapping: {cause}")))
}

fn failure(path: &Path, cause: impl ToString) -> Error {
    Error::MappingFile {
        path: path.to_owned(),
        cause: cause.to_string(),
    }
}
