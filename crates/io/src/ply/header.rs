use crate::{
    error::Result,
    note::Note,
    scan::{Cursor, Encoding, Scalar, parse_integer, to_name, words},
};

/// Each type by its old name and by its new one.
const TYPES: [(&str, &str, Scalar); 10] = [
    ("char", "int8", Scalar::I8),
    ("uchar", "uint8", Scalar::U8),
    ("short", "int16", Scalar::I16),
    ("ushort", "uint16", Scalar::U16),
    ("int", "int32", Scalar::I32),
    ("uint", "uint32", Scalar::U32),
    ("long", "int64", Scalar::I64),
    ("ulong", "uint64", Scalar::U64),
    ("float", "float32", Scalar::F32),
    ("double", "float64", Scalar::F64),
];

pub(super) struct Property {
    pub(super) name: String,
    pub(super) scalar: Scalar,
    /// The type of the length, if the property is a list.
    pub(super) length: Option<Scalar>,
}

/// What PLY calls an element: a table of vertices, of faces or of anything else.
pub(super) struct Table {
    pub(super) name: String,
    pub(super) rows: usize,
    pub(super) properties: Vec<Property>,
}

impl Table {
    /// The place of the first list, or of the first single number, that has one of `names`.
    pub(super) fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        self.properties.iter().position(|property| {
            property.length.is_some() == is_list
                && names
                    .iter()
                    .any(|name| property.name.eq_ignore_ascii_case(name))
        })
    }
}

pub(super) struct Header {
    pub(super) tables: Vec<Table>,
    pub(super) notes: Vec<Note>,
}

/// Reads the header, and leaves the cursor at the data and in its encoding.
pub(super) fn read(cursor: &mut Cursor) -> Result<Header> {
    let magic = cursor.word();
    if !magic.is_some_and(|word| word.eq_ignore_ascii_case(b"ply")) {
        return Err(cursor.expected("\"ply\", with which a PLY file starts", magic));
    }
    cursor.line();
    let (mut tables, mut notes, mut encoding) = (Vec::<Table>::new(), Vec::new(), None);
    let mut earlier_line_ends_in_cr = false;
    loop {
        let rest = cursor.rest();
        let line = (cursor.line()).ok_or_else(|| cursor.expected("\"end_header\"", None))?;
        let line_end = &rest[line.len()..rest.len() - cursor.rest().len()];
        let words: Vec<_> = words(line).collect();
        let Some((keyword, words)) = words.split_first() else {
            continue;
        };
        match (&keyword.to_ascii_lowercase()[..], words) {
            (b"comment", _) => notes.extend(Note::parse(&line.trim_ascii()[keyword.len()..])),
            (b"obj_info" | [b'#', ..], _) => {}
            (b"format", [name, ..]) => encoding = Some(parse_encoding(cursor, name)?),
            (b"element", [name, rows]) => tables.push(Table {
                name: to_name(name).to_lowercase(),
                rows: (parse_integer(rows).and_then(|rows| rows.try_into().ok()))
                    .ok_or_else(|| cursor.expected("a count", Some(rows)))?,
                properties: Vec::new(),
            }),
            (b"property", _) => match (tables.last_mut(), parse_property(words)) {
                (Some(table), Some(property)) => table.properties.push(property),
                (None, _) => return Err(cursor.error("a property comes before any element")),
                _ => return Err(cursor.expected("a property's type and name", Some(line))),
            },
            (b"end_header", []) => {
                // Where lines end in CR alone, a line feed after the header is data.
                if earlier_line_ends_in_cr && line_end == b"\r\n" {
                    cursor.seek(cursor.position() - 1);
                }
                cursor.encoding =
                    encoding.ok_or_else(|| cursor.error("the header has no format line"))?;
                return Ok(Header { tables, notes });
            }
            _ => return Err(cursor.expected("a line of a PLY header", Some(line))),
        }
        earlier_line_ends_in_cr = line_end == b"\r";
    }
}

fn parse_encoding(cursor: &Cursor, name: &[u8]) -> Result<Encoding> {
    match &name.to_ascii_lowercase()[..] {
        b"ascii" => Ok(Encoding::Text),
        b"binary_little_endian" => Ok(Encoding::LittleEndian),
        b"binary_big_endian" => Ok(Encoding::BigEndian),
        _ => Err(cursor.expected(
            "ascii, binary_little_endian or binary_big_endian",
            Some(name),
        )),
    }
}

fn parse_property(words: &[&[u8]]) -> Option<Property> {
    let scalar = |word: &[u8]| {
        let is = |name: &str| word.eq_ignore_ascii_case(name.as_bytes());
        let found = TYPES.iter().find(|(old, new, _)| is(old) || is(new));
        found.map(|&(.., scalar)| scalar)
    };
    let (length, words) = match words {
        [list, length, rest @ ..] if list.eq_ignore_ascii_case(b"list") => {
            (Some(scalar(length)?), rest)
        }
        _ => (None, words),
    };
    let (kind, name) = words.split_first().filter(|(_, name)| !name.is_empty())?;
    Some(Property {
        name: to_name(&name.join(&b' ')),
        scalar: scalar(kind)?,
        length,
    })
}
