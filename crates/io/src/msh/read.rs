use std::collections::{BTreeMap, HashMap};

use meshwright_mesh_core::{FieldKind, Location};

use super::{NO_SET, NOTES, TAG_FIELD, data::Views};
use crate::{
    draft::{Array, Draft, Numbering},
    error::Result,
    note::{self, Note},
    scan::{Cursor, Encoding, Scalar, quoted, to_name},
};

/// A dimension and a tag, which together name an entity or a physical group.
pub(super) type Key = (usize, i64);

pub(super) struct Reader<'a, 'b, 'c> {
    pub(super) cursor: Cursor<'a>,
    pub(super) draft: &'b mut Draft<'c>,
    pub(super) is_version_4: bool,
    /// The file's encoding, which the cursor leaves for the parts that are always text.
    pub(super) encoding: Encoding,
    /// The type of counts, and of node and element numbers.
    pub(super) size: Scalar,
    pub(super) nodes: Numbering,
    pub(super) cells: Numbering,
    /// The tags of each entity's physical groups.
    pub(super) entities: HashMap<Key, Vec<i64>>,
    /// The cells of each physical group.
    pub(super) groups: BTreeMap<Key, Vec<u32>>,
    names: HashMap<Key, String>,
}

pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let mut reader = Reader::new(bytes, draft);
    let (mut views, mut notes, mut seen) = (Views::default(), Vec::new(), Vec::new());
    while let Some(word) = reader.cursor.word() {
        let name = word
            .strip_prefix(b"$")
            .map(|name| to_name(name).to_lowercase());
        let name =
            name.filter(|name| !seen.is_empty() || name == "meshformat" || name == "comments");
        let expected = if seen.is_empty() {
            "$MeshFormat"
        } else {
            "a section such as $Nodes"
        };
        let name = name.ok_or_else(|| reader.cursor.expected(expected, Some(word)))?;
        reader.cursor.line();
        match name.as_str() {
            "meshformat" => reader.format()?,
            "physicalnames" => reader.physical_names()?,
            "entities" | "partitionedentities" if reader.is_version_4 => {
                reader.entities(name != "entities")?
            }
            "nodes" if reader.is_version_4 => reader.node_blocks()?,
            "nodes" | "parametricnodes" => reader.node_list(name != "nodes")?,
            "elements" if reader.is_version_4 => reader.element_blocks()?,
            "elements" => reader.element_list()?,
            "nodedata" => views.read(Location::Node, &mut reader)?,
            "elementdata" => views.read(Location::Element, &mut reader)?,
            _ => {
                let contents = reader.skip_section(&word[1..])?;
                if name.eq_ignore_ascii_case(NOTES) {
                    notes.extend(
                        contents
                            .split(|byte| b"\r\n".contains(byte))
                            .filter_map(Note::parse),
                    );
                } else if name != "comments" && name != "interpolationscheme" {
                    reader
                        .draft
                        .leave_out(&format!("{} sections", quoted(word)), 1);
                }
                continue;
            }
        }
        reader
            .cursor
            .keyword(&format!("$End{}", to_name(&word[1..])))?;
        if !seen.contains(&name) {
            seen.push(name);
        }
    }
    if !reader.draft.nodes.is_empty() && !seen.iter().any(|name| name == "elements") {
        return Err(reader.cursor.expected("$Elements", None));
    }
    views.finish(reader.draft)?;
    note::apply(&notes, reader.draft);
    reader.finish_groups();
    Ok(())
}

impl<'a, 'b, 'c> Reader<'a, 'b, 'c> {
    fn new(bytes: &'a [u8], draft: &'b mut Draft<'c>) -> Self {
        Self {
            cursor: Cursor::new(bytes),
            draft,
            is_version_4: false,
            encoding: Encoding::Text,
            size: Scalar::I32,
            nodes: Numbering::default(),
            cells: Numbering::default(),
            entities: HashMap::new(),
            groups: BTreeMap::new(),
            names: HashMap::new(),
        }
    }

