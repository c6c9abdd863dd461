use meshwright_mesh_core::Location;

use super::{
    NOTES,
    arrays::{DataType, start_data, take_contents},
    geometry::Geometry,
};
use crate::{
    draft::{Array, Draft},
    error::Result,
    note::{self, Note, unescape},
    scan::{Cursor, Encoding, Numbers, Scalar, to_name, words},
    vtk::{GENERATOR, attribute},
};

/// Reads the file, and tells whether we wrote it.
pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<bool> {
    let mut cursor = Cursor::new(bytes);
    let is_ours = read_header(&mut cursor)?;
    let word = cursor.word();
    let kind = word.unwrap_or_default().to_ascii_lowercase();
    let kinds = [
        "polydata",
        "unstructured_grid",
        "structured_grid",
        "structured_points",
        "rectilinear_grid",
    ];
    if !kinds.iter().any(|known| known.as_bytes() == kind) {
        return Err(cursor.expected("a kind of data set such as POLYDATA", word));
    }
    let mut geometry = Geometry::default();
    let mut reader = Reader {
        cursor,
        draft,
        section: None,
        sections: Vec::new(),
        notes: Vec::new(),
    };
    while let Some(word) = reader.cursor.word() {
        reader.draft.report(reader.cursor.position())?;
        let keyword = word.to_ascii_lowercase();
        if !geometry.read(&keyword, &mut reader.cursor, reader.draft)?
            && !reader.data(&to_name(&keyword))?
        {
            return Err(reader.cursor.expected("a VTK keyword", Some(word)));
        }
    }
    geometry.finish(&kind, || reader.cursor.place(), reader.draft)?;
    for (location, rows, start) in reader.sections {
        let count = reader.draft.count(location);
        if rows != count {
            return Err(start.error(format!(
                "there is data for {rows} {location}s, but the file has {count}"
            )));
        }
    }
    note::apply(&reader.notes, reader.draft);
    Ok(is_ours)
}

/// Reads as far as `DATASET`, and tells whether the title is ours.
fn read_header(cursor: &mut Cursor) -> Result<bool> {
    let first = std::iter::from_fn(|| cursor.line()).find(|line| !line.trim_ascii().is_empty());
    let first = first.unwrap_or_default();
    if memchr::memmem::find(&first.to_ascii_lowercase(), b"vtk").is_none() {
        return Err(cursor.expected("\"# vtk DataFile Version\"", Some(first)));
    }
    // The title may be any text, or absent, so the words after it are sought.
    let mut is_ours = false;
    for _ in 0..3 {
        for (keyword, encoding) in [("ascii", Encoding::Text), ("binary", Encoding::BigEndian)] {
            let mut ahead = cursor.clone();
            if ahead.take_keyword(keyword) && ahead.take_keyword("dataset") {
                *cursor = ahead;
                cursor.encoding = encoding;
                return Ok(is_ours);
            }
        }
        cursor.at_end();
        is_ours = cursor
            .line()
            .is_some_and(|title| title.trim_ascii() == GENERATOR.as_bytes());
    }
    Err(cursor.error("the header needs a title, then ASCII or BINARY, then DATASET"))
}

struct Reader<'a, 'b, 'c> {
    cursor: Cursor<'a>,
    draft: &'b mut Draft<'c>,
    /// What the arrays belong to, and how many rows they have. `None` for the whole data set.
    section: Option<(Location, usize)>,
    sections: Vec<(Location, usize, Cursor<'a>)>,
    notes: Vec<Note>,
}

