//! The keywords that give a data set's points and cells.

use meshwright_mesh_core::{ElementType, Point, Vector, check_finite};

use super::arrays::{start_data, take_numbers};
use crate::{
    Error, Place,
    draft::Draft,
    error::Result,
    scan::{Cursor, Numbers, Scalar},
    vtk::cells::{CellList, POLY_TYPES, to_codes},
};

const LISTS: [&[u8]; 5] = [
    b"vertices",
    b"lines",
    b"polygons",
    b"triangle_strips",
    b"cells",
];
const AXES: [&[u8]; 3] = [b"x_coordinates", b"y_coordinates", b"z_coordinates"];

/// What the keywords have given so far. They may come in any order.
#[derive(Default)]
pub(super) struct Geometry<'a> {
    /// Each of `LISTS`, with where it starts.
    lists: [Option<(CellList, Cursor<'a>)>; 5],
    codes: Option<Vec<u8>>,
    dimensions: Option<[usize; 3]>,
    axes: [Option<Vec<f64>>; 3],
    origin: Option<Vector>,
    spacing: Option<Vector>,
}

impl<'a> Geometry<'a> {
    /// Reads what follows `keyword`, and tells whether that is one of the geometry's.
    pub(super) fn read(
        &mut self,
        keyword: &[u8],
        cursor: &mut Cursor<'a>,
        draft: &mut Draft,
    ) -> Result<bool> {
        let start = cursor.clone();
        let placed = |error: Error| error.at(start.place());
        if let Some(which) = LISTS.iter().position(|&list| list == keyword) {
            let list = read_list(cursor).map_err(placed)?;
            if self.lists[which].replace((list, start.clone())).is_some() {
                return Err(start.error("these cells are given for a second time"));
            }
        } else if let Some(axis) = AXES.iter().position(|&axis| axis == keyword) {
            let count = cursor.text_count("the number of coordinates")?;
            self.axes[axis] = Some(take_numbers(cursor, [count, 1], "coordinates")?.into_values());
        } else {
            match keyword {
                b"points" if draft.nodes.is_empty() => {
                    let count = cursor.text_count("the number of points")?;
                    let numbers = take_numbers(cursor, [count, 3], "coordinates")?;
                    draft.nodes = numbers.into_points().map_err(placed)?;
                }
                b"cell_types" => {
                    let count = cursor.text_count("the number of cells")?;
                    start_data(cursor);
                    let numbers = Numbers::take(cursor, count, Scalar::I32, "cell types")?;
                    self.codes = Some(to_codes(&numbers).map_err(placed)?);
                }
                b"dimensions" => {
                    let mut next = || cursor.text_count("a dimension");
                    self.dimensions = Some([next()?, next()?, next()?]);
                }
                b"origin" => self.origin = Some(cursor.point_on_line()?.coords),
                b"spacing" | b"aspect_ratio" => self.spacing = Some(cursor.point_on_line()?.coords),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Adds the cells of a data set of this `kind`, in lower case.
    pub(super) fn finish(
        mut self,
        kind: &[u8],
        end: impl Fn() -> Place,
        draft: &mut Draft,
    ) -> Result<()> {
        let missing = |keyword| {
            Error::invalid(format!("the file is cut off: {keyword} is missing")).at(end())
        };
        if kind.starts_with(b"structured") || kind == b"rectilinear_grid" {
            let dimensions = self.dimensions.ok_or_else(|| missing("DIMENSIONS"))?;
            return self.finish_grid(dimensions, kind != b"structured_grid", draft);
        }
        if self.codes.is_some() && self.lists[4].is_none() {
            return Err(missing("CELLS"));
        }
        for (which, list) in self.lists.into_iter().enumerate() {
            let Some((list, start)) = list else { continue };
            let codes = match POLY_TYPES.get(which) {
                _ if list.len() == 0 => continue,
                Some(&code) => vec![code; list.len()],
                None => self.codes.take().ok_or_else(|| missing("CELL_TYPES"))?,
            };
            (list.check_nodes(&codes, draft.nodes.len()))
                .and_then(|()| list.add_to(&codes, 0, draft))
                .map_err(|error| error.at(start.place()))?;
        }
        Ok(())
    }

    fn finish_grid(
        self,
        dimensions: [usize; 3],
        is_implicit: bool,
        draft: &mut Draft,
    ) -> Result<()> {
        let count = dimensions
            .iter()
            .fold(1, |count: usize, &n| count.saturating_mul(n));
        draft.limits().check_nodes(count)?;
        let [nx, ny, _] = dimensions;
        let index = |node: usize| [node % nx, node / nx % ny, node / nx / ny];
        let fits = (self.axes.iter().zip(dimensions))
            .all(|(axis, n)| axis.as_ref().is_none_or(|axis| axis.len() == n));
        if count == 0 || !fits || (!is_implicit && count != draft.nodes.len()) {
            return Err(Error::invalid(format!(
                "the points do not fill the DIMENSIONS {dimensions:?}"
            )));
        }
        // Each node brings a hexahedron.
        draft.expand(count, size_of::<Point>() + 10 * size_of::<u32>())?;
        if is_implicit {
            let (origin, spacing) = (
                self.origin.unwrap_or_default(),
                self.spacing.unwrap_or(Vector::repeat(1.0)),
            );
            let coordinate = |axis: usize, at: usize| match &self.axes[axis] {
                Some(coordinates) => coordinates[at],
                None => origin[axis] + spacing[axis] * at as f64,
            };
            let point =
                |node| Point::from([0, 1, 2].map(|axis| coordinate(axis, index(node)[axis])));
            draft.nodes = (0..count).map(point).collect();
            check_finite(&draft.nodes).map_err(Error::invalid)?;
        }
        let axes: Vec<_> = (0..3).filter(|&axis| dimensions[axis] > 1).collect();
        let [u, v, w] = [0, 1, 2].map(|k| axes.get(k).map_or(0, |&axis| [1, nx, nx * ny][axis]));
        let element_type = [
            ElementType::Point1,
            ElementType::Line2,
            ElementType::Quad4,
            ElementType::Hex8,
        ][axes.len()];
        let steps = &[0, u, u + v, v, w, u + w, u + v + w, v + w][..element_type.node_count()];
        let firsts = (0..count).filter(|&node| {
            axes.iter()
                .all(|&axis| index(node)[axis] + 1 < dimensions[axis])
        });
        let nodes = firsts.flat_map(|first| steps.iter().map(move |step| (first + step) as u32));
        draft.uniform(element_type, nodes.collect());
        Ok(())
    }
}

/// Version 5 has arrays of offsets and of nodes. Earlier ones have each cell's length before it.
fn read_list(cursor: &mut Cursor) -> Result<CellList> {
    let count = cursor.text_count("the number of cells")?;
    let size = cursor.text_count("the size of the list of cells")?;
    start_data(cursor);
    let mut ahead = cursor.clone();
    if !ahead.take_keyword("offsets") {
        return CellList::from_lengths(
            &Numbers::take(cursor, size, Scalar::I32, "numbers of cells")?,
            count,
        );
    }
    *cursor = ahead;
    let offsets = take_numbers(cursor, [count, 1], "offsets")?;
    cursor.keyword("connectivity")?;
    let nodes = take_numbers(cursor, [size, 1], "nodes of cells")?;
    CellList::from_starts(&offsets, &nodes, u32::MAX as usize)
}
