//! Finds where a table's numbers start, what separates them, and what its columns are called.

use super::{
    cells::{Separator, number},
    header,
};
use crate::{
    Error,
    error::Result,
    scan::{Cursor, parse_integer},
};

pub(super) struct Layout<'a> {
    pub(super) separator: Separator,
    /// The names of the columns, and a cursor that has just taken their line.
    pub(super) header: Option<(Vec<String>, Cursor<'a>)>,
    /// The number of rows, if a line above them gives it.
    pub(super) count: Option<usize>,
    /// The lines above the table that have numbers in them.
    pub(super) skipped: usize,
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    match line.trim_ascii_start() {
        [b'#', rest @ ..] => !is_spreadsheet_error(rest),
        other => matches!(other, [b'%', ..] | [b'/', b'/', ..]),
    }
}

/// Whether what follows a `#` makes a cell such as `#DIV/0!`, `#NAME?` or `#N/A`, in any language.
fn is_spreadsheet_error(rest: &[u8]) -> bool {
    let word = rest.split(|byte| b" \t,;|".contains(byte)).next();
    match word.unwrap_or_default() {
        b"N/A" | b"NV" | b"N/D" | b"N/B" => true,
        [name @ .., b'!' | b'?'] => !name.is_empty() && !name.iter().any(u8::is_ascii_lowercase),
        _ => false,
    }
}

pub(super) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;|\"\x0C\x1A".contains(byte))
}

/// The number of points, if that is all that the line holds.
pub(super) fn as_count(line: &[u8]) -> Option<usize> {
    let end = line.iter().rposition(|byte| !b" \t,;".contains(byte))?;
    let digits = line[..=end].trim_ascii();
    parse_integer(digits)
        .filter(|_| digits.iter().all(u8::is_ascii_digit))?
        .try_into()
        .ok()
}

/// How many of the line's cells are numbers, and how many are other text.
fn census(line: &[u8], separator: Separator) -> (usize, usize) {
    let cells = separator.cells(line).filter(|cell| !cell.is_empty());
    cells.fold((0, 0), |(numbers, others), cell| match number(cell) {
        Some(_) => (numbers + 1, others),
        None => (numbers, others + 1),
    })
}

/// The names in `line` and their separator, if they include x and y.
fn as_header(line: &[u8]) -> Option<(Vec<String>, Separator)> {
    let tries = b";|\t, "
        .iter()
        .map(|&byte| (header::names(line, Separator(byte)), Separator(byte)));
    tries
        .into_iter()
        .find(|(names, _)| header::names_coordinates(names))
}

/// Reads what is above the table, and leaves the cursor before its first row or its count.
pub(super) fn find<'a>(cursor: &mut Cursor<'a>) -> Result<Layout<'a>> {
    let mut named = None;
    let (mut last_text, mut count, mut skipped) = (None, None, 0);
    let (start, line) = loop {
        let start = cursor.position();
        let line = cursor
            .line()
            .ok_or_else(|| Error::invalid("the file holds no rows of coordinates"))?;
        if is_blank(line) {
            continue;
        } else if let Some((names, separator)) = as_header(line) {
            // A comment below the true header does not replace it.
            if named.is_none() || !is_comment(line) {
                named = Some((names, separator, cursor.clone(), is_comment(line)));
            }
            continue;
        } else if is_comment(line) {
            continue;
        } else if let Some(rows) = as_count(line) {
            skipped += usize::from(count.replace(rows).is_some());
            continue;
        }
        let (numbers, others) = census(line, Separator::of_numbers(line));
        let is_row = match &named {
            Some((_, separator, ..)) => numbers > 0 || census(line, *separator).0 > 0,
            None => numbers >= 2 && numbers >= others && !is_above_header(others, cursor.clone()),
        };
        if is_row {
            break (start, line);
        }
        skipped += usize::from(numbers > 0 && line.trim_ascii_start()[0].is_ascii_digit());
        last_text = Some((line, cursor.clone()));
    };

    let mut separator = Separator::of_numbers(line);
    let width = |separator: Separator| separator.cells(line).count();
    let header = match (named, last_text) {
        (Some((names, own, at, is_comment)), _) => {
            if width(own) >= names.len()
                && (own != Separator::BLANKS || width(separator) != names.len())
            {
                separator = own;
            }
            // A comment that does not fit the table is only a comment.
            (!is_comment || width(separator) == names.len()).then_some((names, at))
        }
        (None, Some((text, at))) => {
            let names = header::names(text, separator);
            let (numbers, others) = census(line, separator);
            (names.len() == numbers + others).then_some((names, at))
        }
        (None, None) => None,
    };
    cursor.seek(start);
    Ok(Layout {
        separator,
        header,
        count,
        skipped,
    })
}

/// Whether a line with `words` among its numbers is a title, since a header follows soon.
fn is_above_header(words: usize, mut cursor: Cursor) -> bool {
    let lines = std::iter::from_fn(|| cursor.line()).take(20);
    words > 0
        && lines
            .into_iter()
            .any(|line| !is_comment(line) && as_header(line).is_some())
}
