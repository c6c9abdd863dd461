use rayon::slice::ParallelSliceMut;
use serde::{Deserialize, Serialize};

use super::clusters::cluster_leaders;
use crate::{Aabb, Edited, Error, IndexMap, Mesh, Point};

/// The order of the nodes after [`weld`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NodeOrder {
    /// As before.
    #[default]
    Original,
    /// By x, then y, then z.
    Lexicographic,
}

/// Settings of [`weld`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WeldOptions {
    /// Nodes no further apart than this merge. The default is 1e-9 of the bounding box's diagonal;
    /// 0 merges only equal nodes.
    pub tolerance: Option<f64>,
    /// The order of the nodes that remain.
    pub order: NodeOrder,
}

/// Merges nodes that coincide or lie within a tolerance of one another.
///
/// Merging is transitive: a chain of nodes, each within the tolerance of the next, becomes one node
/// however long it is. That node is the chain's first, and does not move. So the nodes that remain
/// are further apart than the tolerance, and welding again changes nothing. All elements stay, even
/// those that collapse; [`clean`](crate::clean) deals with them too.
///
/// Fails if the tolerance is negative or NaN.
pub fn weld(mesh: &Mesh, options: &WeldOptions) -> Result<Edited, Error> {
    let tolerance = Error::check_distance("the tolerance", options.tolerance)?
        .unwrap_or_else(|| default_tolerance(&mesh.nodes));
    let mut nodes = IndexMap::joining(cluster_leaders(&mesh.nodes, tolerance));
    if options.order == NodeOrder::Lexicographic {
        let position =
            |node: u32| <[f64; 3]>::from(mesh.nodes[nodes.old_from_new[node as usize] as usize]);
        let count = nodes.old_from_new.len();
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.par_sort_by(|&a, &b| {
            position(a)
                .partial_cmp(&position(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        nodes = nodes.then(&IndexMap::picking(order, count));
    }
    Ok(Edited::of_nodes(mesh, nodes))
}

pub(crate) fn default_tolerance(points: &[Point]) -> f64 {
    // Scaled before the subtraction, which could overflow.
    Aabb::from_points(points).map_or(0.0, |Aabb { min, max }| {
        Aabb {
            min: min * 1e-9,
            max: max * 1e-9,
        }
        .diagonal()
    })
}
