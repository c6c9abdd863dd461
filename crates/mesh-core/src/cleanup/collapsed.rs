//! Elements whose corners repeat.
//!
//! What is left of such an element is read from its faces, so every way to collapse it is covered
//! without a table of cases.

use crate::{
    Edited, Element, ElementType, ElementType::*, Elements, IndexMap, Mesh, NO_INDEX,
    connectivity::sides::Outline,
};

/// Gives elements with repeated corners their true type: a hex becomes a wedge, pyramid or tet; a
/// wedge a pyramid or tet; a pyramid a tet; a quad a triangle. Second-order elements stay of second
/// order.
///
/// Volumes and normals keep their sign, and volumes their size, unless a curved face loses its
/// centre node or becomes a triangle. An element that is no simpler type, such as a hex with one
/// collapsed edge, stays and is warned about. One that has collapsed to nothing stays too; see
/// [`remove_degenerate_elements`](crate::remove_degenerate_elements).
pub fn reduce_collapsed_elements(mesh: &Mesh) -> Edited {
    let mut rows = Elements::new();
    let mut irreducible = 0;
    for element in mesh.elements.iter() {
        let collapsed = has_repeated_corner(element) && !spans_nothing(element);
        match collapsed.then(|| reduce(element)).flatten() {
            Some((element_type, nodes)) => rows.push_valid(element_type, nodes),
            None => {
                irreducible += usize::from(collapsed);
                rows.push_valid(element.element_type, element.nodes.iter().copied());
            }
        }
    }
    let mut edited = Edited::of_elements(mesh, rows, IndexMap::identity(mesh.elements.len()));
    if irreducible > 0 {
        edited.warnings.push(format!("{irreducible} elements have repeated corners but are of no simpler type, and stay as they are"));
    }
    edited
}

/// Whether so many corners repeat that no length, area or volume is left.
pub(super) fn spans_nothing(element: Element<'_>) -> bool {
    has_repeated_corner(element) && outlines(element.element_type, element.nodes).is_empty()
}

fn has_repeated_corner(element: Element<'_>) -> bool {
    let corners = element.corners();
    (1..corners.len()).any(|at| corners[..at].contains(&corners[at]))
}

/// The faces that have an area and are not pressed against another, sorted.
fn outlines(element_type: ElementType, nodes: &[u32]) -> Vec<Outline> {
    let mut left: Vec<Outline> = Vec::new();
    for outline in element_type
        .faces()
        .filter_map(|face| Outline::of(nodes, face))
    {
        match left
            .iter()
            .position(|other| other.corners == outline.corners && other.forward != outline.forward)
        {
            Some(opposite) => _ = left.swap_remove(opposite),
            None => left.push(outline),
        }
    }
    left.sort_unstable();
    left
}

fn reduce(old: Element<'_>) -> Option<(ElementType, Vec<u32>)> {
    let faces = outlines(old.element_type, old.nodes);
    let has_centers = old
        .element_type
        .faces()
        .any(|face| face.element_type == Quad9);
    let (by_order, base_size) = match faces.len() {
        1 => ([Tri3, Tri6, Tri6], 3),
        4 => ([Tet4, Tet10, Tet10], 3),
        5 if faces.iter().filter(|face| ring(face).len() == 4).count() == 1 => {
            ([Pyramid5, Pyramid13, Pyramid14], 4)
        }
        5 => ([Wedge6, Wedge15, Wedge18], 3),
        _ => return None,
    };
    let element_type =
        by_order[usize::from(old.element_type.is_second_order()) + usize::from(has_centers)];

    // A solid's first face is listed against its outward direction. Start at its earliest corner.
    let place = |node: &u32| old.nodes.iter().position(|other| other == node);
    let mut base = faces
        .iter()
        .map(ring)
        .filter(|ring| ring.len() == base_size)
        .min_by_key(|ring| ring.iter().map(place).max())?;
    if element_type.dimension() == 3 {
        base.reverse();
    }
    let start = (0..base_size).min_by_key(|&at| place(&base[at]))?;
    base.rotate_left(start);

    let edges = || {
        old.element_type
            .edges()
            .iter()
            .map(|edge| edge.map(|corner| old.nodes[usize::from(corner)]))
    };
    let above = |&corner: &u32| {
        edges()
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .find(|[a, b]| *a == corner && !base.contains(b))
            .map(|[_, b]| b)
    };
    let top: Option<Vec<u32>> = base[..element_type.corner_count() - base_size]
        .iter()
        .map(above)
        .collect();
    let mut nodes = [base, top?].concat();
    if outlines(element_type.first_order(), &nodes) != faces {
        return None;
    }
    if element_type.is_second_order() {
        for edge in element_type.edges() {
            let [a, b] = edge.map(|corner| nodes[usize::from(corner)]);
            let at = edges().position(|other| other == [a, b] || other == [b, a])?;
            nodes.push(old.nodes[old.element_type.corner_count() + at]);
        }
    }
    for face in element_type
        .faces()
        .filter(|face| face.element_type == Quad9)
    {
        let outline = Outline::of(&nodes, face);
        let same = old
            .element_type
            .faces()
            .find(|&other| Outline::of(old.nodes, other) == outline)?;
        nodes.push(old.nodes[usize::from(same.nodes[8])]);
    }
    Some((element_type, nodes))
}

/// The corners in the direction in which the face runs.
fn ring(outline: &Outline) -> Vec<u32> {
    let mut ring: Vec<u32> = outline
        .corners
        .into_iter()
        .filter(|&corner| corner != NO_INDEX)
        .collect();
    if !outline.forward {
        ring.reverse();
    }
    ring
}
