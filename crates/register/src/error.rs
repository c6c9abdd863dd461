use meshwright_mesh_core::Cancelled;

/// Why an alignment could not be attempted. A poor fit is not an error: the result reports it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("point {point} of the {side} input has a coordinate that is not finite")]
    NonFinitePoint {
        /// `"fixed"` or `"moving"`.
        side: &'static str,
        /// The point's index.
        point: usize,
    },
    /// An input has fewer than three distinct points.
    #[error("the {side} input needs at least 3 distinct points to be aligned, but has {found}")]
    TooFewPoints {
        /// `"fixed"` or `"moving"`.
        side: &'static str,
        /// How many it has.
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
    /// A mesh or a transform could not be built.
    #[error(transparent)]
    Mesh(#[from] meshwright_mesh_core::Error),
    /// A box could not be found.
    #[error(transparent)]
    Geometry(meshwright_geometry::Error),
    /// An image has no object, or could not be resampled.
    #[error(transparent)]
    Image(meshwright_image::Error),
    /// An index could not be built.
    #[error(transparent)]
    Spatial(#[from] meshwright_spatial::Error),
    /// The progress callback asked to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl From<meshwright_geometry::Error> for Error {
    fn from(cause: meshwright_geometry::Error) -> Self {
        match cause {
            meshwright_geometry::Error::Cancelled(cancelled) => cancelled.into(),
            other => Self::Geometry(other),
        }
    }
}

impl From<meshwright_image::Error> for Error {
    fn from(cause: meshwright_image::Error) -> Self {
        match cause {
            meshwright_image::Error::Cancelled(cancelled) => cancelled.into(),
            other => Self::Image(other),
        }
    }
}

impl Error {
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::InvalidArgument { name, reason }
    }

    /// Fails unless `holds`, saying what `value` must be.
    pub(crate) fn require(
        holds: bool,
        name: &'static str,
        must_be: &str,
        value: impl std::fmt::Debug,
    ) -> Result<(), Self> {
        if holds {
            return Ok(());
        }
        let reason = format!("must be {must_be}, but is {value:?}");
        Err(Self::argument(name, reason))
    }

    /// Fails if `value` is given, and is not a finite number above zero.
    pub(crate) fn require_positive(name: &'static str, value: Option<f64>) -> Result<(), Self> {
        value.map_or(Ok(()), |value| {
            let holds = value > 0.0 && value.is_finite();
            Self::require(holds, name, "a finite number above 0", value)
        })
    }
}
