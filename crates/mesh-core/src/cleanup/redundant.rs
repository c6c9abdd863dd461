//! Nodes and elements that add nothing.

use rayon::prelude::*;

use crate::{Edited, IndexMap, Location, Mesh, Ragged};

/// Removes the nodes that no element uses. A mesh without elements is a point cloud, and stays.
pub fn remove_unused_nodes(mesh: &Mesh) -> Edited {
    let mut edited = Edited::of_nodes(mesh, IndexMap::keeping(&mesh.used_nodes()));
    for (old, new) in mesh
        .sets(Location::Node)
        .iter()
        .zip(edited.mesh.sets(Location::Node))
    {
        let lost = old.members.len() - new.members.len();
        if lost > 0 {
            edited.warnings.push(format!(
                "node set \"{}\" lost {lost} nodes that no element uses",
                old.name
            ));
        }
    }
    edited
}

/// Keeps the first of the elements that have the same type and the same nodes, in any order.
pub fn remove_duplicate_elements(mesh: &Mesh) -> Edited {
    let count = mesh.elements.len();
    let sorted = Ragged::from_fn(
        0..count,
        || (),
        |(), element, row| {
            row.extend_from_slice(mesh.elements.at(element).nodes);
            row.sort_unstable();
        },
    );
    let key = |element: u32| {
        (
            &sorted[element as usize],
            mesh.elements.types()[element as usize],
        )
    };
    let mut order: Vec<(u32, u32)> = sorted.iter().map(|nodes| nodes[0]).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| (key(a.1), a.1).cmp(&(key(b.1), b.1)))
    });
    let mut leaders = vec![0; count];
    for same in order.chunk_by(|a, b| a.0 == b.0 && key(a.1) == key(b.1)) {
        same.iter()
            .for_each(|&(_, element)| leaders[element as usize] = same[0].1);
    }
    let elements = IndexMap::joining(leaders);
    Edited::of_elements(
        mesh,
        mesh.elements.picking(&elements.old_from_new),
        elements,
    )
}
