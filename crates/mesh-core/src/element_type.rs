use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Error;

/// The shape of an element, with its number of nodes.
///
/// Nodes are in VTK's order: the corners, one node on each of the [`edges`](Self::edges), the
/// centres of the quadrilateral faces, then the centre. A solid has positive volume when its first
/// face (nodes 0, 1, 2 and for a pyramid or hex 3) runs counter-clockwise seen from the rest of the
/// element. That holds for wedges too, as in Gmsh and Abaqus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ElementType {
    /// A single node.
    Point1,
    /// A straight line.
    Line2,
    /// A curved line: its ends, then its middle.
    Line3,
    /// A flat triangle.
    Tri3,
    /// A triangle with edge nodes.
    Tri6,
    /// A bilinear quadrilateral.
    Quad4,
    /// A quadrilateral with edge nodes.
    Quad8,
    /// A quadrilateral with edge nodes and a centre.
    Quad9,
    /// A tetrahedron.
    Tet4,
    /// A tetrahedron with edge nodes.
    Tet10,
    /// A pyramid: its base, then its apex.
    Pyramid5,
    /// A pyramid with edge nodes.
    Pyramid13,
    /// A pyramid with edge nodes and the centre of its base.
    Pyramid14,
    /// A triangular prism.
    Wedge6,
    /// A wedge with edge nodes.
    Wedge15,
    /// A wedge with edge nodes and the centres of the sides on edges 0–1, 1–2 and 2–0.
    Wedge18,
    /// A hexahedron.
    Hex8,
    /// A hexahedron with edge nodes.
    Hex20,
    /// A hexahedron with edge nodes, the centres of the faces −x, +x, −y, +y, −z, +z, and its own.
    Hex27,
}

use ElementType::*;

/// One face of an element, in terms of the element's own nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocalFace {
    /// The face as a surface element, of the same order as its parent.
    pub element_type: ElementType,
    /// Positions in the parent's node list. They run counter-clockwise seen from outside.
    pub nodes: &'static [u8],
}

// Faces are listed for the richest type of each family. A poorer type takes the first few nodes.
const TRI_FACES: &[&[u8]] = &[&[0, 1, 2, 3, 4, 5]];
const QUAD_FACES: &[&[u8]] = &[&[0, 1, 2, 3, 4, 5, 6, 7, 8]];
#[rustfmt::skip]
const TET_FACES: &[&[u8]] = &[
    &[0, 2, 1, 6, 5, 4], &[0, 1, 3, 4, 8, 7], &[1, 2, 3, 5, 9, 8], &[2, 0, 3, 6, 7, 9],
];
#[rustfmt::skip]
const PYRAMID_FACES: &[&[u8]] = &[
    &[0, 3, 2, 1, 8, 7, 6, 5, 13],
    &[0, 1, 4, 5, 10, 9], &[1, 2, 4, 6, 11, 10], &[2, 3, 4, 7, 12, 11], &[3, 0, 4, 8, 9, 12],
];
#[rustfmt::skip]
const WEDGE_FACES: &[&[u8]] = &[
    &[0, 2, 1, 8, 7, 6], &[3, 4, 5, 9, 10, 11], &[0, 1, 4, 3, 6, 13, 9, 12, 15],
    &[1, 2, 5, 4, 7, 14, 10, 13, 16], &[2, 0, 3, 5, 8, 12, 11, 14, 17],
];
#[rustfmt::skip]
const HEX_FACES: &[&[u8]] = &[
    &[0, 4, 7, 3, 16, 15, 19, 11, 20], &[1, 2, 6, 5, 9, 18, 13, 17, 21],
    &[0, 1, 5, 4, 8, 17, 12, 16, 22], &[3, 7, 6, 2, 19, 14, 18, 10, 23],
    &[0, 3, 2, 1, 11, 10, 9, 8, 24], &[4, 5, 6, 7, 12, 13, 14, 15, 25],
];

