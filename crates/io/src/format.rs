use std::{fmt, path::Path};

use serde::{Deserialize, Serialize};

use crate::Error;

/// A file format for meshes or points. Each is both read and written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MeshFormat {
    /// A table of points with a header, separated by commas.
    Csv,
    /// An input deck of Abaqus or CalculiX.
    Inp,
    /// Gmsh's format, in version 2.2 or 4.1.
    Msh,
    /// Wavefront OBJ.
    Obj,
    /// Geomview's object file format.
    Off,
    /// Stanford polygon files.
    Ply,
    /// A table of points with their count on the first line.
    Pts,
    /// Triangles for printing and CAD.
    Stl,
    /// A table of points with a header, separated by tabs.
    Txt,
    /// Legacy VTK, up to version 5.1.
    Vtk,
    /// VTK's XML format for polygonal data.
    Vtp,
    /// VTK's XML format for unstructured grids, which holds everything that a mesh can.
    Vtu,
    /// A table of points without a header.
    Xyz,
}

impl MeshFormat {
    /// Every format.
    pub const ALL: &'static [Self] = &[
        Self::Csv,
        Self::Inp,
        Self::Msh,
        Self::Obj,
        Self::Off,
        Self::Ply,
        Self::Pts,
        Self::Stl,
        Self::Txt,
        Self::Vtk,
        Self::Vtp,
        Self::Vtu,
        Self::Xyz,
    ];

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
            Self::Csv => "csv",
            Self::Inp => "inp",
            Self::Msh => "msh",
            Self::Obj => "obj",
            Self::Off => "off",
            Self::Ply => "ply",
            Self::Pts => "pts",
            Self::Stl => "stl",
            Self::Txt => "txt",
            Self::Vtk => "vtk",
            Self::Vtp => "vtp",
            Self::Vtu => "vtu",
            Self::Xyz => "xyz",
        }
    }
}

impl fmt::Display for MeshFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.extension().to_uppercase())
    }
}
