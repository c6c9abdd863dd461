use serde::{Deserialize, Serialize};

use super::{
    node_neighbors::sort_without,
    sides::{Side, shared_edges, shared_faces},
};
use crate::{Mesh, Ragged, elements_at_nodes};

/// What two elements must share to count as touching.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Contact {
    /// Any node.
    #[default]
    Node,
    /// Both corners of an edge.
    Edge,
    /// All corners of a face. A surface element is its own face, so it touches the solids that it
    /// lies on, and not the elements beside it.
    Face,
}

/// For each element, the other elements that it touches, in rising order.
pub fn element_neighbors(mesh: &Mesh, contact: Contact) -> Ragged {
    let meetings = meetings(mesh, contact);
    let of_elements = Ragged::<usize>::grouping(mesh.elements.len(), || {
        meetings
            .iter()
            .enumerate()
            .flat_map(|(meeting, elements)| elements.iter().map(move |&element| (element, meeting)))
    });
    Ragged::from_fn(
        0..mesh.elements.len(),
        || (),
        |(), element, row| {
            of_elements[element]
                .iter()
                .for_each(|&meeting| row.extend_from_slice(&meetings[meeting]));
            sort_without(row, element as u32);
        },
    )
}

/// For each node, edge or face, the elements that meet there.
pub(super) fn meetings(mesh: &Mesh, contact: Contact) -> Ragged {
    let elements_of = |sides: Ragged<Side>| {
        let (offsets, sides) = sides.into_parts();
        Ragged::from_valid_parts(offsets, sides.iter().map(|side| side.element).collect())
    };
    match contact {
        Contact::Node => elements_at_nodes(mesh),
        Contact::Edge => elements_of(shared_edges(&mesh.elements, mesh.nodes.len())),
        Contact::Face => elements_of(shared_faces(&mesh.elements, mesh.nodes.len(), 2)),
    }
}