impl ElementType {
    /// Every type, by dimension and then by number of corners and nodes.
    #[rustfmt::skip]
    pub const ALL: &'static [Self] = &[
        Point1, Line2, Line3, Tri3, Tri6, Quad4, Quad8, Quad9, Tet4, Tet10,
        Pyramid5, Pyramid13, Pyramid14, Wedge6, Wedge15, Wedge18, Hex8, Hex20, Hex27,
    ];

    /// The name in reports and in Python, such as `tet10`.
    pub const fn name(self) -> &'static str {
        #[rustfmt::skip]
        const NAMES: [&str; 19] = [
            "point1", "line2", "line3", "tri3", "tri6", "quad4", "quad8", "quad9", "tet4", "tet10",
            "pyramid5", "pyramid13", "pyramid14", "wedge6", "wedge15", "wedge18",
            "hex8", "hex20", "hex27",
        ];
        NAMES[self as usize]
    }

    /// How many nodes the element has.
    #[inline]
    pub const fn node_count(self) -> usize {
        const COUNTS: [u8; 19] = [
            1, 2, 3, 3, 6, 4, 8, 9, 4, 10, 5, 13, 14, 6, 15, 18, 8, 20, 27,
        ];
        COUNTS[self as usize] as usize
    }

    /// The type with the same corners and no other nodes.
    #[inline]
    pub const fn first_order(self) -> Self {
        match self {
            Point1 => Point1,
            Line2 | Line3 => Line2,
            Tri3 | Tri6 => Tri3,
            Quad4 | Quad8 | Quad9 => Quad4,
            Tet4 | Tet10 => Tet4,
            Pyramid5 | Pyramid13 | Pyramid14 => Pyramid5,
            Wedge6 | Wedge15 | Wedge18 => Wedge6,
            Hex8 | Hex20 | Hex27 => Hex8,
        }
    }

    /// How many of the nodes are corners. They come first.
    #[inline]
    pub const fn corner_count(self) -> usize {
        self.first_order().node_count()
    }

    /// Whether there are nodes on the edges.
    #[inline]
    pub const fn is_second_order(self) -> bool {
        self.node_count() > self.corner_count()
    }

    /// 0 for a point, 1 for a line, 2 for a surface element and 3 for a solid.
    #[inline]
    pub const fn dimension(self) -> usize {
        match self.first_order() {
            Point1 => 0,
            Line2 => 1,
            Tri3 | Quad4 => 2,
            _ => 3,
        }
    }

    /// The pairs of corners that edges join. In second order, node `corner_count() + k` lies on
    /// edge `k`.
    #[inline]
    #[rustfmt::skip]
    pub const fn edges(self) -> &'static [[u8; 2]] {
        match self.first_order() {
            Line2 => &[[0, 1]],
            Tri3 => &[[0, 1], [1, 2], [2, 0]],
            Quad4 => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Tet4 => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            Pyramid5 => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            Wedge6 => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            Hex8 => &[
                [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6],
                [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7],
            ],
            _ => &[],
        }
    }

    /// The faces of a solid. A surface element is its own one face; points and lines have none.
    #[inline]
    pub fn faces(self) -> impl ExactSizeIterator<Item = LocalFace> + Clone {
        (0..self.face_table().len()).map(move |index| self.face(index))
    }

    #[inline]
    pub(crate) fn face(self, index: usize) -> LocalFace {
        let nodes = self.face_table()[index];
        let element_type = match (nodes.len(), self.is_second_order()) {
            (6, false) => Tri3,
            (6, true) => Tri6,
            (_, false) => Quad4,
            _ if usize::from(nodes[8]) < self.node_count() => Quad9,
            _ => Quad8,
        };
        LocalFace {
            element_type,
            nodes: &nodes[..element_type.node_count()],
        }
    }

    #[inline]
    fn face_table(self) -> &'static [&'static [u8]] {
        match self.first_order() {
            Tri3 => TRI_FACES,
            Quad4 => QUAD_FACES,
            Tet4 => TET_FACES,
            Pyramid5 => PYRAMID_FACES,
            Wedge6 => WEDGE_FACES,
            Hex8 => HEX_FACES,
            _ => &[],
        }
    }

    /// The order that turns the element inside out: new node `i` is old node `flipped()[i]`.
    #[rustfmt::skip]
    pub fn flipped(self) -> &'static [u8] {
        let order: &[u8] = match self.first_order() {
            Line2 => &[1, 0, 2],
            Tri3 => &[0, 2, 1, 5, 4, 3],
            Quad4 => &[0, 3, 2, 1, 7, 6, 5, 4, 8],
            Tet4 => &[0, 2, 1, 3, 6, 5, 4, 7, 9, 8],
            Pyramid5 => &[0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10, 13],
            Wedge6 => &[0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15],
            Hex8 => &[
                0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17,
                22, 23, 20, 21, 24, 25, 26,
            ],
            _ => &[0],
        };
        &order[..self.node_count()]
    }

    /// Flat triangles through all nodes of a surface element, wound as it is. Other types have
    /// none. A quad is cut from node 0 to node 2, whatever its shape.
    #[inline]
    #[rustfmt::skip]
    pub const fn triangles(self) -> &'static [[u8; 3]] {
        match self {
            Tri3 => &[[0, 1, 2]],
            Tri6 => &[[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
            Quad4 => &[[0, 1, 2], [0, 2, 3]],
            Quad8 => &[[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
            Quad9 => &[
                [0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7],
                [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8],
            ],
            _ => &[],
        }
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ElementType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .iter()
            .copied()
            .find(|known| known.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
                Error::argument(
                    "the element type",
                    format!("\"{name}\" is none of {}", names.join(", ")),
                )
            })
    }
}
