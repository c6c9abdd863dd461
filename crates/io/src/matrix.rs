//! Files that hold one 4×4 matrix.

use std::path::Path;

use meshwright_mesh_core::Transform;

use crate::{
    Error, Limits,
    error::Result,
    scan::{Cursor, Encoding, Scalar, decode, parse_float},
    whole_file::read_file,
    write_file,
};

/// Reads a 4×4 matrix for column vectors, row by row.
///
/// The file holds four lines of four numbers, or the same as nested JSON rows, alone or under the
/// key `matrix`. Blanks, commas or semicolons separate the numbers, and `#` starts a comment. Fails
/// unless the last row is 0 0 0 1 and the matrix is finite and can be inverted.
pub fn read_transform(path: impl AsRef<Path>) -> Result<Transform, Error> {
    let path = path.as_ref();
    let limits = Limits {
        max_file_bytes: 1 << 26,
        ..Limits::default()
    };
    read_transform_bytes(&read_file(path, &limits)?).map_err(|error| error.in_file(path))
}

/// As [`read_transform`], from a file's bytes.
pub fn read_transform_bytes(bytes: &[u8]) -> Result<Transform, Error> {
    let text = decode(bytes)?;
    let rows = match text.trim_ascii_start() {
        [b'{', ..] => rows_of_report(&text)?,
        _ => rows_of_text(&text)?,
    };
    Transform::try_from(rows).map_err(Error::invalid)
}

/// Writes four lines of four numbers, or nested rows if the extension is `.json`,
/// [whole or not at all](write_file). Reading the file gives the same bits.
pub fn write_transform(path: impl AsRef<Path>, transform: &Transform) -> Result<(), Error> {
    let path = path.as_ref();
    let rows = <[[f64; 4]; 4]>::from(*transform);
    let mut bytes = Vec::new();
    if path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("json"))
    {
        serde_json::to_writer(&mut bytes, &rows).map_err(Error::invalid)?;
        bytes.push(b'\n');
    } else {
        (rows.into_iter()).for_each(|row| Encoding::Text.put_row(Scalar::F64, row, &mut bytes));
    }
    write_file(path, &bytes)
}

fn rows_of_report(text: &[u8]) -> Result<[[f64; 4]; 4]> {
    #[derive(serde::Deserialize)]
    struct Report {
        matrix: [[f64; 4]; 4],
    }
    let report = serde_json::from_slice(text).map(|report: Report| report.matrix);
    report.map_err(|cause| Error::invalid(format!("the JSON holds no 4×4 \"matrix\": {cause}")))
}

fn rows_of_text(text: &[u8]) -> Result<[[f64; 4]; 4]> {
    let mut cursor = Cursor::new(text);
    let bracketed = text.trim_ascii_start().starts_with(b"[");
    let (mut numbers, mut row_start) = (Vec::new(), 0);
    while let Some(line) = cursor.line() {
        let line = line
            .split(|byte| b"#%".contains(byte))
            .next()
            .unwrap_or(line);
        // Between brackets a row may take several lines, or a line several rows.
        for piece in line.split_inclusive(|&byte| bracketed && b"];".contains(&byte)) {
            read_numbers(piece, &mut numbers)
                .map_err(|word| cursor.expected("a number", Some(word)))?;
            if bracketed && !matches!(piece, [.., b']' | b';']) {
                continue;
            }
            let count = numbers.len() - std::mem::replace(&mut row_start, numbers.len());
            if !matches!(count, 0 | 4 | 16) {
                return Err(cursor.error(format!("a row has {count} numbers, but needs 4")));
            }
        }
    }
    if row_start < numbers.len() {
        return Err(cursor.error("the file is cut off: a bracket is not closed"));
    }
    let rows = numbers.as_chunks().0;
    rows.try_into()
        .map_err(|_| Error::invalid(format!("the matrix has {} rows, but needs 4", rows.len())))
}

/// Appends the numbers in `piece`, or fails with the word that is none.
fn read_numbers<'a>(piece: &'a [u8], numbers: &mut Vec<f64>) -> Result<(), &'a [u8]> {
    let words = |separators: &'static [u8]| {
        let words = piece.split(move |byte| *byte <= b' ' || separators.contains(byte));
        words.filter(|word| !word.is_empty())
    };
    // Four words that each hold at most one comma, between digits, have decimal commas.
    let is_one_number = |word: &[u8]| {
        let mut parts = word.split(|&byte| byte == b',');
        !word.contains(&b'.') && parts.clone().count() <= 2 && parts.all(|part| !part.is_empty())
    };
    let decimal_commas = words(b";[]\"").count() == 4 && words(b";[]\"").all(is_one_number);
    for word in words(if decimal_commas { b";[]\"" } else { b",;[]\"" }) {
        let pointed: Vec<_> = word
            .iter()
            .map(|&b| if b == b',' { b'.' } else { b })
            .collect();
        numbers.push(parse_float(&pointed).ok_or(word)?);
    }
    Ok(())
}
