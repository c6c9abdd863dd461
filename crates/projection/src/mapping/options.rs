use std::fmt;

use meshwright_mesh_core::{Progress, Transform};
use meshwright_spatial::IndexKind;
use serde::{Deserialize, Serialize};

/// Where on the source a node of the target takes its values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MapMode {
    /// The closest point of the surface, or the nearest node of a source without faces.
    Closest,
    /// The nearest hit along the target's normal.
    Normal,
    /// The node's own place inside a solid; outside, the closest point of the surface.
    Volume,
}

impl fmt::Display for MapMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// How a [`Mapping`](super::Mapping) is built.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MappingOptions {
    /// By default `Volume` if the source has solids, and `Closest` otherwise.
    pub mode: Option<MapMode>,
    /// A node farther than this from the source, in the target's units, stays unmapped. No limit by
    /// default.
    pub max_distance: Option<f64>,
    /// Whether `Normal` looks against the normal as well as along it. It does by default.
    pub both_ways: bool,
    /// Whether to ignore the parts of the source whose normal opposes the target's. That keeps the
    /// two sides of a thin wall apart.
    pub reject_opposing: bool,
    /// Moves the source onto the target first. Its vectors, normals and tensors turn with it.
    pub target_from_source: Option<Transform>,
    /// Whether to search from the centroids of the target's elements too, which element fields
    /// need. By default that is done if the source has any.
    pub element_fields: Option<bool>,
    /// The index over the source's surface.
    pub index: IndexKind,
    /// Hears how many nodes and elements are done.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for MappingOptions {
    fn default() -> Self {
        Self {
            mode: None,
            max_distance: None,
            both_ways: true,
            reject_opposing: false,
            target_from_source: None,
            element_fields: None,
            index: IndexKind::default(),
            progress: Progress::default(),
        }
    }
}

/// How long building a mapping took, in seconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timings {
    /// Preparing the source.
    pub index: f64,
    /// Finding the target's nodes and centroids on it.
    pub search: f64,
}
