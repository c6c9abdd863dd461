use crate::{geometry, image, mesh_core, projection, register, spatial};

/// The error of any meshwright crate, so that `?` works on all of them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// From [`mesh_core`].
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// From [`spatial`].
    #[error(transparent)]
    Spatial(#[from] spatial::Error),
    /// From [`image`].
    #[error(transparent)]
    Image(#[from] image::Error),
    /// From [`geometry`].
    #[error(transparent)]
    Geometry(#[from] geometry::Error),
    /// From [`projection`].
    #[error(transparent)]
    Projection(#[from] projection::Error),
    /// From [`register`].
    #[error(transparent)]
    Register(#[from] register::Error),
    /// From [`io`](crate::io).
    #[cfg(feature = "io")]
    #[error(transparent)]
    Io(#[from] crate::io::Error),
    /// From [`render`](crate::render).
    #[cfg(feature = "render")]
    #[error(transparent)]
    Render(#[from] crate::render::Error),
    /// A saved mapping cannot be loaded.
    #[cfg(feature = "io")]
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    MappingFile {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong.
        cause: String,
    },
}
