use meshwright_mesh_core::{Cancelled, Point};

/// The largest coordinate whose fourth power, which the queries form, is safely finite.
const MAX_COORDINATE: f64 = 1e60;

/// Why an index could not be built, or a query makes no sense.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN, infinite, or too large to compute with.
    #[error("point {point} has a coordinate that is not finite, or is beyond ±{MAX_COORDINATE:e}")]
    InvalidPoint {
        /// The point's index.
        point: usize,
    },
    /// A triangle names a node that is not there.
    #[error("triangle {triangle} uses node {node}, but there are only {nodes} nodes")]
    NodeOutOfRange {
        /// The triangle's index.
        triangle: usize,
        /// The index that it names.
        node: u32,
        /// How many nodes there are.
        nodes: usize,
    },
    /// An argument or option has a value that makes no sense.
    #[error("{name} {reason}")]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// The progress callback asked to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    #[cold]
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::InvalidArgument { name, reason }
    }
}

#[inline]
pub(crate) fn is_usable(point: &Point) -> bool {
    let fits = |x: f64| x.abs() <= MAX_COORDINATE;
    fits(point.x) & fits(point.y) & fits(point.z)
}

pub(crate) fn check_points(points: &[Point]) -> Result<(), Error> {
    match points.iter().position(|point| !is_usable(point)) {
        Some(point) => Err(Error::InvalidPoint { point }),
        None => Ok(()),
    }
}

/// The indexes keep the top bit of a `u32` for themselves.
pub(crate) fn check_count(name: &'static str, count: usize) -> Result<(), Error> {
    if count < 1 << 31 {
        return Ok(());
    }
    let reason = format!("number {count}, but an index holds fewer than 2^31");
    Err(Error::argument(name, reason))
}

pub(crate) fn check_limit(max_distance: Option<f64>) -> Result<(), Error> {
    match max_distance {
        Some(limit) if limit.is_nan() || limit < 0.0 => Err(Error::argument(
            "max_distance",
            format!("must be 0 or more, but is {limit}"),
        )),
        _ => Ok(()),
    }
}

/// The limit of a single query as a number, or `None` if the query can find nothing.
#[inline]
pub(crate) fn usable_limit(point: &Point, max_distance: Option<f64>) -> Option<f64> {
    let limit = max_distance.unwrap_or(f64::INFINITY);
    (is_usable(point) && limit >= 0.0).then_some(limit)
}
