use std::{borrow::Cow, time::Instant};

use meshwright_mesh_core::{Aabb, Location, Mesh, Transform, Vector, transform};

use super::{
    MapMode, Mapping, MappingOptions, Timings,
    saved::{Saved, Version},
    source::{Place, Source},
    target::{centroids, normals_at_centroids, normals_at_nodes, own_normals},
};
use crate::{Error, surface::IndexChoice};

/// Values that come from farther than this share of the source's diagonal draw a warning.
const SUSPICIOUS: f64 = 0.05;

pub(super) fn build(
    source: &Mesh,
    target: &Mesh,
    index: IndexChoice,
    options: &MappingOptions,
) -> Result<Mapping, Error> {
    for (name, mesh) in [("the source", source), ("the target", target)] {
        if mesh.nodes().is_empty() {
            return Err(Error::argument(name, "has no nodes"));
        }
    }
    let usual = if source.dimension() == 3 {
        MapMode::Volume
    } else {
        MapMode::Closest
    };
    let mode = options.mode.unwrap_or(usual);

    let began = Instant::now();
    options.progress.report("indexing", 0, 1)?;
    let moved = moved_shape(source, options.target_from_source.as_ref())?;
    let prepared = Source::new(&moved, mode, index, options)?;
    let index_time = began.elapsed();

    let needs_normals = mode == MapMode::Normal || options.reject_opposing;
    let normals = needs_normals
        .then(|| normals_at_nodes(target, &options.progress))
        .transpose()?;
    let places = prepared.find_each(target.nodes(), normals.as_deref(), "mapping nodes")?;
    let (weights, node_sources) = (prepared.weights(&places)?, prepared.elements(&places));
    let distance = |place: &Option<Place>| place.as_ref().map_or(0.0, Place::distance);
    let distances = places.iter().map(distance).collect();
    drop(places);

    let has_element_fields = !source.fields(Location::Element).is_empty();
    let mut element_sources = None;
    if options.element_fields.unwrap_or(has_element_fields) && !target.elements().is_empty() {
        let normals = (normals.as_ref()).map(|normals| normals_at_centroids(target, normals));
        let places =
            prepared.find_each(&centroids(target), normals.as_deref(), "mapping elements")?;
        element_sources = Some(prepared.elements(&places));
    }

    let mut mapping = Mapping {
        saved: Saved {
            version: Version,
            mode,
            target_from_source: options.target_from_source,
            source_elements: source.elements().len() as u32,
            target_elements: target.elements().len() as u32,
            weights,
            distances,
            node_sources,
            element_sources,
            warnings: Vec::new(),
        },
        timings: Timings {
            index: index_time.as_secs_f64(),
            search: (began.elapsed() - index_time).as_secs_f64(),
        },
    };
    mapping.saved.warnings = review(&mapping, &moved, target, normals.as_deref(), options)?;
    Ok(mapping)
}

/// The mesh after `moved`, with what a search needs of it: its shape, and a cloud's normals.
pub(crate) fn moved_shape<'a>(
    mesh: &'a Mesh,
    moved: Option<&Transform>,
) -> Result<Cow<'a, Mesh>, Error> {
    let Some(moved) = moved else {
        return Ok(Cow::Borrowed(mesh));
    };
    if mesh.dimension() < 2 {
        return Ok(Cow::Owned(transform(mesh, moved)?));
    }
    let shape = Mesh::new(mesh.nodes().to_vec(), mesh.elements().clone())?;
    Ok(Cow::Owned(transform(&shape, moved)?))
}

/// The warnings about a finished mapping, or the error if nothing mapped.
fn review(
    mapping: &Mapping,
    source: &Mesh,
    target: &Mesh,
    normals: Option<&[Vector]>,
    options: &MappingOptions,
) -> Result<Vec<String>, Error> {
    let (nodes, unmapped) = (target.nodes().len(), mapping.unmapped());
    let without_normal = match normals {
        Some(normals) if mapping.mode() == MapMode::Normal => {
            normals.iter().filter(|&n| *n == Vector::zeros()).count()
        }
        _ => 0,
    };
    if without_normal == nodes {
        let reason = "has no normal at any node, so mode \"normal\" cannot work; use \"closest\"";
        return Err(Error::argument("the target", reason));
    }
    let reason = reason_for_misses(mapping.mode(), options);
    if unmapped == nodes {
        return Err(Error::NothingMapped { nodes, reason });
    }

    let mut warnings = Vec::new();
    let mut warn_of = |count: usize, whole: usize, what: &str, fate: String| {
        if count > 0 {
            warnings.push(format!("{count} of the target's {whole} {what} {fate}"));
        }
    };
    let missed = format!("are unmapped and hold NaN, because {reason}");
    warn_of(unmapped - without_normal, nodes, "nodes", missed.clone());
    warn_of(
        mapping.unmapped_elements(),
        target.elements().len(),
        "elements",
        missed,
    );
    let fate = "are unmapped and hold NaN, because they have no normal: they are unused, inside a solid, or on faces that cancel";
    warn_of(without_normal, nodes, "nodes", fate.to_owned());

    if options.max_distance.is_none() {
        let size = source.bounds().as_ref().map_or(0.0, Aabb::diagonal);
        let far = mapping
            .saved
            .distances
            .iter()
            .filter(|&&d| d > SUSPICIOUS * size)
            .count();
        let fate = format!(
            "took their values from farther than {}% of the source's size (up to {:.3e}); check that the two are aligned (--align) and in the same units, or set a largest distance",
            SUSPICIOUS * 100.0,
            mapping.max_distance()
        );
        warn_of(far, nodes, "nodes", fate);
    }
    if source.dimension() == 1 {
        warnings.push(
            "the source has lines but no faces, so each node takes the values of the nearest node"
                .to_owned(),
        );
    }
    let is_guessed = |mesh: &Mesh| mesh.dimension() < 2 && own_normals(mesh).is_none();
    if (options.reject_opposing || mapping.mode() == MapMode::Normal && !options.both_ways)
        && is_guessed(target)
        || options.reject_opposing && is_guessed(source)
    {
        warnings.push(
            "a point cloud has no normals of its own, so which way it faces was estimated"
                .to_owned(),
        );
    }
    Ok(warnings)
}

fn reason_for_misses(mode: MapMode, options: &MappingOptions) -> String {
    let what = if options.reject_opposing {
        "no part of the source that faces their way"
    } else {
        "no part of the source"
    };
    let place = if mode == MapMode::Normal {
        " along their normals"
    } else {
        ""
    };
    let limit = options
        .max_distance
        .map(|limit| format!(" within {limit}"))
        .unwrap_or_default();
    format!(
        "{what} lies{place}{limit}{}",
        if place.is_empty() && limit.is_empty() {
            " in reach"
        } else {
            ""
        }
    )
}
