use meshwright_mesh_core::{Cancelled, Location};

/// Why points could not be projected, or fields mapped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No node of the target found the source.
    #[error(
        "none of the target's {nodes} nodes found the source, because {reason}; if the two lie in \
         different poses, align them first (--align), and check that they are in the same units"
    )]
    NothingMapped {
        /// How many nodes the target has.
        nodes: usize,
        /// Why they found nothing.
        reason: String,
    },
    /// A field does not belong to the mesh that the weights were made for.
    #[error("field \"{name}\" has {found} entries, but the source has {expected} {location}s")]
    WrongFieldLength {
        /// The field's name.
        name: String,
        /// Where it was said to be.
        location: Location,
        /// The length that it needs.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// An argument or option has a value that makes no sense.
    #[error("{name} {reason}")]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A mesh or a field is not as it has to be.
    #[error(transparent)]
    Mesh(meshwright_mesh_core::Error),
    /// An index could not be built.
    #[error(transparent)]
    Spatial(meshwright_spatial::Error),
    /// Normals could not be computed.
    #[error(transparent)]
    Geometry(meshwright_geometry::Error),
    /// An image could not be read at the nodes.
    #[error(transparent)]
    Image(meshwright_image::Error),
    /// The progress callback asked to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// A cancellation is always [`Error::Cancelled`], in whichever crate it happened.
macro_rules! wrap {
    ($lower:ident, $variant:ident) => {
        impl From<$lower::Error> for Error {
            fn from(error: $lower::Error) -> Self {
                match error {
                    $lower::Error::Cancelled(cancelled) => Self::Cancelled(cancelled),
                    other => Self::$variant(other),
                }
            }
        }
    };
}

wrap!(meshwright_mesh_core, Mesh);
wrap!(meshwright_spatial, Spatial);
wrap!(meshwright_geometry, Geometry);
wrap!(meshwright_image, Image);

impl Error {
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::InvalidArgument { name, reason }
    }
}

/// The limit as a number, which is infinite if there is none.
pub(crate) fn checked_limit(max_distance: Option<f64>) -> Result<f64, Error> {
    let limit = max_distance.unwrap_or(f64::INFINITY);
    if limit >= 0.0 {
        return Ok(limit);
    }
    Err(Error::argument(
        "max_distance",
        format!("must be 0 or more, but is {limit}"),
    ))
}

pub(crate) fn check_one_each(name: &'static str, found: usize, points: usize) -> Result<(), Error> {
    if found == points {
        return Ok(());
    }
    Err(Error::argument(
        name,
        format!("number {found}, but there are {points} points"),
    ))
}
