use meshwright_mesh_core::{ElementType, Location, Point};

use super::header::{self, Property, Table};
use crate::{
    Error, columns,
    draft::{Array, Draft, PartialArrays},
    error::Result,
    scan::{Cursor, Encoding, Scalar},
};

pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let mut cursor = Cursor::new(bytes);
    let header = header::read(&mut cursor)?;
    let mut vertices = header.tables.iter().filter(|table| table.name == "vertex");
    let (Some(vertices), None) = (vertices.next(), vertices.next()) else {
        return Err(Error::invalid(
            "the header must declare one element named vertex",
        ));
    };
    let (mut on_nodes, mut on_cells) = (Vec::new(), PartialArrays::default());
    for table in &header.tables {
        let first_cell = draft.cells();
        let mut reader = TableReader::new(table, vertices.rows, &cursor)?;
        reader.read(&mut cursor, draft)?;
        match reader.content {
            Content::Vertices => on_nodes = reader.into_columns(draft),
            Content::Other => draft.leave_out(&format!("{:?} elements", table.name), table.rows),
            _ => (reader.into_columns(draft).into_iter())
                .try_for_each(|column| on_cells.add(column, first_cell, draft))?,
        }
    }
    let on_cells = on_cells.finish(draft.cells(), draft)?;
    for (location, columns) in [(Location::Node, on_nodes), (Location::Element, on_cells)] {
        let notes = header.notes.iter().filter(|note| note.location == location);
        draft.on(location).arrays = columns::join(columns, notes);
    }
    draft.leave_out_rest(&mut cursor);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Vertices,
    Faces,
    Strips,
    Edges,
    Other,
}

/// What becomes of a property.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate(usize),
    /// The list of a cell's nodes, or one node of an edge.
    Nodes,
    Column,
    Skipped,
}

struct TableReader<'a> {
    table: &'a Table,
    content: Content,
    roles: Vec<Role>,
    columns: Vec<Vec<f64>>,
    node_count: usize,
    cell: Vec<u32>,
    /// Whether the rows have more values than the header declares, once the first has shown it.
    rows_are_long: Option<bool>,
}

/// Stands for the -1 that separates triangle strips.
const RESTART: u32 = u32::MAX;

impl<'a> TableReader<'a> {
    fn new(table: &'a Table, node_count: usize, cursor: &Cursor) -> Result<Self> {
        let of = |p: &Property| {
            if p.length.is_some() {
                Role::Skipped
            } else {
                Role::Column
            }
        };
        let mut roles: Vec<_> = table.properties.iter().map(of).collect();
        let mut assign = |names: &[&str], is_list, role| match table.find(names, is_list) {
            Some(at) => {
                roles[at] = role;
                Ok(())
            }
            None => Err(Error::invalid(format!(
                "the element {} has no property {}",
                table.name, names[0]
            ))),
        };
        let corners = ["vertex_indices", "vertex_index"];
        let content = match table.name.as_str() {
            _ if table.rows == 0 => Content::Other,
            "vertex" => {
                assign(&["x"], false, Role::Coordinate(0))?;
                assign(&["y"], false, Role::Coordinate(1))?;
                // A drawing in the plane has no z.
                assign(&["z"], false, Role::Coordinate(2)).ok();
                Content::Vertices
            }
            "face" => assign(&corners, true, Role::Nodes).map(|()| Content::Faces)?,
            "tristrips" => assign(&corners, true, Role::Nodes).map(|()| Content::Strips)?,
            "edge" if assign(&corners, true, Role::Nodes).is_ok() => Content::Edges,
            "edge"
                if ["vertex1", "vertex2"]
                    .iter()
                    .all(|end| assign(&[end], false, Role::Nodes).is_ok()) =>
            {
                Content::Edges
            }
            _ => Content::Other,
        };
        if content == Content::Other {
            roles.fill(Role::Skipped);
        }
        let sizes =
            (table.properties.iter()).map(|p| cursor.least_size(p.length.unwrap_or(p.scalar)));
        cursor.check_room(
            table.rows,
            sizes.sum(),
            &format!("{:?} elements", table.name),
        )?;
        Ok(Self {
            table,
            content,
            columns: vec![Vec::new(); roles.len()],
            roles,
            node_count,
            cell: Vec::new(),
            rows_are_long: None,
        })
    }

