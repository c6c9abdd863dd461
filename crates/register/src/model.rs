use serde::{Deserialize, Serialize};

/// The kind of transform to look for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// A rotation and a translation. It never mirrors.
    #[default]
    Rigid,
    /// A rotation, a translation and one scale. It never mirrors.
    Similarity,
    /// A rotation, a translation, three scales and three shears.
    Affine,
}

/// The number of parameters of the largest model.
pub(crate) const MAX_PARAMETERS: usize = 12;

impl Model {
    pub(crate) fn parameter_count(self) -> usize {
        match self {
            Self::Rigid => 6,
            Self::Similarity => 7,
            Self::Affine => MAX_PARAMETERS,
        }
    }
}
