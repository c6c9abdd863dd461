//! A mesh while it is being read.
//!
//! A file lists *cells*. Most become one element, but a polygon or a strip becomes several, and a
//! cell that has no element type becomes none. Readers give fields, sets and numbers by cell, and
//! the draft carries them over to the elements.

mod array;
mod attributes;
mod numbering;
mod partial;
mod polygon;

use std::collections::BTreeMap;

pub(crate) use array::{Array, SET_PREFIX, likely_kind, numbers_name};
use meshwright_mesh_core::{ElementType, Elements, Location, Mesh, Point, Ragged};
pub(crate) use numbering::Numbering;
pub(crate) use partial::PartialArrays;

use self::{attributes::Attributes, polygon::Polygons};
use crate::{
    Error, Limits, ReadOptions,
    error::Result,
    scan::{Cursor, Encoding},
};

/// More warnings than this are counted, not listed.
const MOST_WARNINGS: usize = 50;

pub(crate) struct Draft<'a> {
    options: &'a ReadOptions,
    file_bytes: usize,
    expanded_bytes: u64,
    next_report: usize,
    pub(crate) nodes: Vec<Point>,
    types: Vec<ElementType>,
    connectivity: Vec<u32>,
    cells: usize,
    /// The cells that did not become exactly one element, with how many they became.
    irregular: Vec<(usize, usize)>,
    polygons: Polygons,
    on_nodes: Attributes,
    on_cells: Attributes,
    left_out: BTreeMap<String, usize>,
    warnings: Vec<String>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(options: &'a ReadOptions, file_bytes: usize) -> Self {
        Self {
            options,
            file_bytes,
            expanded_bytes: 0,
            next_report: 0,
            nodes: Vec::new(),
            types: Vec::new(),
            connectivity: Vec::new(),
            cells: 0,
            irregular: Vec::new(),
            polygons: Polygons::default(),
            on_nodes: Attributes::default(),
            on_cells: Attributes::default(),
            left_out: BTreeMap::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn limits(&self) -> &'a Limits {
        &self.options.limits
    }

    /// Reports that reading has reached `position`, and checks the limits on what is there so far.
    pub(crate) fn report(&mut self, position: usize) -> Result<()> {
        self.next_report = position + (1 << 20);
        self.limits().check_nodes(self.nodes.len())?;
        self.limits().check_elements(self.types.len())?;
        self.report_from_thread(position)
    }

    /// Reports that reading has reached `position`, and no more.
    pub(crate) fn report_from_thread(&self, position: usize) -> Result<()> {
        let (done, total) = (position.min(self.file_bytes), self.file_bytes);
        Ok((self.options.progress).report("reading", done as u64, total as u64)?)
    }

    /// As [`report`](Self::report), but cheap enough to call for each line.
    #[inline]
    pub(crate) fn tick(&mut self, position: usize) -> Result<()> {
        if position < self.next_report {
            return Ok(());
        }
        self.report(position)
    }

    /// Counts an included file of `bytes` towards the size of the input.
    pub(crate) fn add_file(&mut self, bytes: usize) {
        self.file_bytes += bytes;
    }

    /// Accounts for `count` things of `size` bytes that the file gives in some shorthand.
    pub(crate) fn expand(&mut self, count: usize, size: usize) -> Result<()> {
        let bytes = (count as u64).saturating_mul(size as u64);
        self.expanded_bytes = self.expanded_bytes.saturating_add(bytes);
        self.limits()
            .check_expansion(self.file_bytes as u64, self.expanded_bytes)?;
        // An allocation that fails ends the process, so a large one is tried first.
        if bytes > 1 << 28 {
            let mut trial = Vec::<u8>::new();
            trial
                .try_reserve_exact(bytes as usize)
                .map_err(|cause| Error::reading(cause.into()))?;
            std::hint::black_box(trial);
        }
        Ok(())
    }

    /// Lengthens `values` to `length` with the NaN that marks missing ones.
    pub(crate) fn pad(&mut self, values: &mut Vec<f64>, length: usize) -> Result<()> {
        self.expand(length.saturating_sub(values.len()), size_of::<f64>())?;
        values.resize(length.max(values.len()), f64::NAN);
        Ok(())
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Counts more of the `things` that the mesh cannot hold.
    pub(crate) fn leave_out(&mut self, things: &str, count: usize) {
        match self.left_out.get_mut(things) {
            Some(total) => *total = total.saturating_add(count),
            None if count > 0 => drop(self.left_out.insert(things.to_owned(), count)),
            None => {}
        }
    }

    /// Reports what follows the last row that a header declares.
    pub(crate) fn leave_out_rest(&mut self, cursor: &mut Cursor) {
        if cursor.encoding != Encoding::Text {
            return self.leave_out("bytes after the last row", cursor.rest().trim_ascii().len());
        }
        let lines = std::iter::from_fn(|| cursor.word().map(|_| cursor.line()));
        self.leave_out("rows beyond those that the header declares", lines.count());
    }

    /// How many nodes or cells there are so far.
    pub(crate) fn count(&self, location: Location) -> usize {
        match location {
            Location::Node => self.nodes.len(),
            _ => self.cells,
        }
    }

    /// The nodes, the elements' types, and the elements' nodes end to end.
    pub(crate) fn parts(&mut self) -> (&[Point], &[ElementType], &mut [u32]) {
        (&self.nodes, &self.types, &mut self.connectivity)
    }

    /// The nodes of the elements that `cells` became.
    pub(crate) fn nodes_of_cells(&mut self, mut cells: Vec<u32>) -> Result<Vec<u32>> {
        self.expand(self.cells + self.connectivity.len(), size_of::<u32>())?;
        cells.sort_unstable();
        let (mut irregular, mut types) = (self.irregular.iter().peekable(), self.types.iter());
        let (mut nodes, mut start) = (Vec::new(), 0);
        for cell in 0..self.cells {
            let elements = irregular
                .next_if(|(at, _)| *at == cell)
                .map_or(1, |&(_, count)| count);
            let length: usize = types.by_ref().take(elements).map(|t| t.node_count()).sum();
            if cells.binary_search(&(cell as u32)).is_ok() {
                nodes.extend(&self.connectivity[start..start + length]);
            }
            start += length;
        }
        Ok(nodes)
    }

    /// How many cells there are so far.
    pub(crate) fn cells(&self) -> usize {
        self.cells
    }

    /// Makes room for `cells` that the file has been seen to have room for.
    pub(crate) fn reserve_cells(&mut self, cells: usize, nodes: usize) -> Result<()> {
        self.limits().check_elements(cells)?;
        self.types.reserve(cells);
        self.connectivity.reserve(nodes);
        Ok(())
    }

    /// Adds a cell that is one element.
    #[inline]
    pub(crate) fn element(&mut self, element_type: ElementType, nodes: &[u32]) {
        debug_assert_eq!(nodes.len(), element_type.node_count());
        self.types.push(element_type);
        self.connectivity.extend_from_slice(nodes);
        self.cells += 1;
    }

    /// Adds a cell whose first nodes make an element, or gives `None` if it has too few.
    pub(crate) fn element_of_leading(
        &mut self,
        element_type: ElementType,
        nodes: &[u32],
    ) -> Option<()> {
        self.element(element_type, nodes.get(..element_type.node_count())?);
        if nodes.len() > element_type.node_count() {
            self.leave_out(
                &format!("the further nodes of cells that are read as {element_type}"),
                1,
            );
        }
        Some(())
    }

    /// Adds cells that are one element each, from their nodes end to end.
    pub(crate) fn uniform(&mut self, element_type: ElementType, nodes: Vec<u32>) {
        let count = nodes.len() / element_type.node_count();
        self.types.resize(self.types.len() + count, element_type);
        self.cells += count;
        if self.connectivity.is_empty() {
            self.connectivity = nodes;
        } else {
            self.connectivity.extend(nodes);
        }
    }

    /// Adds a cell that is several elements, from their nodes end to end.
    fn split(&mut self, element_type: ElementType, nodes: impl Iterator<Item = u32>) {
        let before = self.connectivity.len();
        self.connectivity.extend(nodes);
        let count = (self.connectivity.len() - before) / element_type.node_count();
        self.types.resize(self.types.len() + count, element_type);
        if count != 1 {
            self.irregular.push((self.cells, count));
        }
        self.cells += 1;
    }

    /// Adds a cell that becomes no element, as one of the `things` that are left out.
    pub(crate) fn skip(&mut self, things: &str) {
        self.leave_out(things, 1);
        self.split(ElementType::Point1, std::iter::empty());
    }

    /// Adds a face with any number of corners. Their positions need not be known yet.
    #[inline]
    pub(crate) fn polygon(&mut self, corners: &[u32]) {
        match *corners {
            [a, b, c] => self.element(ElementType::Tri3, &[a, b, c]),
            [] => self.skip("faces without corners"),
            [_] | [_, _] => self.polyline(corners),
            [_, _, _, _] => self.element(ElementType::Quad4, corners),
            _ => {
                self.polygons.add(self.connectivity.len(), corners);
                let room = std::iter::repeat_n(corners[0], 3 * (corners.len() - 2));
                self.split(ElementType::Tri3, room);
            }
        }
    }

    pub(crate) fn polyline(&mut self, nodes: &[u32]) {
        match nodes {
            [] | [_] => self.points(nodes),
            _ => self.split(ElementType::Line2, nodes.windows(2).flatten().copied()),
        }
    }

    pub(crate) fn points(&mut self, nodes: &[u32]) {
        match nodes {
            [] => self.skip("cells without nodes"),
            _ => self.split(ElementType::Point1, nodes.iter().copied()),
        }
    }

    /// Adds triangle strips as one cell, without the flat triangles with which strips turn corners.
    pub(crate) fn strips<'n>(&mut self, strips: impl IntoIterator<Item = &'n [u32]>) {
        let triangles = (strips.into_iter())
            .flat_map(|nodes| nodes.array_windows().enumerate())
            .map(|(k, &[a, b, c])| if k % 2 == 0 { [a, b, c] } else { [b, a, c] })
            .filter(|[a, b, c]| a != b && b != c && c != a);
        let mut nodes = triangles.flatten().peekable();
        match nodes.peek() {
            Some(_) => self.split(ElementType::Tri3, nodes),
            None => self.skip("strips without a triangle"),
        }
    }

    pub(crate) fn on(&mut self, location: Location) -> &mut Attributes {
        match location {
            Location::Node => &mut self.on_nodes,
            _ => &mut self.on_cells,
        }
    }

    /// The mesh and the warnings.
    pub(crate) fn finish(mut self) -> Result<(Mesh, Vec<String>)> {
        if self.nodes.is_empty() {
            let skipped = self.left_out.keys().next();
            let hint = skipped.map_or(String::new(), |things| format!(", but it has {things}"));
            return Err(Error::invalid(format!("the file holds no nodes{hint}")));
        }
        let tangled = self.polygons.cut(&self.nodes, &mut self.connectivity)?;
        let mut warnings = self.warnings;
        if tangled > 0 {
            warnings.push(format!(
                "polygons that cross themselves were cut into triangles that may overlap ({tangled})"
            ));
        }
        for (things, count) in &self.left_out {
            warnings.push(format!("left out: {things} ({count})"));
        }
        let elements = to_elements(self.types, self.connectivity).map_err(Error::invalid)?;
        let mut mesh = Mesh::new(self.nodes, elements).map_err(Error::invalid)?;
        let copies = self.on_cells.bytes_per_row();
        let copied = (mesh.elements().len() as u64).saturating_mul(copies);
        if !self.irregular.is_empty() {
            (self.options.limits).check_expansion(self.file_bytes as u64, copied)?;
        }
        let on_elements = self.on_cells.spread(self.cells, &self.irregular)?;
        (self.on_nodes).attach(&mut mesh, Location::Node, &mut warnings)?;
        on_elements.attach(&mut mesh, Location::Element, &mut warnings)?;
        if warnings.len() > MOST_WARNINGS {
            let more = warnings.drain(MOST_WARNINGS..).len();
            warnings.push(format!("and {more} more warnings"));
        }
        Ok((mesh, warnings))
    }
}

fn to_elements(
    types: Vec<ElementType>,
    nodes: Vec<u32>,
) -> Result<Elements, meshwright_mesh_core::Error> {
    if let Some(&first) = types.first()
        && types.iter().fold(true, |all, &next| all & (next == first))
    {
        return Elements::uniform(first, nodes);
    }
    let mut offsets = Vec::with_capacity(types.len() + 1);
    offsets.push(0);
    offsets.extend(types.iter().scan(0, |end, element_type| {
        *end += element_type.node_count();
        Some(*end)
    }));
    Elements::from_parts(types, Ragged::from_parts(offsets, nodes)?)
}
