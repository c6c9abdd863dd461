use crate::{Cancelled, ElementType, Location};

/// Why a mesh could not be built or edited.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("node {node} has a coordinate that is not finite")]
    NonFiniteNode {
        /// The node's index.
        node: usize,
    },
    /// An element names a node that the mesh lacks.
    #[error("element {element} uses node {node}, but there are only {nodes} nodes")]
    NodeOutOfRange {
        /// The element's index.
        element: usize,
        /// The index that it names.
        node: u32,
        /// How many nodes there are.
        nodes: usize,
    },
    /// An element has too many or too few nodes for its type.
    #[error("element {element} has {found} nodes, but a {element_type} has {}", element_type.node_count())]
    WrongNodeCount {
        /// The element's index.
        element: usize,
        /// Its type.
        element_type: ElementType,
        /// How many nodes it was given.
        found: usize,
    },
    /// An index in an argument is past the end.
    #[error("{what} names {location} {index}, but there are only {count}")]
    IndexOutOfRange {
        /// The argument that holds the index.
        what: String,
        /// What the index counts.
        location: Location,
        /// The index.
        index: u32,
        /// How many there are.
        count: usize,
    },
    /// A list that needs one entry for each node or element has another length.
    #[error("{what} has {found} entries, but needs {expected}")]
    WrongLength {
        /// The list.
        what: String,
        /// The length that it needs.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// A field's values do not suit its kind or its number of components.
    #[error("field \"{name}\" {reason}")]
    InvalidField {
        /// The field's name.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// No field has the name that was asked for.
    #[error("there is no field named \"{name}\"; {}", list_fields(available))]
    UnknownField {
        /// The name that was asked for.
        name: String,
        /// The names that exist.
        available: Vec<String>,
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
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::InvalidArgument { name, reason }
    }

    pub(crate) fn check_distance(
        name: &'static str,
        distance: Option<f64>,
    ) -> Result<Option<f64>, Self> {
        match distance {
            Some(bad) if bad.is_nan() || bad < 0.0 => Err(Self::argument(
                name,
                format!("must be 0 or more, not {bad}"),
            )),
            _ => Ok(distance),
        }
    }

    pub(crate) fn check_length(what: &str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found {
            return Ok(());
        }
        let what = what.to_owned();
        Err(Self::WrongLength {
            what,
            expected,
            found,
        })
    }

    pub(crate) fn check_indices(
        what: &str,
        location: Location,
        indices: &[u32],
        count: usize,
    ) -> Result<(), Self> {
        match indices.iter().find(|&&index| index as usize >= count) {
            Some(&index) => Err(Self::IndexOutOfRange {
                what: what.to_owned(),
                location,
                index,
                count,
            }),
            None => Ok(()),
        }
    }
}

fn list_fields(names: &[String]) -> String {
    if names.is_empty() {
        return "the mesh has no fields".to_owned();
    }
    format!("the fields are \"{}\"", names.join("\", \""))
}
