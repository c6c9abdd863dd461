//! The numbers that follow a keyword, and the metadata after them.

use crate::{
    error::Result,
    note::unescape,
    scan::{Cursor, Encoding, Numbers, Scalar, parse_integer, words},
};

/// The first name of each type is the one that is written.
pub(super) const TYPES: [(&str, Scalar); 22] = [
    ("unsigned_char", Scalar::U8),
    ("int", Scalar::I32),
    ("vtktypeint64", Scalar::I64),
    ("double", Scalar::F64),
    ("float", Scalar::F32),
    ("char", Scalar::I8),
    ("signed_char", Scalar::I8),
    ("short", Scalar::I16),
    ("unsigned_short", Scalar::U16),
    ("unsigned_int", Scalar::U32),
    ("long", Scalar::I64),
    ("unsigned_long", Scalar::U64),
    ("vtkidtype", Scalar::I32),
    ("vtktypeint8", Scalar::I8),
    ("vtktypeuint8", Scalar::U8),
    ("vtktypeint16", Scalar::I16),
    ("vtktypeuint16", Scalar::U16),
    ("vtktypeint32", Scalar::I32),
    ("vtktypeuint32", Scalar::U32),
    ("vtktypeuint64", Scalar::U64),
    ("vtktypefloat32", Scalar::F32),
    ("vtktypefloat64", Scalar::F64),
];

#[derive(Clone, Copy)]
pub(super) enum DataType {
    Number(Scalar),
    Bit,
    /// Strings, which are a line each even in a binary file if they are variants.
    Text {
        is_variant: bool,
    },
}

impl DataType {
    pub(super) fn parse(word: &[u8]) -> Option<Self> {
        Some(match &word.to_ascii_lowercase()[..] {
            b"bit" => Self::Bit,
            b"string" | b"utf8_string" => Self::Text { is_variant: false },
            b"variant" => Self::Text { is_variant: true },
            name => Self::Number(TYPES.iter().find(|(known, _)| known.as_bytes() == name)?.1),
        })
    }

    pub(super) fn take(cursor: &mut Cursor) -> Result<Self> {
        let word = cursor.word();
        word.and_then(Self::parse)
            .ok_or_else(|| cursor.expected("a type such as float or int", word))
    }
}

/// An array's contents. Strings are passed over, and leave no numbers.
pub(super) struct Contents<'a> {
    pub(super) numbers: Option<(Numbers<'a>, Scalar)>,
    pub(super) component_names: Vec<String>,
}

/// Moves from the words of a keyword to its data. Binary data starts on the next line.
pub(super) fn start_data(cursor: &mut Cursor) {
    if cursor.encoding != Encoding::Text {
        cursor.line();
    }
}

/// Takes an array that must be numbers, with the name of its type before it.
pub(super) fn take_numbers<'a>(
    cursor: &mut Cursor<'a>,
    shape: [usize; 2],
    what: &str,
) -> Result<Numbers<'a>> {
    let data_type = DataType::take(cursor)?;
    start_data(cursor);
    let numbers = take_contents(cursor, data_type, shape, what)?.numbers;
    numbers
        .map(|(numbers, _)| numbers)
        .ok_or_else(|| cursor.error(format!("{what} cannot be strings")))
}

pub(super) fn take_contents<'a>(
    cursor: &mut Cursor<'a>,
    data_type: DataType,
    [rows, components]: [usize; 2],
    what: &str,
) -> Result<Contents<'a>> {
    let count = rows.saturating_mul(components);
    let is_binary = cursor.encoding != Encoding::Text;
    let numbers = match data_type {
        DataType::Number(scalar) => Some((Numbers::take(cursor, count, scalar, what)?, scalar)),
        DataType::Bit if is_binary => {
            let bytes = Numbers::take(cursor, count.div_ceil(8), Scalar::U8, what)?.into_values();
            let bits = (0..count).map(|at| f64::from(bytes[at / 8] as u8 >> (7 - at % 8) & 1));
            Some((Numbers::Parsed(bits.collect()), Scalar::I8))
        }
        DataType::Bit => Some((Numbers::take(cursor, count, Scalar::I8, what)?, Scalar::I8)),
        DataType::Text { is_variant } => {
            if !is_binary {
                cursor.line();
            }
            (0..count).try_for_each(|_| skip_string(cursor, is_binary && !is_variant))?;
            None
        }
    };
    let component_names = take_metadata(cursor, components)?;
    Ok(Contents {
        numbers,
        component_names,
    })
}

/// The top two bits of a binary string's length say whether that takes 8, 4, 2 or 1 bytes.
fn skip_string(cursor: &mut Cursor, is_binary: bool) -> Result<()> {
    let rest = cursor.rest();
    let skipped = if is_binary {
        rest.split_first().and_then(|(&first, more)| {
            let (more, text) = more.split_at_checked((8 >> (first >> 6)) - 1)?;
            let length = more.iter().fold(u64::from(first & 63), |high, &low| {
                high << 8 | u64::from(low)
            });
            let after = text.get(usize::try_from(length).ok()?..)?;
            cursor.seek(cursor.position() + rest.len() - after.len());
            Some(after)
        })
    } else {
        cursor.line()
    };
    skipped
        .map(drop)
        .ok_or_else(|| cursor.error("the file is cut off in an array of strings"))
}

/// Takes a `METADATA` block if one follows, and returns the names of the components.
fn take_metadata(cursor: &mut Cursor, components: usize) -> Result<Vec<String>> {
    let mut names = Vec::new();
    let mut ahead = cursor.clone();
    if !ahead.take_keyword("metadata") {
        return Ok(names);
    }
    *cursor = ahead;
    if cursor.take_keyword("component_names") {
        cursor.line();
        let lines = std::iter::from_fn(|| cursor.line()).take(components);
        names = lines.map(|line| unescape(line.trim_ascii())).collect();
    }
    if cursor.take_keyword("information") {
        for _ in 0..cursor.text_count("the number of keys")? {
            cursor.keyword("name")?;
            cursor.line();
            cursor.keyword("data")?;
            skip_listed_strings(cursor);
        }
    }
    Ok(names)
}

/// A key whose data is a lone count may have that many strings below it, a word to a line.
fn skip_listed_strings(cursor: &mut Cursor) {
    let count = cursor
        .line()
        .and_then(|line| parse_integer(line.trim_ascii()));
    for _ in 0..count.unwrap_or(0) {
        let mut ahead = cursor.clone();
        if ahead.line().is_none_or(|line| words(line).count() != 1) {
            return;
        }
        *cursor = ahead;
    }
}
