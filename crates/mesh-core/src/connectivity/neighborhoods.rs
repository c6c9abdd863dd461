use serde::{Deserialize, Serialize};

use crate::{Error, Mesh, NO_INDEX, Progress, Ragged, node_neighbors};

/// How far [`node_neighborhoods`] reaches. With neither limit, it reaches one ring.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NeighborhoodOptions {
    /// The most links that a path may have.
    pub rings: Option<u32>,
    /// The radius of the ball around the node that a path may not leave.
    pub radius: Option<f64>,
    /// Hears how many nodes are done.
    #[serde(skip)]
    pub progress: Progress,
}

/// For each node, the other nodes that paths along [`node_neighbors`] reach, in rising order.
///
/// Fails if the radius is negative or NaN.
pub fn node_neighborhoods(mesh: &Mesh, options: &NeighborhoodOptions) -> Result<Ragged, Error> {
    let radius = Error::check_distance("the radius", options.radius)?;
    let rings = options
        .rings
        .unwrap_or(if radius.is_some() { u32::MAX } else { 1 });
    let neighbors = node_neighbors(mesh);
    let count = mesh.nodes.len();
    let spread = |last_seen_from: &mut Vec<u32>, start: usize, reached: &mut Vec<u32>| {
        let is_near = |node: u32| {
            radius.is_none_or(|radius| {
                (mesh.nodes[node as usize] - mesh.nodes[start]).norm() <= radius
            })
        };
        reached.push(start as u32);
        last_seen_from[start] = start as u32;
        let mut ring = 0..1;
        for _ in 0..rings {
            for at in ring.clone() {
                for &next in &neighbors[reached[at] as usize] {
                    if std::mem::replace(&mut last_seen_from[next as usize], start as u32)
                        != start as u32
                        && is_near(next)
                    {
                        reached.push(next);
                    }
                }
            }
            ring = ring.end..reached.len();
            if ring.is_empty() {
                break;
            }
        }
        reached.swap_remove(0);
        reached.sort_unstable();
    };
    let batch = count.div_ceil(32).max(1024);
    let mut pieces = Vec::new();
    for first in (0..count).step_by(batch) {
        options
            .progress
            .report("neighbourhoods", first as u64, count as u64)?;
        pieces.push(Ragged::from_fn(
            first..count.min(first + batch),
            || vec![NO_INDEX; count],
            spread,
        ));
    }
    Ok(Ragged::concatenating(&pieces))
}
