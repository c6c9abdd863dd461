use std::path::Path;

use crate::{io, projection::Mapping};

/// Saves a mapping as JSON, whole or not at all. Every later release can read it.
pub fn write_mapping(path: impl AsRef<Path>, mapping: &Mapping) -> Result<(), io::Error> {
    let path = path.as_ref();
    io::write_file(
        path,
        &serde_json::to_vec(mapping).map_err(|cause| invalid(path, &cause))?,
    )
}

/// Loads a mapping that [`write_mapping`] saved.
///
/// Fails if the file is missing or damaged, or comes from a later format version.
pub fn read_mapping(path: impl AsRef<Path>) -> Result<Mapping, io::Error> {
    let path = path.as_ref();
    let bytes = std::fs::read(path).map_err(|cause| io::Error::Io {
        path: Some(path.to_owned()),
        action: "read",
        cause,
    })?;
    serde_json::from_slice(&bytes).map_err(|cause| invalid(path, &cause))
}

fn invalid(path: &Path, cause: &serde_json::Error) -> io::Error {
    io::Error::Invalid {
        path: Some(path.to_owned()),
        place: None,
        cause: format!("not a valid mapping: {cause}"),
    }
}
