//! Where each node and element of a target takes its values from a source.

mod build;
mod options;
mod saved;
mod source;
mod target;

use std::sync::Arc;

use meshwright_mesh_core::{Field, Location, Mesh, NO_INDEX, Transform};
use meshwright_spatial::TriangleIndex;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Weights,
    surface::IndexChoice,
    weights::{check_length, pick},
};
pub(crate) use build::moved_shape;
pub use options::{MapMode, MappingOptions, Timings};
use saved::Saved;

/// The name of the field that tells how far each node is from where it took its values.
pub const DISTANCE_FIELD: &str = "map_distance";

/// Carries any number of fields from one mesh to another, after one search.
///
/// It holds neither mesh. Serde saves and loads it, with a format version.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Saved")]
pub struct Mapping {
    saved: Saved,
    timings: Timings,
}

impl Mapping {
    /// Finds each node of `target` on `source`.
    ///
    /// Fails if a mesh has no nodes, an option does not suit the meshes, or no node finds anything.
    pub fn new(source: &Mesh, target: &Mesh, options: &MappingOptions) -> Result<Self, Error> {
        build::build(source, target, IndexChoice::Build(options.index), options)
    }

    /// As [`new`](Self::new), with an index that is already built. It must be over the nodes and the
    /// [`surface_triangles`](meshwright_mesh_core::surface_triangles) of the source, after any move.
    pub fn with_index(
        source: &Mesh,
        index: Arc<dyn TriangleIndex>,
        target: &Mesh,
        options: &MappingOptions,
    ) -> Result<Self, Error> {
        build::build(source, target, IndexChoice::Given(index), options)
    }

    /// A field of the source at `location`, on the target, and where on the target it belongs.
    ///
    /// Node fields are [interpolated](Weights::interpolate). Element fields go to the target's
    /// elements, or to its nodes if it has none. Whatever found nothing holds NaN. Fails if the
    /// length is wrong, or the mapping was built without element fields and this is one.
    pub fn apply(&self, location: Location, field: &Field) -> Result<(Location, Field), Error> {
        let saved = &self.saved;
        let (location, mapped) = if location == Location::Node {
            (Location::Node, saved.weights.interpolate(field)?)
        } else {
            check_length(field, location, saved.source_elements as usize)?;
            match &saved.element_sources {
                Some(elements) => (Location::Element, pick(field, elements)?),
                None if saved.target_elements == 0 => {
                    (Location::Node, pick(field, &saved.node_sources)?)
                }
                None => {
                    let reason =
                        "was built for node fields only; set element_fields in its options";
                    return Err(Error::argument("the mapping", reason));
                }
            }
        };
        Ok(match &saved.target_from_source {
            Some(target_from_source) => (location, mapped.transformed(target_from_source)),
            None => (location, mapped),
        })
    }

    /// The matrix that takes node values from the source to the target. It holds no zeros, and
    /// does not turn vectors.
    pub fn weights(&self) -> &Weights {
        &self.saved.weights
    }

    /// The source's element in which each node or element of the target lies, or [`NO_INDEX`].
    /// `None` for the elements, if the mapping was built without element fields.
    pub fn source_elements(&self, location: Location) -> Option<&[u32]> {
        match location {
            Location::Node => Some(&self.saved.node_sources),
            _ => self.saved.element_sources.as_deref(),
        }
    }

    /// The node field [`DISTANCE_FIELD`]: never negative, 0 inside a solid, and NaN where unmapped.
    pub fn distances(&self) -> Field {
        let rows = self.saved.weights.columns.iter().zip(&self.saved.distances);
        let values = rows.map(|(row, &distance)| if row.is_empty() { f64::NAN } else { distance });
        Field::scalar(DISTANCE_FIELD, values.collect())
    }

    /// The largest of the [distances](Self::distances).
    pub fn max_distance(&self) -> f64 {
        self.saved.distances.iter().copied().fold(0.0, f64::max)
    }

    /// How many of the target's nodes found the source.
    pub fn mapped(&self) -> usize {
        self.saved.distances.len() - self.unmapped()
    }

    /// How many of the target's nodes found nothing.
    pub fn unmapped(&self) -> usize {
        self.saved
            .weights
            .columns
            .iter()
            .filter(|row| row.is_empty())
            .count()
    }

    /// How many of the target's elements were searched for and found nothing.
    pub fn unmapped_elements(&self) -> usize {
        let sources = self.saved.element_sources.iter().flatten();
        sources.filter(|&&element| element == NO_INDEX).count()
    }

    /// The mode that was used.
    pub fn mode(&self) -> MapMode {
        self.saved.mode
    }

    /// How the source was moved, if it was.
    pub fn target_from_source(&self) -> Option<&Transform> {
        self.saved.target_from_source.as_ref()
    }

    /// What a user should hear about.
    pub fn warnings(&self) -> &[String] {
        &self.saved.warnings
    }

    /// How long it took to build; zero if it was loaded.
    pub fn timings(&self) -> Timings {
        self.timings
    }
}

/// The timings are left out.
impl PartialEq for Mapping {
    fn eq(&self, other: &Self) -> bool {
        self.saved == other.saved
    }
}

impl Serialize for Mapping {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.saved.serialize(output)
    }
}