    fn read(&mut self, cursor: &mut Cursor, draft: &mut Draft) -> Result<()> {
        let mut rows = self.table.rows;
        match self.content {
            _ if self.roles.is_empty() => return Ok(()),
            Content::Vertices => {
                draft.limits().check_nodes(rows)?;
                draft.nodes.reserve(rows);
            }
            Content::Other => {}
            _ => draft.reserve_cells(rows, 0)?,
        }
        if self.content == Content::Faces {
            rows -= self.read_plain_triangles(cursor, draft);
        }
        for _ in 0..rows {
            draft.tick(cursor.position())?;
            let point = self.read_row(cursor)?;
            match self.content {
                Content::Vertices => draft.nodes.push(cursor.finite(point)?),
                Content::Faces => draft.polygon(&self.cell),
                Content::Strips => draft.strips(self.cell.split(|&node| node == RESTART)),
                Content::Edges => draft.polyline(&self.cell),
                Content::Other => {}
            }
        }
        Ok(())
    }

    /// Takes as many faces as it can in the layout that nearly all large files have, and counts
    /// them. It stops before a face that is no triangle or has a fault.
    fn read_plain_triangles(&self, cursor: &mut Cursor, draft: &mut Draft) -> usize {
        let (Encoding::LittleEndian, [list]) = (cursor.encoding, &self.table.properties[..]) else {
            return 0;
        };
        if list.length != Some(Scalar::U8) || !matches!(list.scalar, Scalar::I32 | Scalar::U32) {
            return 0;
        }
        let rows = cursor.rest().as_chunks::<13>().0;
        let rows = &rows[..rows.len().min(self.table.rows)];
        let mut triangles = Vec::with_capacity(rows.len());
        triangles.extend(rows.iter().map_while(|[length, corners @ ..]| {
            let corners = corners.as_chunks().0;
            let corners = [0, 1, 2].map(|k| u32::from_le_bytes(corners[k]));
            (*length == 3
                && corners
                    .iter()
                    .all(|&node| (node as usize) < self.node_count))
            .then_some(corners)
        }));
        let count = triangles.len();
        cursor.seek(cursor.position() + 13 * count);
        draft.uniform(ElementType::Tri3, triangles.into_flattened());
        count
    }

    #[inline]
    fn read_row(&mut self, cursor: &mut Cursor) -> Result<Point> {
        let mut point = Point::origin();
        self.cell.clear();
        let row = cursor.rest();
        for (at, property) in self.table.properties.iter().enumerate() {
            let scalar = property.scalar;
            let length = match property.length {
                Some(length) => cursor.count(length, "the length of a list")?,
                None => 1,
            };
            for _ in 0..length {
                match self.roles[at] {
                    Role::Coordinate(axis) => point[axis] = cursor.value(scalar, "a coordinate")?,
                    Role::Nodes => self.cell.push(self.read_node(scalar, cursor)?),
                    Role::Column => self.columns[at].push(cursor.value(scalar, "a value")?),
                    Role::Skipped => drop(cursor.value(scalar, "a value")?),
                }
            }
        }
        if cursor.encoding == Encoding::Text {
            self.end_line(&row[..row.len() - cursor.rest().len()], cursor)?;
        }
        Ok(point)
    }

    /// Some programs write values that they do not declare, but then on every line. A `row` that
    /// ran on into the middle of another line was too short.
    fn end_line(&mut self, row: &[u8], cursor: &mut Cursor) -> Result<()> {
        let is_long = !cursor.at_line_end();
        let ran_on = is_long && memchr::memchr2(b'\n', b'\r', row.trim_ascii_start()).is_some();
        if ran_on || is_long != *self.rows_are_long.get_or_insert(is_long) {
            let name = &self.table.name;
            return Err(cursor.error(format!(
                "the values here do not match the properties that the header gives each {name}"
            )));
        }
        if is_long {
            cursor.line();
        }
        Ok(())
    }

    #[inline]
    fn read_node(&self, scalar: Scalar, cursor: &mut Cursor) -> Result<u32> {
        match cursor.value(scalar, "a vertex index")? {
            -1.0 if self.content == Content::Strips => Ok(RESTART),
            index => cursor.node_index(index, self.node_count),
        }
    }

    fn into_columns(self, draft: &mut Draft) -> Vec<Array> {
        let mut columns = Vec::new();
        if self.rows_are_long == Some(true) {
            let name = &self.table.name;
            draft.warn(format!(
                "each {name} has more values than the header declares, so its fields are left out"
            ));
            return columns;
        }
        for ((property, role), values) in self
            .table
            .properties
            .iter()
            .zip(self.roles)
            .zip(self.columns)
        {
            match role {
                Role::Column => {
                    columns.push(Array::new(&property.name, property.scalar, 1, values))
                }
                Role::Skipped => {
                    let things =
                        format!("{:?} lists of {} elements", property.name, self.table.name);
                    draft.leave_out(&things, self.table.rows);
                }
                _ => {}
            }
        }
        columns
    }
}
