//! Runs one search for each target, on all cores, and gathers the results in order.

use meshwright_mesh_core::{Progress, Ragged};
use rayon::prelude::*;

use crate::{Error, Weights};

/// The targets of one task.
const CHUNK: usize = 256;

/// The tasks of each thread between two reports.
const ROUND: usize = 64;

/// The weights of some targets, end to end.
#[derive(Default)]
pub(crate) struct Terms {
    pub(crate) nodes: Vec<u32>,
    pub(crate) weights: Vec<f64>,
}

/// Calls `search` for each of `count` targets. It adds that target's weights on the `node_count`
/// nodes of the source to the terms, and `keep` gets what it returns, in order.
pub(crate) fn gather<A: Send>(
    (count, node_count): (usize, usize),
    (progress, stage): (&Progress, &'static str),
    search: impl Fn(usize, &mut Terms) -> A + Sync,
    mut keep: impl FnMut(A),
) -> Result<Weights, Error> {
    let mut offsets = Vec::with_capacity(count + 1);
    offsets.push(0);
    let mut all = Terms::default();
    let round = CHUNK * ROUND * rayon::current_num_threads();
    for first in (0..count).step_by(round) {
        let last = count.min(first + round);
        let tasks = (first..last).into_par_iter().step_by(CHUNK).with_max_len(1);
        let chunks: Vec<(Terms, Vec<(A, usize)>)> = tasks
            .map(|start| {
                let mut terms = Terms {
                    nodes: Vec::with_capacity(3 * CHUNK),
                    weights: Vec::with_capacity(3 * CHUNK),
                };
                let targets = start..last.min(start + CHUNK);
                let answers = targets
                    .map(|at| (search(at, &mut terms), terms.nodes.len()))
                    .collect();
                (terms, answers)
            })
            .collect();
        if first == 0 {
            let expected = chunks
                .iter()
                .map(|chunk| chunk.0.nodes.len())
                .sum::<usize>()
                * count.div_ceil(last);
            all.nodes.reserve(expected);
            all.weights.reserve(expected);
        }
        for (terms, answers) in chunks {
            for (answer, end) in answers {
                offsets.push(all.nodes.len() + end);
                keep(answer);
            }
            all.nodes.extend(terms.nodes);
            all.weights.extend(terms.weights);
        }
        progress.report(stage, last as u64, count as u64)?;
    }
    Ok(Weights {
        column_count: node_count as u32,
        columns: Ragged::from_parts(offsets, all.nodes)?,
        values: all.weights,
    })
}
