use std::{fmt, path::Path};

use serde::{Deserialize, Serialize};

use crate::Error;

/// A file format for meshes or points. Each is both read and written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MeshFormat {
    /// Wavefront OBJ.
    Obj,
    /// Stanford polygon files.
    Ply,
}

impl MeshFormat {
    /// Every format.
    pub const ALL: &'static [Self] = &[Self::Obj, Self::Ply];

    /// The format that the extension of `path` names, in any case. The file need not exist.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let formats = Self::ALL.iter().copied();
        let found = formats
            .clone()
            .find(|format| extension.eq_ignore_ascii_case(format.extension()));
        found.ok_or_else(|| {
            let known: Vec<_> = formats.map(Self::extension).collect();
            let fault = match extension.to_string_lossy().as_ref() {
                "" => "the name has no extension to give its format".to_owned(),
                other => format!("no mesh format has the extension .{other}"),
            };
            Error::UnknownFormat {
                path: path.to_owned(),
                cause: format!("{fault}; use one of .{}", known.join(", .")),
            }
        })
    }

    /// The extension, in lower case and without the dot.
    pub const fn extension(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Ply => "ply",
        }
    }
}

impl fmt::Display for MeshFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.extension().to_uppercase())
    }
}
