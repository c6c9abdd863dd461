//! VTK's cell types, whose nodes are in the same order as those of our elements.

use meshwright_mesh_core::{
    ElementType::{self, *},
    Mesh,
};

use crate::{Error, draft::Draft, error::Result, output::Output, scan::Numbers};

const POLY_VERTEX: u8 = 2;
const POLY_LINE: u8 = 4;
const STRIP: u8 = 6;
const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;
pub(super) const POLYHEDRON: u8 = 42;

/// The types in the four lists of polygonal data, in the order in which cell data counts them.
pub(super) const POLY_TYPES: [u8; 4] = [POLY_VERTEX, POLY_LINE, POLYGON, STRIP];

#[rustfmt::skip]
const EXACT: [(u8, ElementType); 18] = [
    (5, Tri3), (10, Tet4), (12, Hex8), (9, Quad4), (1, Point1), (3, Line2), (13, Wedge6),
    (14, Pyramid5), (21, Line3), (22, Tri6), (23, Quad8), (24, Tet10), (25, Hex20), (26, Wedge15),
    (27, Pyramid13), (28, Quad9), (29, Hex27), (32, Wedge18),
];

/// VTK's number for the type, and how many of its nodes that has.
pub(super) fn cell_type(element_type: ElementType) -> (u8, usize) {
    let found = EXACT.iter().find(|(_, exact)| *exact == element_type);
    found.map_or_else(
        || cell_type(Pyramid13),
        |&(code, _)| (code, element_type.node_count()),
    )
}

pub(super) fn warn_of_missing_types(mesh: &Mesh, out: &mut Output) {
    if mesh.elements().types().contains(&Pyramid14) {
        out.warn("VTK has no pyramid14, so these are written as pyramid13");
    }
}

/// The element that the first nodes of a richer cell make.
fn leading_part(code: u8, nodes: usize) -> Option<ElementType> {
    Some(match (code, nodes) {
        (68, 3) => Line3,
        (34, _) | (69, 6 | 7) => Tri6,
        (70, 9) => Quad9,
        (71, 10 | 15) => Tet10,
        (33, _) => Hex20,
        (37, _) => Pyramid14,
        (35 | 68 | 75, _) => Line2,
        (69 | 76, _) => Tri3,
        (30 | 70 | 77, _) => Quad4,
        (71 | 78, _) => Tet4,
        (72 | 79, _) => Hex8,
        (31 | 73 | 80, _) => Wedge6,
        _ => return None,
    })
}

/// Cells as a file lists them.
pub(super) struct CellList {
    /// Where each cell's nodes end.
    ends: Vec<usize>,
    nodes: Vec<u32>,
}

impl CellList {
    /// From VTK's two arrays, in a piece of `node_count` nodes.
    pub(super) fn from_offsets(
        offsets: &Numbers,
        nodes: &Numbers,
        node_count: usize,
    ) -> Result<Self> {
        let total = nodes.len();
        let ends: Vec<usize> = offsets.to_indices(total + 1).map_err(|(at, offset)| {
            Error::invalid(format!(
                "offset {at} is {offset}, but the cells have only {total} nodes in all"
            ))
        })?;
        if !ends.is_sorted() || ends.last().copied().unwrap_or(0) != total {
            return Err(Error::invalid(format!(
                "the offsets of the cells must rise to {total}, the number of their nodes"
            )));
        }
        let nodes = nodes.to_indices(node_count).map_err(|(at, node)| {
            out_of_range(ends.partition_point(|&end| end <= at), node, node_count)
        })?;
        Ok(Self { ends, nodes })
    }

    /// As [`from_offsets`](Self::from_offsets), where the offsets start with a 0.
    pub(super) fn from_starts(
        offsets: &Numbers,
        nodes: &Numbers,
        node_count: usize,
    ) -> Result<Self> {
        let mut list = Self::from_offsets(offsets, nodes, node_count)?;
        if !list.ends.is_empty() && list.ends.remove(0) != 0 {
            return Err(Error::invalid("the offsets of the cells must start with 0"));
        }
        Ok(list)
    }

