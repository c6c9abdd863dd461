use meshwright_mesh_core::Cancelled;

/// Why an image could not be built or processed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or option has a value that makes no sense.
    #[error("{name} {reason}")]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// The system refused the memory for an image.
    #[error("an image of {voxels} voxels does not fit in memory")]
    OutOfMemory {
        /// How many voxels were asked for.
        voxels: usize,
    },
    /// A threshold selects no voxel.
    #[error("no voxel is {selection}: the image's values run from {min} to {max}")]
    EmptyMask {
        /// The values that the threshold selects, such as "above 300".
        selection: String,
        /// The image's lowest value.
        min: f64,
        /// The image's highest value.
        max: f64,
    },
    /// A threshold leaves no background.
    #[error("every voxel is {selection}: the image's values run from {min} to {max}")]
    FullMask {
        /// The values that the threshold selects, such as "above 300".
        selection: String,
        /// The image's lowest value.
        min: f64,
        /// The image's highest value.
        max: f64,
    },
    /// Every voxel is NaN or infinite.
    #[error("the image has no finite value")]
    NoFiniteValue,
    /// A spline of order 2 or more was asked of an image that holds NaN or infinity.
    #[error(
        "voxel {voxel:?} is not finite, and a spline of order {order} would spread that over the \
         whole image; use order 0 or 1"
    )]
    NonFiniteVoxel {
        /// The first such voxel.
        voxel: [usize; 3],
        /// The order that was asked for.
        order: u8,
    },
    /// A transform, a point or a mesh is not valid.
    #[error(transparent)]
    Mesh(#[from] meshwright_mesh_core::Error),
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