impl Reader<'_, '_, '_> {
    /// Reads what follows `keyword`, and tells whether that is one for data.
    fn data(&mut self, keyword: &str) -> Result<bool> {
        match (keyword, self.section) {
            ("point_data" | "cell_data", _) => {
                let location = if keyword == "point_data" {
                    Location::Node
                } else {
                    Location::Element
                };
                let rows = self.cursor.text_count("a count")?;
                self.section = Some((location, rows));
                self.sections.push((location, rows, self.cursor.clone()));
            }
            ("field", _) => {
                self.cursor.word();
                (0..self.cursor.text_count("the number of arrays")?)
                    .try_for_each(|_| self.field_array())?;
            }
            ("lookup_table", _) => {
                self.cursor.word();
                let colors = self.cursor.text_count("the number of colours")?;
                start_data(&mut self.cursor);
                Numbers::take(
                    &mut self.cursor,
                    colors.saturating_mul(4),
                    Scalar::U8,
                    "colour values",
                )?;
                self.draft.leave_out("lookup tables", 1);
            }
            (_, Some((location, rows))) => return self.attribute(keyword, location, rows),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn attribute(&mut self, role: &str, location: Location, rows: usize) -> Result<bool> {
        let width = match role {
            "scalars" | "global_ids" | "pedigree_ids" | "edge_flags" => Some(1),
            "vectors" | "normals" => Some(3),
            "tensors6" => Some(6),
            "tensors" => Some(9),
            "color_scalars" | "texture_coordinates" => None,
            _ => return Ok(false),
        };
        let name = self.name();
        let cursor = &mut self.cursor;
        let mut components =
            width.map_or_else(|| cursor.text_count("the number of components"), Ok)?;
        let data_type = match (role, cursor.encoding) {
            ("color_scalars", Encoding::Text) => DataType::Number(Scalar::F32),
            ("color_scalars", _) => DataType::Number(Scalar::U8),
            _ => DataType::take(cursor)?,
        };
        if role == "scalars" {
            if !cursor.at_line_end() && cursor.rest()[0].is_ascii_digit() {
                components = cursor.text_count("the number of components")?;
            }
            let mut ahead = cursor.clone();
            if ahead.take_keyword("lookup_table") {
                ahead.word_on_line();
                *cursor = ahead;
            }
        }
        if let Some(mut array) = self.array(&name, data_type, [rows, components])? {
            attribute::apply_role(&mut array, role);
            self.draft.on(location).arrays.push(array);
            if role == "global_ids" {
                attribute::take_global_ids(&name, location, self.draft);
            }
        }
        Ok(true)
    }

    /// The next word, which may start with `#` if the rest of its line describes an array.
    fn name(&mut self) -> String {
        let rest = self.cursor.rest().trim_ascii_start();
        let line = Cursor::new(rest).line().unwrap_or_default();
        let is_array = words(line)
            .skip(1)
            .take(3)
            .any(|word| DataType::parse(word).is_some());
        if let Some(name @ [b'#', _, ..]) = words(line).next().filter(|_| is_array) {
            self.cursor
                .seek(self.cursor.position() + self.cursor.rest().len() - rest.len() + name.len());
            return unescape(name);
        }
        unescape(self.cursor.word().unwrap_or_default())
    }

    fn field_array(&mut self) -> Result<()> {
        let name = self.name();
        if name == "NULL_ARRAY" {
            return Ok(());
        }
        let components = self.cursor.text_count("the number of components")?;
        let rows = self.cursor.text_count("the number of tuples")?;
        let data_type = DataType::take(&mut self.cursor)?;
        let Some(array) = self.array(&name, data_type, [rows, components])? else {
            return Ok(());
        };
        match self.section {
            Some((location, count)) if count == rows => self.draft.on(location).arrays.push(array),
            Some((location, _)) => {
                self.draft.leave_out(
                    &format!("the rows of the array {name:?}, which are not one to a {location}"),
                    rows,
                );
            }
            None if name == NOTES => {
                let text: Vec<_> = array.values.iter().map(|&byte| byte as u8).collect();
                self.notes
                    .extend(text.split(|&byte| byte == b'\n').filter_map(Note::parse));
            }
            None => self.draft.leave_out("arrays of the whole data set", 1),
        }
        Ok(())
    }

    /// The array whose description has just been read, unless it is strings.
    fn array(
        &mut self,
        name: &str,
        data_type: DataType,
        shape: [usize; 2],
    ) -> Result<Option<Array>> {
        start_data(&mut self.cursor);
        let contents = take_contents(
            &mut self.cursor,
            data_type,
            shape,
            &format!("values of {name:?}"),
        )?;
        let Some((numbers, scalar)) = contents.numbers else {
            self.draft
                .leave_out(&format!("the strings of the array {name:?}"), shape[0]);
            return Ok(None);
        };
        let mut array = Array::new(name, scalar, shape[1], numbers.into_values());
        attribute::apply_component_names(&mut array, &contents.component_names, self.draft);
        Ok(Some(array))
    }
}
