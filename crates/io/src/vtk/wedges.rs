//! VTK's manual and its code long disagreed on the winding of wedges, so files have either.

use meshwright_mesh_core::{ElementType, Point};

use crate::draft::Draft;

/// Turns all wedges of a type if most of them are wound against the file's other solids. A wedge
/// that differs from the rest is truly inverted, and stays so.
pub(super) fn settle_winding(draft: &mut Draft) {
    let is_wedge = |t: ElementType| t.first_order() == ElementType::Wedge6;
    let (points, types, connectivity) = draft.parts();
    if !types.iter().any(|&t| is_wedge(t)) {
        return;
    }
    let mut cells = Vec::with_capacity(types.len());
    let mut rest = connectivity;
    for &element_type in types {
        let (nodes, after) = rest.split_at_mut(element_type.node_count());
        cells.push((element_type, nodes));
        rest = after;
    }
    // Some programs wind first-order and second-order wedges differently, so each type has a vote.
    let (mut votes, mut of_others) = (vec![0; ElementType::ALL.len()], 0);
    for (element_type, nodes) in cells.iter().filter(|(t, _)| t.dimension() == 3) {
        let vote = if is_wedge(*element_type) {
            &mut votes[*element_type as usize]
        } else {
            &mut of_others
        };
        *vote += volume_sign(points, *element_type, nodes);
    }
    let expected = if of_others < 0 { -1 } else { 1 };
    let mut turned = 0;
    for (element_type, nodes) in cells {
        if votes[element_type as usize] * expected < 0 {
            let old = nodes.to_vec();
            for (node, &from) in nodes.iter_mut().zip(element_type.flipped()) {
                *node = old[usize::from(from)];
            }
            turned += 1;
        }
    }
    if turned > 0 {
        draft.warn(format!(
            "the wedges are wound as in older VTK files, and were turned ({turned})"
        ));
    }
}

fn volume_sign(points: &[Point], element_type: ElementType, nodes: &[u32]) -> i64 {
    let arm = |local: u8| points[nodes[usize::from(local)] as usize] - points[nodes[0] as usize];
    let mut volume = 0.0;
    for face in element_type.first_order().faces() {
        for cut in face.element_type.triangles() {
            let [a, b, c] = cut.map(|corner| arm(face.nodes[usize::from(corner)]));
            volume += a.dot(&b.cross(&c));
        }
    }
    i64::from(volume > 0.0) - i64::from(volume < 0.0)
}
