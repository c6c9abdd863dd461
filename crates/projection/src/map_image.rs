use std::time::Instant;

use meshwright_image::{Image, SampleOptions, Sampler};
use meshwright_mesh_core::{Field, Location, Mesh, Point, Progress, Transform};
use serde::{Deserialize, Serialize};

use crate::{DISTANCE_FIELD, Error, MapMode, Mapped, Timings, field_choice::Receiver};

/// How [`map_image`] reads an image.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MapImageOptions {
    /// The name of the new field; `intensity` by default.
    pub name: String,
    /// The order of the spline through the voxels, from 0, which suits labels, to 5; 1 by default.
    pub order: u8,
    /// Moves the image onto the target first.
    pub target_from_source: Option<Transform>,
    /// Hears how many nodes are done.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for MapImageOptions {
    fn default() -> Self {
        let SampleOptions {
            order, progress, ..
        } = SampleOptions::default();
        Self {
            name: "intensity".to_owned(),
            order,
            target_from_source: None,
            progress,
        }
    }
}

/// Gives each node of `target` the value that `image` has there, as [`map_fields`](crate::map_fields)
/// does with a mesh's fields. A node outside the image holds NaN.
///
/// Fails if the order is above 5, or if no node is inside the image.
pub fn map_image(image: &Image, target: &Mesh, options: &MapImageOptions) -> Result<Mapped, Error> {
    let started = Instant::now();
    let mut sampling = SampleOptions::default();
    (sampling.order, sampling.progress) = (options.order, options.progress.clone());
    let sampler = Sampler::new(image, &sampling)?;
    let index = started.elapsed().as_secs_f64();

    let source_from_target = options.target_from_source.unwrap_or_default().inverse();
    let points: Vec<Point> = target
        .nodes()
        .iter()
        .map(|node| source_from_target.apply(node))
        .collect();
    let values = sampler.sample(&points)?.values;
    let (nodes, unmapped) = (
        values.len(),
        values.iter().filter(|value| value.is_nan()).count(),
    );
    if unmapped == nodes {
        let bounds = image.grid().bounds();
        let [min, max] =
            [bounds.min, bounds.max].map(|p| format!("({:.6}, {:.6}, {:.6})", p.x, p.y, p.z));
        let reason = format!(
            "does not reach any of the target's {nodes} nodes: it lies from {min} to {max}; check that both have the same units and axes"
        );
        return Err(Error::InvalidArgument {
            name: "the image",
            reason,
        });
    }

    let mut receiver = Receiver::new(target, vec![options.name.clone()]);
    if unmapped > 0 {
        receiver.warnings.push(format!(
            "{unmapped} of {nodes} nodes lie where the image has no value, and hold NaN"
        ));
    }
    let distances = values
        .iter()
        .map(|value| if value.is_nan() { f64::NAN } else { 0.0 })
        .collect();
    receiver.add(Location::Node, Field::scalar(DISTANCE_FIELD, distances))?;
    receiver.add(Location::Node, Field::scalar(&options.name, values))?;
    Ok(Mapped {
        mesh: receiver.mesh,
        fields: receiver
            .added
            .into_iter()
            .skip(1)
            .map(|added| added.1)
            .collect(),
        mode: MapMode::Volume,
        mapped: nodes - unmapped,
        unmapped,
        unmapped_elements: 0,
        max_distance: 0.0,
        timings: Timings {
            index,
            search: started.elapsed().as_secs_f64() - index,
        },
        warnings: receiver.warnings,
    })
}
