use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use meshwright_mesh_core::Cancelled;

/// Where in a file a fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file, counted from 1.
    Line(u64),
    /// An offset into a binary file, counted from 0.
    Byte(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}

/// Why a file could not be read or written. `path` is `None` for bytes in memory.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused: the file is missing, the disk is full, and so on.
    #[error("{}cannot {action} the file: {cause}", prefix(path, &None))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: Option<PathBuf>,
        /// `read` or `write`.
        action: &'static str,
        /// What the operating system said.
        cause: io::Error,
    },
    /// The file's name belongs to no format that is known.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    UnknownFormat {
        /// The file.
        path: PathBuf,
        /// What is wrong with its name, and the extensions that are known.
        cause: String,
    },
    /// The file is damaged or ambiguous, or the data cannot be put into its format at all.
    #[error("{}{cause}", prefix(path, place))]
    #[non_exhaustive]
    Invalid {
        /// The file.
        path: Option<PathBuf>,
        /// Where the fault lies, if it lies in one place.
        place: Option<Place>,
        /// What is wrong.
        cause: String,
    },
    /// The file needs more than the [`Limits`](crate::Limits) allow.
    #[error("{}it needs {needed} where the limit {limit} allows {allowed}", prefix(path, &None))]
    #[non_exhaustive]
    LimitExceeded {
        /// The file.
        path: Option<PathBuf>,
        /// The name of the limit.
        limit: &'static str,
        /// What the file needs, at least.
        needed: u64,
        /// What the limit allows.
        allowed: u64,
    },
    /// The progress callback asked to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A fault of the file as a whole.
    #[cold]
    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::Invalid {
            path: None,
            place: None,
            cause: printable(&cause.to_string()),
        }
    }

    pub(crate) fn reading(cause: io::Error) -> Self {
        Self::Io {
            path: None,
            action: "read",
            cause,
        }
    }

    pub(crate) fn writing(cause: io::Error) -> Self {
        Self::Io {
            path: None,
            action: "write",
            cause,
        }
    }

    /// Adds the place, unless one is known.
    pub(crate) fn at(mut self, here: Place) -> Self {
        if let Self::Invalid { place, .. } = &mut self {
            place.get_or_insert(here);
        }
        self
    }

    /// Says what part of the file the cause is about.
    pub(crate) fn about(mut self, part: &str) -> Self {
        if let Self::Invalid { cause, .. } = &mut self {
            *cause = format!("{part}: {cause}");
        }
        self
    }

    /// Adds the file's name, unless one is known.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        if let Self::Io { path, .. }
        | Self::Invalid { path, .. }
        | Self::LimitExceeded { path, .. } = &mut self
        {
            path.get_or_insert_with(|| file.to_owned());
        }
        self
    }
}

/// A cause may quote the file, which must not break the line or steer a terminal.
fn printable(cause: &str) -> String {
    cause.replace(char::is_control, "\u{FFFD}")
}

fn prefix(path: &Option<PathBuf>, place: &Option<Place>) -> String {
    match (path, place) {
        (Some(path), Some(place)) => format!("{} {place}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, Some(place)) => format!("{place}: "),
        (None, None) => String::new(),
    }
}
