use meshwright_mesh_core::{FieldKind, Location};

use super::corner_values::CornerValues;
use crate::{
    columns::{COLOR, NORMAL},
    draft::{Array, Draft},
    error::Result,
    scan::{Cursor, parse_integer, quoted, to_name, words},
};

pub(crate) fn read(text: &[u8], draft: &mut Draft) -> Result<()> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        draft,
        cell: Vec::new(),
        colors: Vec::new(),
        normals: CornerValues::new(3),
        texture: CornerValues::new(2),
        groups: Default::default(),
        farthest: (0, 0),
    };
    while let Some(keyword) = reader.cursor.word() {
        reader.statement(keyword)?;
        reader.draft.tick(reader.cursor.position())?;
    }
    reader.finish()
}

/// The sets that cells are going into, and the first cell that did.
#[derive(Default)]
struct Group {
    names: Vec<String>,
    first_cell: usize,
}

struct Reader<'a, 'b> {
    cursor: Cursor<'a>,
    draft: &'a mut Draft<'b>,
    cell: Vec<u32>,
    colors: Vec<f64>,
    normals: CornerValues,
    texture: CornerValues,
    /// From the latest `g`, `o` and `usemtl`.
    groups: [Group; 3],
    /// The highest vertex that was used before it was given, counted from 1, and where.
    farthest: (i64, usize),
}

impl Reader<'_, '_> {
    #[inline]
    fn statement(&mut self, keyword: &[u8]) -> Result<()> {
        match keyword {
            b"v" | b"V" => self.vertex()?,
            b"f" | b"F" | b"fo" => {
                self.corners(3)?;
                self.draft.polygon(&self.cell);
            }
            b"l" | b"L" => {
                self.corners(2)?;
                self.draft.polyline(&self.cell);
            }
            b"p" | b"P" => {
                self.corners(1)?;
                self.draft.points(&self.cell);
            }
            b"vn" | b"VN" => read_row(&mut self.cursor, &mut self.normals, 3)?,
            b"vt" | b"VT" => read_row(&mut self.cursor, &mut self.texture, 1)?,
            _ => self.other_statement(keyword)?,
        }
        Ok(())
    }

    fn other_statement(&mut self, keyword: &[u8]) -> Result<()> {
        if !keyword[0].is_ascii_alphabetic()
            || !keyword
                .iter()
                .all(|&b| b.is_ascii_alphanumeric() || b == b'_')
        {
            return Err(self.cursor.expected("an OBJ statement", Some(keyword)));
        }
        let names: Vec<_> = std::iter::from_fn(|| self.cursor.word_on_line()).collect();
        let line = names.join(&b' ');
        let whole = |prefix| (!line.is_empty()).then(|| format!("{prefix}{}", to_name(&line)));
        match &keyword.to_ascii_lowercase()[..] {
            b"g" => {
                let names = words(&line).filter(|&name| name != b"default");
                self.start_group(0, names.map(to_name).collect())?;
            }
            b"o" => self.start_group(1, whole("").into_iter().collect())?,
            b"usemtl" => self.start_group(2, whole("material:").into_iter().collect())?,
            // These only say how to shade.
            b"s" | b"mtllib" | b"usemap" | b"maplib" => {}
            _ => (self.draft).leave_out(&format!("{} statements", quoted(keyword)), 1),
        }
        Ok(())
    }

    fn start_group(&mut self, which: usize, names: Vec<String>) -> Result<()> {
        let first_cell = self.draft.cells();
        let ended = std::mem::replace(&mut self.groups[which], Group { names, first_cell });
        let cells = ended.first_cell as u32..first_cell as u32;
        for name in ended.names.iter().filter(|_| !cells.is_empty()) {
            self.draft.expand(cells.len(), size_of::<u32>())?;
            self.draft
                .on(Location::Element)
                .set(name)
                .extend(cells.clone());
        }
        Ok(())
    }

