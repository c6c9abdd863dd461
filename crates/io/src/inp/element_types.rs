//! The solvers' names for element types, and their node orders.

use meshwright_mesh_core::ElementType::{self, *};

/// Families whose names go on with their number of nodes, by dimension.
#[rustfmt::skip]
const FAMILIES: [(usize, &[&str]); 3] = [
    (3, &["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "EMC3D", "FC3D", "F3D", "Q3D", "QEC3D", "COH3D",
        "GK3D", "CIN3D", "SC", "CSS", "DC3DE"]),
    (2, &["S", "STRI", "DS", "M3D", "R3D", "SFM3D", "CPS", "CPE", "CPEG", "CAX", "CGAX", "DC2D",
        "DCC2D", "DCAX", "DCCAX", "AC2D", "ACAX", "COH2D", "COHAX", "WARP2D", "CINPE", "CINPS",
        "CINAX", "EMC2D"]),
    (1, &["T2D", "T3D", "R2D", "RB2D", "RB3D", "RAX", "DC1D", "DCC1D", "AC1D", "CONN2D", "CONN3D",
        "SPRING", "DASHPOT"]),
];
/// Families of lines whose names go on with the order, after the dimension if they have two digits.
const BEAMS: [&str; 9] = [
    "B", "PIPE", "ELBOW", "SAX", "DSAX", "MAX", "MGAX", "SFMAX", "SFMGAX",
];

/// The shape of the type `name`, which is in upper case.
pub(super) fn from_name(name: &str) -> Option<ElementType> {
    match name {
        "MASS" | "ROTARYI" | "HEATCAP" | "SPRING1" | "DASHPOT1" | "DCOUP2D" | "DCOUP3D"
        | "PD3D" | "PC3D" => {
            return Some(Point1);
        }
        "SPRINGA" | "DASHPOTA" | "GAPUNI" | "GAPCYL" | "GAPSPHER" | "JOINTC" | "FRAME2D"
        | "FRAME3D" => {
            return Some(Line2);
        }
        // Gaskets along a line, whose nodes make no solid.
        "GK3D4L" | "GK3D4LN" | "GK3D6L" | "GK3D6LN" => return None,
        "STRI65" => return Some(Tri6),
        "D" => return Some(Line3),
        _ => {}
    }
    let number_after = |family: &&str| {
        let rest = name.strip_prefix(family)?;
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<usize>()
            .ok()
    };
    if let Some(number) = BEAMS.iter().find_map(number_after) {
        return Some(if number % 10 == 2 { Line3 } else { Line2 });
    }
    let (dimension, nodes) = FAMILIES
        .iter()
        .find_map(|(of, families)| Some((*of, families.iter().find_map(number_after)?)))?;
    let mut shapes = ElementType::ALL.iter().copied();
    shapes.find(|&shape| {
        shape.dimension() == dimension
            && shape.node_count() == nodes
            && written_as(shape).1 == shape
    })
}

/// The usual name for the shape, and the shape that this name has, which may lack some nodes.
pub(super) fn written_as(shape: ElementType) -> (&'static str, ElementType) {
    let name = match shape {
        Point1 => "MASS",
        Line2 => "B31",
        Line3 => "B32",
        Tri3 => "S3",
        Tri6 => "STRI65",
        Quad4 => "S4",
        Quad8 => "S8R",
        Quad9 => "S9R5",
        Tet4 => "C3D4",
        Tet10 => "C3D10",
        Pyramid5 => "C3D5",
        Wedge6 => "C3D6",
        Wedge15 => "C3D15",
        Wedge18 => return written_as(Wedge15),
        Hex8 => "C3D8",
        Hex20 => "C3D20",
        Hex27 => "C3D27",
        _ => return written_as(shape.first_order()),
    };
    (name, shape)
}

/// The deck's node `i` is our node `order(..)[i]`.
#[rustfmt::skip]
pub(super) fn order(shape: ElementType) -> &'static [u8] {
    let order: &[u8] = match shape {
        Line3 => &[0, 2, 1],
        _ => &[
            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19,
            26, 24, 25, 22, 21, 23, 20,
        ],
    };
    &order[..shape.node_count()]
}
