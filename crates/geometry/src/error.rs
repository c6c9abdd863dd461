use meshwright_mesh_core::{Cancelled, Point};

/// Why something could not be measured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is nothing to measure.
    #[error("there are no points")]
    NoPoints,
    /// A coordinate is NaN or infinite.
    #[error("point {point} has a coordinate that is not finite")]
    NonFinitePoint {
        /// The point's index.
        point: usize,
    },
    /// The answer is beyond the range of 64-bit floating-point numbers.
    #[error("the {what} is too large for a 64-bit number; scale the coordinates down")]
    Overflow {
        /// The quantity.
        what: &'static str,
    },
    /// The mesh has only points and lines.
    #[error("the mesh has no surface or solid elements")]
    NoFaces,
    /// The surface has a rim, so it has no inside.
    #[error(
        "the surface is open: {edges} of its edges have a face on one side only, such as the edge \
         from node {} to node {}", example[0], example[1]
    )]
    OpenSurface {
        /// How many edges lie on a rim.
        edges: usize,
        /// The nodes of one of them.
        example: [u32; 2],
    },
    /// An odd number of faces meet at an edge, so one of them has no outside or no inside.
    #[error(
        "the surface has no single inside: more than two faces meet at {edges} of its edges, such \
         as the edge from node {} to node {}", example[0], example[1]
    )]
    BranchingSurface {
        /// At how many edges more than two faces meet.
        edges: usize,
        /// The nodes of one of them.
        example: [u32; 2],
    },
    /// Neighbouring faces disagree about which side is the outside.
    #[error(
        "the surface is not consistently oriented: the faces at {edges} of its edges disagree \
         about which side is out, such as at the edge from node {} to node {}",
        example[0], example[1]
    )]
    InconsistentOrientation {
        /// At how many edges they disagree.
        edges: usize,
        /// The nodes of one of them.
        example: [u32; 2],
    },
    /// One closed part of a surface is inside out, and is not a cavity in another.
    #[error(
        "the surface is not consistently oriented: the closed part with element {element} faces \
         the other way from the rest, and is not a cavity"
    )]
    InvertedPart {
        /// An element of that part.
        element: u32,
    },
    /// An argument or option has a value that makes no sense.
    #[error("{name} {reason}")]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A mesh function failed.
    #[error(transparent)]
    Mesh(#[from] meshwright_mesh_core::Error),
    /// A neighbour search failed.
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

    /// Fails unless there are points, all finite, and 32-bit indices can count them.
    pub(crate) fn check_points(points: &[Point]) -> Result<(), Self> {
        if points.is_empty() {
            return Err(Self::NoPoints);
        }
        if points.len() >= u32::MAX as usize {
            let reason = "are more than 32-bit indices can count";
            return Err(Self::argument("the points", reason));
        }
        match points.iter().position(|p| !p.iter().all(|x| x.is_finite())) {
            Some(point) => Err(Self::NonFinitePoint { point }),
            None => Ok(()),
        }
    }

    /// Passes `value` on if it is finite.
    pub(crate) fn check_range(what: &'static str, value: f64) -> Result<f64, Self> {
        match value.is_finite() {
            true => Ok(value),
            false => Err(Self::Overflow { what }),
        }
    }
}