    /// From `count` cells that each have their length before their nodes.
    pub(super) fn from_lengths(values: &Numbers, count: usize) -> Result<Self> {
        let mismatch = || {
            Error::invalid(format!(
                "the {} numbers do not make {count} cells",
                values.len()
            ))
        };
        let values: Vec<u32> = (values.to_indices(u32::MAX as usize))
            .map_err(|(_, value)| Error::invalid(format!("{value} is no index of a node")))?;
        let (mut ends, mut nodes, mut rest) = (Vec::new(), Vec::new(), &values[..]);
        while let [length, after @ ..] = rest {
            let (cell, after) = after
                .split_at_checked(*length as usize)
                .ok_or_else(mismatch)?;
            nodes.extend_from_slice(cell);
            ends.push(nodes.len());
            rest = after;
        }
        (ends.len() == count)
            .then_some(Self { ends, nodes })
            .ok_or_else(mismatch)
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.nodes[start..end])
    }

    /// Checks the nodes of a list [`from_lengths`](Self::from_lengths). A polyhedron has counts
    /// among its nodes.
    pub(super) fn check_nodes(&self, codes: &[u8], node_count: usize) -> Result<()> {
        for (cell, (nodes, &code)) in self.iter().zip(codes).enumerate() {
            if let Some(&node) = nodes.iter().find(|&&node| node as usize >= node_count)
                && code != POLYHEDRON
            {
                return Err(out_of_range(cell, node.into(), node_count));
            }
        }
        Ok(())
    }

    /// Adds the cells, which have the types `codes`, with their nodes counted from `first_node`.
    pub(super) fn add_to(
        mut self,
        codes: &[u8],
        first_node: usize,
        draft: &mut Draft,
    ) -> Result<()> {
        if codes.len() != self.len() {
            let (types, cells) = (codes.len(), self.len());
            return Err(Error::invalid(format!(
                "there are {cells} cells, but {types} cell types"
            )));
        }
        if first_node > 0 {
            self.nodes
                .iter_mut()
                .for_each(|node| *node += first_node as u32);
        }
        if let Some(element_type) = self.only_type(codes) {
            draft.uniform(element_type, self.nodes);
            return Ok(());
        }
        draft.reserve_cells(self.len(), self.nodes.len())?;
        for (cell, (nodes, &code)) in self.iter().zip(codes).enumerate() {
            add_cell(code, nodes, draft).map_err(|needed| {
                let found = nodes.len();
                Error::invalid(format!(
                    "cell {cell} has {found} nodes, but its type {code} has {needed}"
                ))
            })?;
        }
        Ok(())
    }

    fn only_type(&self, codes: &[u8]) -> Option<ElementType> {
        let (&code, &width) = codes.first().zip(self.ends.first())?;
        let element_type = if (code, width) == (POLYGON, 3) {
            Tri3
        } else {
            exact_type(code)?
        };
        let same_width = self
            .ends
            .array_windows()
            .fold(true, |all, [a, b]| all & (b - a == width));
        let same_code = codes.iter().fold(true, |all, &other| all & (other == code));
        (same_width && same_code && width == element_type.node_count()).then_some(element_type)
    }
}

fn out_of_range(cell: usize, node: f64, count: usize) -> Error {
    Error::invalid(format!(
        "cell {cell} uses node {node}, which is out of range: there are {count} nodes, counted from 0"
    ))
}

fn exact_type(code: u8) -> Option<ElementType> {
    EXACT
        .iter()
        .find(|(known, _)| *known == code)
        .map(|&(_, exact)| exact)
}

/// Fails with the number of nodes that the cell should have.
fn add_cell(code: u8, nodes: &[u32], draft: &mut Draft) -> Result<(), usize> {
    match (code, exact_type(code), nodes) {
        (_, Some(exact), _) if nodes.len() != exact.node_count() => return Err(exact.node_count()),
        (_, Some(exact), _) => draft.element(exact, nodes),
        (POLY_VERTEX, ..) => draft.points(nodes),
        (POLY_LINE, ..) => draft.polyline(nodes),
        (STRIP, ..) => draft.strips([nodes]),
        (POLYGON, ..) => draft.polygon(nodes),
        (PIXEL, _, &[a, b, c, d]) => draft.element(Quad4, &[a, b, d, c]),
        (PIXEL, ..) => return Err(4),
        (VOXEL, _, &[a, b, c, d, e, f, g, h]) => draft.element(Hex8, &[a, b, d, c, e, f, h, g]),
        (VOXEL, ..) => return Err(8),
        (0, ..) => draft.skip("empty cells"),
        (POLYHEDRON, ..) => draft.skip("polyhedra"),
        _ => match leading_part(code, nodes.len()) {
            Some(part) => draft
                .element_of_leading(part, nodes)
                .ok_or(part.node_count())?,
            None => draft.skip(&format!("cells of VTK type {code}")),
        },
    }
    Ok(())
}

/// The numbers as cell types.
pub(super) fn to_codes(numbers: &Numbers) -> Result<Vec<u8>> {
    (numbers.to_indices(256)).map_err(|(cell, code)| {
        Error::invalid(format!(
            "cell {cell} has the type {code}, which VTK does not have"
        ))
    })
}
