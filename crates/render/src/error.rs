use meshwright_mesh_core::Cancelled;

/// Why a picture could not be drawn.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mesh has no nodes.
    #[error("there is nothing to draw: the mesh has no nodes")]
    NothingToDraw,
    /// An argument or option has a value that makes no sense.
    #[error("{name} {reason}")]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A mesh function failed, as when no field has the given name.
    #[error(transparent)]
    Mesh(#[from] meshwright_mesh_core::Error),
    /// An image function failed.
    #[error(transparent)]
    Image(#[from] meshwright_image::Error),
    /// Normals or a box could not be found.
    #[error(transparent)]
    Geometry(#[from] meshwright_geometry::Error),
    /// An index could not be built.
    #[error(transparent)]
    Spatial(#[from] meshwright_spatial::Error),
    /// The progress callback asked to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::InvalidArgument { name, reason }
    }
}
