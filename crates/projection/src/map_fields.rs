use meshwright_mesh_core::{Location, Mesh};
use serde::{Deserialize, Serialize};

use crate::{
    Error, MapMode, Mapping, MappingOptions, Timings,
    field_choice::{Receiver, chosen_fields, unturned_warning},
};

/// Which fields [`map_fields`] carries, and how.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MapOptions {
    /// The names of the fields to map; all if this is empty.
    pub fields: Vec<String>,
    /// The fields to treat as vectors, which turn with the source.
    pub vectors: Vec<String>,
    /// The fields to treat as tensors, which turn with the source.
    pub tensors: Vec<String>,
    /// The fields to treat as labels, which are never blended.
    pub labels: Vec<String>,
    /// The fields to blend and not to turn, whatever the source says they are.
    pub plain: Vec<String>,
    /// How the target is found on the source.
    pub mapping: MappingOptions,
}

/// A target with a source's fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mapped {
    /// The target, with the mapped fields and [`DISTANCE_FIELD`](crate::DISTANCE_FIELD).
    pub mesh: Mesh,
    /// The names that the source's fields have on it.
    pub fields: Vec<String>,
    /// The mode that was used.
    pub mode: MapMode,
    /// How many nodes found the source.
    pub mapped: usize,
    /// How many nodes found nothing, and hold NaN.
    pub unmapped: usize,
    /// How many elements found nothing, if element fields were mapped.
    pub unmapped_elements: usize,
    /// The largest distance over which a node took its values.
    pub max_distance: f64,
    /// How long the mapping took to build.
    pub timings: Timings,
    /// What a user should hear about.
    pub warnings: Vec<String>,
}

/// Carries the fields of `source` to `target`, whose nodes, elements and own fields stay.
///
/// If both have a field of one name, the target's is kept as `NAME_target`. Only its normals keep
/// their name, and then the mapped field is `NAME_source`. Fails if a name is not the source's or
/// does not suit its mark, or as [`Mapping::new`] does.
pub fn map_fields(source: &Mesh, target: &Mesh, options: &MapOptions) -> Result<Mapped, Error> {
    let chosen = chosen_fields(source, options)?;
    let mut search = options.mapping.clone();
    search.element_fields = Some(chosen.iter().any(|field| field.0 == Location::Element));
    let mapping = Mapping::new(source, target, &search)?;

    let names = chosen.iter().map(|field| field.1.name().to_owned());
    let mut receiver = Receiver::new(target, names.collect());
    receiver.warnings = mapping.warnings().to_vec();
    if chosen.is_empty() {
        receiver
            .warnings
            .push("the source has no fields, so only the distances were added".to_owned());
    }
    receiver.add(Location::Node, mapping.distances())?;
    for ((location, field), done) in chosen.iter().zip(1..) {
        let (location, mapped) = mapping.apply(*location, field)?;
        receiver.warnings.extend(unturned_warning(field, options));
        receiver.add(location, mapped)?;
        search
            .progress
            .report("interpolating", done, chosen.len() as u64)?;
    }
    Ok(Mapped {
        mesh: receiver.mesh,
        fields: receiver
            .added
            .into_iter()
            .skip(1)
            .map(|added| added.1)
            .collect(),
        mode: mapping.mode(),
        mapped: mapping.mapped(),
        unmapped: mapping.unmapped(),
        unmapped_elements: mapping.unmapped_elements(),
        max_distance: mapping.max_distance(),
        timings: mapping.timings(),
        warnings: receiver.warnings,
    })
}