    #[inline]
    fn vertex(&mut self) -> Result<()> {
        let point = self.cursor.point_on_line()?;
        let (mut extra, mut count) = ([0.0; 4], 0);
        while !self.cursor.at_line_end() {
            extra[count.min(3)] = self.cursor.float("a weight or a colour")?;
            count += 1;
        }
        if count == 3 || count == 4 {
            self.colors.resize(3 * self.draft.nodes.len(), f64::NAN);
            self.colors.extend(&extra[..3]);
        }
        if !matches!((count, extra), (0 | 3, _) | (1, [1.0, ..]) | (4, [.., 1.0])) {
            (self.draft).leave_out("numbers after a vertex's position and colour", 1);
        }
        self.draft.nodes.push(point);
        Ok(())
    }

    /// Reads the nodes of a cell that needs at least `fewest`.
    #[inline]
    fn corners(&mut self, fewest: usize) -> Result<()> {
        self.cell.clear();
        while !self.cursor.at_line_end() {
            let node = match self.cursor.plain_integer() {
                Some(index) => self.node(index)?,
                None => self.corner_with_slashes()?,
            };
            self.cell.push(node);
        }
        if self.cell.len() < fewest {
            return Err(self.cursor.expected("a vertex index", None));
        }
        Ok(())
    }

    fn corner_with_slashes(&mut self) -> Result<u32> {
        let word = self.cursor.word_on_line().unwrap_or_default();
        let mut parts = word.splitn(3, |&byte| byte == b'/');
        let mut next = || match parts.next() {
            None | Some([]) => Some(0),
            Some(part) => parse_integer(part),
        };
        let (Some(vertex), Some(texture), Some(normal)) = (next(), next(), next()) else {
            return Err(self
                .cursor
                .expected("a corner such as 7, 7/2, 7//3 or 7/2/3", Some(word)));
        };
        let node = self.node(vertex)?;
        for (index, list) in [(texture, &mut self.texture), (normal, &mut self.normals)] {
            if index != 0 {
                let row = if index > 0 {
                    index - 1
                } else {
                    index + list.len() as i64
                };
                list.uses.push([node, row.try_into().unwrap_or(u32::MAX)]);
            }
        }
        Ok(node)
    }

    #[inline]
    fn node(&mut self, index: i64) -> Result<u32> {
        let count = self.draft.nodes.len() as i64;
        if index > count && index > self.farthest.0 {
            self.farthest = (index, self.cursor.position());
        }
        match index {
            1.. => Ok((index - 1) as u32),
            ..=-1 if index + count >= 0 => Ok((index + count) as u32),
            _ => Err(self.out_of_range(index)),
        }
    }

    fn out_of_range(&self, index: i64) -> crate::Error {
        let count = self.draft.nodes.len();
        self.cursor.error(format!(
            "vertex index {index} is out of range: there are {count} vertices, counted from 1"
        ))
    }

    fn finish(mut self) -> Result<()> {
        let (index, position) = self.farthest;
        if index > self.draft.nodes.len() as i64 {
            self.cursor.seek(position);
            return Err(self.out_of_range(index));
        }
        (0..self.groups.len()).try_for_each(|which| self.start_group(which, Vec::new()))?;
        if !self.colors.is_empty() {
            self.colors.resize(3 * self.draft.nodes.len(), f64::NAN);
            let mut colors = Array::of_kind(COLOR, FieldKind::Color, 3, self.colors);
            colors.scale_color();
            self.draft.on(Location::Node).arrays.push(colors);
        }
        (self.normals).finish(NORMAL, FieldKind::Normal, "normals", self.draft);
        (self.texture).finish("uv", FieldKind::Plain, "texture coordinates", self.draft);
        Ok(())
    }
}

/// Reads a row that has at least `fewest` numbers. Absent ones are 0, and further ones unused.
fn read_row(cursor: &mut Cursor, list: &mut CornerValues, fewest: usize) -> Result<()> {
    let start = list.values.len();
    while !cursor.at_line_end() {
        list.values.push(cursor.float("a number")?);
    }
    if list.values.len() < start + fewest {
        return Err(cursor.expected("a number", None));
    }
    list.values.resize(start + list.width, 0.0);
    Ok(())
}
