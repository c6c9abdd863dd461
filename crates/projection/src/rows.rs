//! Gathers the weights of many targets into one matrix, on all cores.

use meshwright_mesh_core::Ragged;
use rayon::prelude::*;

use crate::{Error, Weights};

/// The targets of one task.
const CHUNK: usize = 1024;

/// The tasks of each thread whose terms are in memory at once.
const ROUND: usize = 16;

/// The weights of some targets, end to end.
#[derive(Default)]
pub(crate) struct Terms {
    pub(crate) nodes: Vec<u32>,
    pub(crate) weights: Vec<f64>,
}

/// A row for each of `places`, which `add` fills with weights on the `node_count` nodes of the
/// source. A missing place has an empty row.
pub(crate) fn gather<P: Sync>(
    places: &[Option<P>],
    node_count: usize,
    add: impl Fn(&P, &mut Terms) + Sync,
) -> Result<Weights, Error> {
    let of_chunk = |places: &[Option<P>]| {
        let mut terms = Terms {
            nodes: Vec::with_capacity(3 * places.len()),
            weights: Vec::with_capacity(3 * places.len()),
        };
        let end_of_row = |place: &Option<P>| {
            place.iter().for_each(|place| add(place, &mut terms));
            terms.nodes.len()
        };
        let ends: Vec<usize> = places.iter().map(end_of_row).collect();
        (terms, ends)
    };
    let mut offsets = Vec::with_capacity(places.len() + 1);
    offsets.push(0);
    let mut all = Terms::default();
    for round in places.chunks(CHUNK * ROUND * rayon::current_num_threads()) {
        let chunks: Vec<_> = round.par_chunks(CHUNK).map(of_chunk).collect();
        if all.nodes.is_empty() {
            let terms: usize = chunks.iter().map(|chunk| chunk.0.nodes.len()).sum();
            let expected = terms * places.len().div_ceil(round.len());
            all.nodes.reserve(expected);
            all.weights.reserve(expected);
        }
        let (nodes, weights) = (&mut all.nodes, &mut all.weights);
        rayon::join(
            || {
                for (terms, ends) in &chunks {
                    offsets.extend(ends.iter().map(|end| nodes.len() + end));
                    nodes.extend(&terms.nodes);
                }
            },
            || {
                chunks
                    .iter()
                    .for_each(|chunk| weights.extend(&chunk.0.weights))
            },
        );
    }
    Ok(Weights {
        column_count: node_count as u32,
        columns: Ragged::from_parts(offsets, all.nodes)?,
        values: all.weights,
    })
}
