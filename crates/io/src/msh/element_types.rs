//! Gmsh's element types and node orders.

use meshwright_mesh_core::ElementType::{self, *};

#[rustfmt::skip]
const EXACT: [ElementType; 19] = [
    Line2, Tri3, Quad4, Tet4, Hex8, Wedge6, Pyramid5, Line3, Tri6, Quad9, Tet10, Hex27, Wedge18,
    Pyramid14, Point1, Quad8, Hex20, Wedge15, Pyramid13,
];

/// Types of third and higher order: their code, their number of nodes, and their corners' shape.
#[rustfmt::skip]
const HIGHER: [(usize, usize, ElementType); 38] = [
    (26, 4, Line2), (27, 5, Line2), (28, 6, Line2), (62, 7, Line2),
    (20, 9, Tri3), (21, 10, Tri3), (22, 12, Tri3), (23, 15, Tri3), (24, 15, Tri3), (25, 21, Tri3),
    (42, 28, Tri3),
    (36, 16, Quad4), (37, 25, Quad4), (38, 36, Quad4), (39, 12, Quad4), (40, 16, Quad4),
    (41, 20, Quad4), (47, 49, Quad4),
    (29, 20, Tet4), (30, 35, Tet4), (31, 56, Tet4), (32, 22, Tet4), (33, 28, Tet4), (71, 84, Tet4),
    (137, 16, Tet4),
    (92, 64, Hex8), (93, 125, Hex8), (94, 216, Hex8), (99, 32, Hex8), (100, 44, Hex8),
    (90, 40, Wedge6), (91, 75, Wedge6), (106, 126, Wedge6), (111, 24, Wedge6),
    (118, 30, Pyramid5), (119, 55, Pyramid5), (120, 91, Pyramid5), (125, 21, Pyramid5),
];

pub(super) fn code(element_type: ElementType) -> usize {
    1 + EXACT
        .iter()
        .take_while(|&&known| known != element_type)
        .count()
}

/// The element that the type `code` becomes, and how many nodes it has in the file.
pub(super) fn from_code(code: usize) -> Option<(ElementType, usize)> {
    let exact = EXACT
        .get(code.checked_sub(1)?)
        .map(|&exact| (exact, exact.node_count()));
    exact.or_else(|| {
        HIGHER
            .iter()
            .find(|higher| higher.0 == code)
            .map(|higher| (higher.2, higher.1))
    })
}

/// Our node `i` is Gmsh's node `order(..)[i]`.
#[rustfmt::skip]
pub(super) fn order(element_type: ElementType) -> &'static [u8] {
    let order: &[u8] = match element_type {
        Tet10 => &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8],
        Pyramid13 | Pyramid14 => &[0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13],
        Wedge15 | Wedge18 => &[0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16],
        Hex20 | Hex27 => &[
            0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15,
            22, 23, 21, 24, 20, 25, 26,
        ],
        _ => &[0, 1, 2, 3, 4, 5, 6, 7, 8],
    };
    &order[..element_type.node_count()]
}
