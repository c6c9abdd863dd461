use std::sync::LazyLock;

use crate::{ElementType, Mesh, Ragged};

/// For each node, the elements that use it, in rising order.
pub fn elements_at_nodes(mesh: &Mesh) -> Ragged {
    Ragged::grouping(mesh.nodes.len(), || {
        mesh.elements
            .connectivity()
            .iter()
            .zip(0..)
            .flat_map(|(nodes, element)| {
                nodes
                    .iter()
                    .enumerate()
                    .filter(|&(at, node)| !nodes[..at].contains(node))
                    .map(move |(_, &node)| (node, element))
            })
    })
}

/// For each node, the nodes that an edge joins it to, in rising order.
///
/// Diagonals are not edges. A second-order edge is two links, from each corner to the node between
/// them. A face's centre is linked to that face's edge nodes, and a hex's to its face centres.
pub fn node_neighbors(mesh: &Mesh) -> Ragged {
    let at_nodes = elements_at_nodes(mesh);
    let links = &*LINKS;
    let triangles = mesh.elements.as_triangles();
    Ragged::from_fn(
        0..mesh.nodes.len(),
        || (),
        |(), node, row| {
            if triangles.is_some_and(|all| closed_fan(node as u32, &at_nodes[node], all, row)) {
                return;
            }
            for &element in &at_nodes[node] {
                if let Some(triangles) = triangles {
                    row.extend_from_slice(&triangles[element as usize]);
                    continue;
                }
                let element = mesh.elements.at(element as usize);
                for (local, _) in element
                    .nodes
                    .iter()
                    .enumerate()
                    .filter(|(_, used)| **used as usize == node)
                {
                    row.extend(
                        links[element.element_type as usize][local]
                            .iter()
                            .map(|&other| element.nodes[usize::from(other)]),
                    );
                }
            }
            sort_without(row, node as u32);
        },
    )
}

/// Fills `row` for the usual node of a surface, whose few triangles close around it, and says
/// whether this is one. Each neighbour then follows the node in exactly one triangle, and counting
/// the smaller ones sorts them without a branch to mispredict.
#[inline]
fn closed_fan(node: u32, around: &[u32], triangles: &[[u32; 3]], row: &mut Vec<u32>) -> bool {
    const MOST: usize = 8;
    if around.len() > MOST {
        return false;
    }
    let (mut after, mut before) = ([u32::MAX; MOST], [u32::MAX; MOST]);
    for (slot, &triangle) in around.iter().enumerate() {
        let [a, b, c] = triangles[triangle as usize];
        let at = usize::from(b == node).max(2 * usize::from(c == node));
        (after[slot], before[slot]) = ([b, c, a][at], [c, a, b][at]);
    }
    let (mut sorted, mut is_closed) = ([0; MOST], true);
    for (&next, &last) in after.iter().zip(&before).take(around.len()) {
        sorted[count(&after, |other| other < next) as usize] = next;
        is_closed &= (next != node)
            & (count(&after, |other| other == next) == 1)
            & (count(&after, |other| other == last) == 1);
    }
    if is_closed {
        row.extend_from_slice(&sorted[..around.len()]);
    }
    is_closed
}

#[inline]
fn count(nodes: &[u32], test: impl Fn(u32) -> bool) -> u32 {
    nodes.iter().map(|&node| u32::from(test(node))).sum()
}

/// Leaves `row` rising, without repeats and without `own`.
#[inline]
pub(super) fn sort_without(row: &mut Vec<u32>, own: u32) {
    row.retain(|&other| other != own);
    row.sort_unstable();
    row.dedup();
}

/// For each element type and each of its nodes, the nodes that it is linked to.
static LINKS: LazyLock<Vec<Ragged<u8>>> =
    LazyLock::new(|| ElementType::ALL.iter().map(|&t| links(t)).collect());

fn links(element_type: ElementType) -> Ragged<u8> {
    let mut pairs = Vec::new();
    for (&[a, b], middle) in element_type
        .edges()
        .iter()
        .zip(element_type.corner_count() as u8..)
    {
        if element_type.is_second_order() {
            pairs.extend([[a, middle], [middle, b]]);
        } else {
            pairs.push([a, b]);
        }
    }
    for face in element_type
        .faces()
        .filter(|face| face.element_type == ElementType::Quad9)
    {
        pairs.extend(
            face.nodes[4..8]
                .iter()
                .map(|&on_edge| [on_edge, face.nodes[8]]),
        );
        if element_type == ElementType::Hex27 {
            pairs.push([face.nodes[8], 26]);
        }
    }
    Ragged::grouping(element_type.node_count(), || {
        pairs
            .iter()
            .flat_map(|&[a, b]| [(a.into(), b), (b.into(), a)])
    })
}
