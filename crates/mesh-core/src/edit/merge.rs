use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::{
    Edited, Elements, Error, Field, Location, Mesh, WeldOptions, attributes::fill_numbers, weld,
};

/// Settings of [`merge`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MergeOptions {
    /// Whether to [`weld`] the result. Off by default.
    pub weld: bool,
    /// As [`WeldOptions::tolerance`].
    pub tolerance: Option<f64>,
}

/// Joins meshes into one. The old indices in the result count through all of them in turn.
///
/// Fields and sets of the same name are joined, and a mesh that lacks a field gets NaN. A node or
/// element number that is already taken is replaced, with a warning. Fails if fields of one name
/// differ in kind or in their number of components, or if there is a tolerance but no welding.
pub fn merge(meshes: &[&Mesh], options: &MergeOptions) -> Result<Edited, Error> {
    if options.tolerance.is_some() && !options.weld {
        return Err(Error::argument(
            "the tolerance",
            "has no effect unless the meshes are welded",
        ));
    }
    let (mut nodes, mut elements) = (Vec::new(), Elements::new());
    for mesh in meshes {
        let first = nodes.len() as u32;
        mesh.elements.iter().for_each(|element| {
            elements.push_valid(
                element.element_type,
                element.nodes.iter().map(|node| node.saturating_add(first)),
            )
        });
        nodes.extend_from_slice(&mesh.nodes);
    }
    let mut merged = Edited::unchanged(Mesh::new(nodes, elements)?);
    for location in [Location::Node, Location::Element] {
        merge_fields(meshes, location, &mut merged.mesh)?;
        merge_sets(meshes, location, &mut merged.mesh);
        merge_numbers(meshes, location, &mut merged);
    }
    if !options.weld {
        return Ok(merged);
    }
    let welded = weld(
        &merged.mesh,
        &WeldOptions {
            tolerance: options.tolerance,
            ..Default::default()
        },
    )?;
    Ok(merged.then(welded))
}

fn merge_fields(meshes: &[&Mesh], location: Location, merged: &mut Mesh) -> Result<(), Error> {
    for first in meshes.iter().flat_map(|mesh| mesh.fields(location)) {
        if merged.field(location, first.name()).is_some() {
            continue;
        }
        let form =
            |field: &Field| format!("{} with {} components", field.kind(), field.components());
        let mut values = Vec::new();
        for mesh in meshes {
            match mesh.field(location, first.name()) {
                Some(field) if form(field) == form(first) => {
                    values.extend_from_slice(field.values())
                }
                Some(field) => {
                    let reason = format!(
                        "is {} in one mesh and {} in another",
                        form(first),
                        form(field)
                    );
                    return Err(Error::InvalidField {
                        name: first.name().to_owned(),
                        reason,
                    });
                }
                None => values.resize(
                    values.len() + mesh.count(location) * first.components(),
                    f64::NAN,
                ),
            }
        }
        merged.insert_field(location, first.with_valid_values(values))?;
    }
    Ok(())
}

fn merge_sets(meshes: &[&Mesh], location: Location, merged: &mut Mesh) {
    let mut sets: Vec<(String, Vec<u32>)> = Vec::new();
    let (mut places, mut first) = (HashMap::new(), 0);
    for mesh in meshes {
        for set in mesh.sets(location) {
            let place = *places.entry(&set.name).or_insert_with(|| {
                sets.push((set.name.clone(), Vec::new()));
                sets.len() - 1
            });
            sets[place]
                .1
                .extend(set.members.iter().map(|member| member + first));
        }
        first += mesh.count(location) as u32;
    }
    merged.attributes_mut(location).insert_sets(sets);
}

fn merge_numbers(meshes: &[&Mesh], location: Location, merged: &mut Edited) {
    if meshes.iter().all(|mesh| mesh.numbers(location).is_none()) {
        return;
    }
    let (mut numbers, mut taken, mut replaced) = (Vec::new(), HashSet::new(), 0);
    for mesh in meshes {
        match mesh.numbers(location) {
            None => numbers.resize(numbers.len() + mesh.count(location), None),
            Some(own) => numbers.extend(own.iter().map(|&number| {
                let is_free = taken.insert(number);
                replaced += usize::from(!is_free);
                is_free.then_some(number)
            })),
        }
    }
    merged.mesh.attributes_mut(location).numbers = Some(fill_numbers(numbers));
    if replaced > 0 {
        merged.warnings.push(format!(
            "{replaced} {location}s got new numbers, since an earlier mesh uses theirs"
        ));
    }
}