    fn format(&mut self) -> Result<()> {
        let version = self.cursor.float("the version")?;
        self.is_version_4 = version == 4.1;
        if !self.is_version_4 && !(2.0..3.0).contains(&version) {
            return Err(self.cursor.error(format!(
                "MSH {version:.1} is not read; save the mesh as version 4.1 or 2.2"
            )));
        }
        let is_binary = self.cursor.text_count("the file type")? != 0;
        self.size = match (self.is_version_4, self.cursor.text_count("the data size")?) {
            (true, 8) => Scalar::U64,
            (true, 4) => Scalar::U32,
            (false, 8) => Scalar::I32,
            (_, size) if is_binary => {
                return Err(self.cursor.error(format!("the data size cannot be {size}")));
            }
            _ => Scalar::I32,
        };
        if is_binary {
            self.cursor.line();
            self.encoding = match self.cursor.rest() {
                [1, 0, 0, 0, ..] => Encoding::LittleEndian,
                [0, 0, 0, 1, ..] => Encoding::BigEndian,
                _ => {
                    return Err(self
                        .cursor
                        .error("a binary file needs the number 1 here, to show its byte order"));
                }
            };
            self.cursor.seek(self.cursor.position() + 4);
        }
        self.cursor.encoding = self.encoding;
        Ok(())
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.cursor.text_count("the number of names")? {
            let key = (
                self.cursor.text_count("a dimension")?,
                self.cursor.integer("a tag")?,
            );
            let name = unquote(self.cursor.line().unwrap_or_default());
            self.groups.entry(key).or_default();
            self.names.insert(key, name);
        }
        Ok(())
    }

    /// Moves past the end of the section `name`, and returns what is in it.
    fn skip_section(&mut self, name: &[u8]) -> Result<&'a [u8]> {
        let (rest, end) = (self.cursor.rest(), [b"$End", name].concat());
        let Some(length) = memchr::memmem::find(rest, &end) else {
            return Err(self
                .cursor
                .error(format!("the file is cut off: {} is missing", quoted(&end))));
        };
        self.cursor
            .seek(self.cursor.position() + length + end.len());
        Ok(&rest[..length])
    }

    /// Makes a set of each physical group, in the order of their tags.
    fn finish_groups(self) {
        let mut groups: Vec<_> = self.groups.into_iter().collect();
        groups.retain(|(key, _)| self.names.get(key).is_none_or(|name| name != NO_SET));
        groups.sort_by_key(|&((dimension, tag), _)| (tag, dimension));
        let mut tags = vec![
            f64::NAN;
            if groups.is_empty() {
                0
            } else {
                self.draft.cells()
            }
        ];
        let mut tags_are_places = true;
        let attributes = self.draft.on(Location::Element);
        for (key @ (dimension, tag), cells) in groups {
            for &cell in &cells {
                // This keeps the lowest tag, since the minimum of NaN and a number is the number.
                tags[cell as usize] = tags[cell as usize].min(tag as f64);
            }
            let name = self
                .names
                .get(&key)
                .filter(|name| !name.is_empty())
                .cloned();
            let name = name.unwrap_or_else(|| format!("physical_{dimension}d_{tag}"));
            attributes.set(&name).extend(cells);
            tags_are_places &= attributes.place_of_set(&name) as i64 + 1 == tag;
        }
        if !tags_are_places
            && attributes
                .arrays
                .iter()
                .all(|array| array.name != TAG_FIELD)
        {
            attributes
                .arrays
                .push(Array::of_kind(TAG_FIELD, FieldKind::Label, 1, tags));
        }
    }
}

pub(super) fn unquote(line: &[u8]) -> String {
    match line.trim_ascii() {
        [b'"', name @ .., b'"'] | name => to_name(name),
    }
}
