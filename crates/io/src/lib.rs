//! Reads and writes the files that meshes, point tables and matrices come in.
//!
//! A reader keeps the file's node order, fields, named sets and numbers, and lists in `warnings`
//! whatever it had to leave out. A writer lists what the format could not hold, and its file
//! appears whole or not at all. No file, however damaged, causes a panic: an [`Error`] names the
//! file, the line or byte, and the cause.
//!
//! ```
//! use meshwright_io::{MeshFormat, ReadOptions, WriteOptions, read_mesh, read_mesh_bytes, write_mesh};
//!
//! let square = b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
//! let mesh = read_mesh_bytes(square, MeshFormat::Obj, &ReadOptions::default())?.mesh;
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("square.ply");
//! let written = write_mesh(&path, &mesh, &WriteOptions::default())?;
//! assert!(written.warnings.is_empty());
//! assert_eq!(read_mesh(&path, &ReadOptions::default())?.mesh, mesh);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod columns;
mod draft;
mod error;
mod format;
#[cfg(feature = "image")]
mod image;
mod inp;
mod limits;
mod matrix;
mod msh;
mod note;
mod obj;
mod off;
mod output;
mod ply;
mod read;
mod scan;
mod stl;
mod table;
mod vtk;
mod whole_file;
mod write;

pub use error::{Error, Place};
pub use format::MeshFormat;
#[cfg(feature = "image")]
pub use image::{
    ImageFormat, ImageReadOptions, ImageWriteOptions, LoadedImage, PatientAxes, WrittenImage,
    is_image, read_image, read_image_bytes, write_image, write_image_bytes,
};
pub use limits::Limits;
pub use matrix::{read_transform, read_transform_bytes, write_transform};
pub use msh::MshVersion;
pub use read::{LoadedMesh, ReadOptions, read_mesh, read_mesh_bytes};
pub use vtk::xml::Compression;
pub use whole_file::write_file;
pub use write::{WriteOptions, WrittenMesh, write_mesh, write_mesh_bytes};
