use crate::{Edited, Error, IndexMap, Location, Mesh};

/// The mesh of the listed elements, in that order, on the nodes that they use.
///
/// Fails if an index is out of range.
pub fn select_elements(mesh: &Mesh, elements: &[u32]) -> Result<Edited, Error> {
    let count = mesh.elements.len();
    Error::check_indices("the selection", Location::Element, elements, count)?;
    Ok(Edited::extracting(
        mesh,
        mesh.elements.picking(elements),
        IndexMap::picking(elements.to_vec(), count),
    ))
}

/// Moves node `i` to index `new_from_old[i]`. Fails unless that list is a permutation.
pub fn relabel_nodes(mesh: &Mesh, new_from_old: &[u32]) -> Result<Edited, Error> {
    let count = mesh.nodes.len();
    Error::check_length("the permutation", count, new_from_old.len())?;
    Error::check_indices("the permutation", Location::Node, new_from_old, count)?;
    let inverse = IndexMap::picking(new_from_old.to_vec(), count);
    for (old, &new) in new_from_old.iter().enumerate() {
        let first = inverse.new_from_old[new as usize];
        if first as usize != old {
            return Err(Error::argument(
                "the permutation",
                format!("sends both node {first} and node {old} to {new}"),
            ));
        }
    }
    Ok(Edited::of_nodes(
        mesh,
        IndexMap {
            old_from_new: inverse.new_from_old,
            new_from_old: inverse.old_from_new,
        },
    ))
}
