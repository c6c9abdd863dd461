//! The saved form of a mapping. Files of this version must load in every later release.

use meshwright_mesh_core::{NO_INDEX, Transform};
use serde::{Deserialize, Serialize};

use super::{MapMode, Mapping, Timings};
use crate::{Error, Weights};

const VERSION: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Saved {
    /// First, so that a later format is refused for its version and not for its other fields.
    pub(super) version: Version,
    pub(super) mode: MapMode,
    pub(super) target_from_source: Option<Transform>,
    pub(super) source_elements: u32,
    pub(super) target_elements: u32,
    pub(super) weights: Weights,
    /// 0 at unmapped nodes, since JSON has no NaN.
    pub(super) distances: Vec<f64>,
    pub(super) node_sources: Vec<u32>,
    pub(super) element_sources: Option<Vec<u32>>,
    pub(super) warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(super) struct Version;

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        VERSION
    }
}

impl TryFrom<u32> for Version {
    type Error = Error;

    fn try_from(version: u32) -> Result<Self, Error> {
        let reason =
            || format!("has format version {version}, but this release reads version {VERSION}");
        (version == VERSION)
            .then_some(Self)
            .ok_or_else(|| Error::argument("the saved mapping", reason()))
    }
}

impl Saved {
    fn fault(&self) -> Option<String> {
        let (nodes, elements) = (self.weights.shape()[0], self.target_elements as usize);
        let lengths = [
            ("distances", self.distances.len(), nodes),
            ("node_sources", self.node_sources.len(), nodes),
            (
                "element_sources",
                self.element_sources.as_ref().map_or(elements, Vec::len),
                elements,
            ),
        ];
        if let Some((name, found, expected)) = lengths.iter().find(|list| list.1 != list.2) {
            return Some(format!("has {found} {name}, but needs {expected}"));
        }
        if let Some(node) = self
            .distances
            .iter()
            .position(|d| !(d.is_finite() && *d >= 0.0))
        {
            return Some(format!(
                "has a distance that is negative or not finite, at node {node}"
            ));
        }
        let mut sources = self
            .node_sources
            .iter()
            .chain(self.element_sources.iter().flatten());
        let count = self.source_elements;
        let stray = sources.find(|&&element| element != NO_INDEX && element >= count)?;
        Some(format!(
            "names element {stray}, but its source has only {count}"
        ))
    }
}

impl TryFrom<Saved> for Mapping {
    type Error = Error;

    fn try_from(saved: Saved) -> Result<Self, Error> {
        match saved.fault() {
            Some(reason) => Err(Error::argument("the saved mapping", reason)),
            None => Ok(Self {
                saved,
                timings: Timings::default(),
            }),
        }
    }
}
