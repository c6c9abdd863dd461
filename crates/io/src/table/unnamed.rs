//! What the columns of a table without a header are.

use super::read::Column;
use crate::{Error, MeshFormat, draft::Draft, error::Result, scan::Scalar};

/// Whether three columns are directions, of unit length or missing.
pub(super) fn are_normals(rows: impl Iterator<Item = [f64; 3]>) -> bool {
    let lengths = rows.map(|row| row.iter().map(|x| x * x).sum::<f64>());
    let mut lengths = lengths.filter(|&length| length > 0.0).peekable();
    lengths.peek().is_some() && lengths.all(|length| (length - 1.0).abs() < 0.02)
}

/// Names the columns after the first three, which are the coordinates.
pub(super) fn name_columns(
    columns: &mut [Column],
    format: MeshFormat,
    draft: &mut Draft,
) -> Result<()> {
    let first = &columns[0];
    let could_be_numbers = columns.len() > 3
        && first.spelling.is_whole()
        && first.values.len() > 1
        && first.values.is_sorted_by(|a, b| 0.0 <= *a && a < b);
    match format {
        _ if !could_be_numbers => {}
        MeshFormat::Xyz | MeshFormat::Pts => {
            draft.warn("the first column is read as x, though it could be node numbers")
        }
        _ => {
            return Err(Error::invalid(
                "the first column could be node numbers or x; add a header such as \"node,x,y,z\" or \"x,y,z,value\"",
            ));
        }
    }
    let mut at = 3;
    if format == MeshFormat::Pts && columns.len() % 3 == 1 {
        columns[3].name = "intensity".to_owned();
        at = 4;
    }
    let mut wanted = vec![["nx", "ny", "nz"], ["red", "green", "blue"]];
    while at < columns.len() {
        let names = columns[at..]
            .first_chunk()
            .filter(|_| (columns.len() - at).is_multiple_of(3))
            .and_then(guess_triple);
        if let Some(names) =
            names.and_then(|names| wanted.extract_if(.., |other| *other == names).next())
        {
            for (column, name) in columns[at..].iter_mut().zip(names) {
                column.name = name.to_owned();
                column.scalar = if names[0] == "red" {
                    Scalar::U8
                } else {
                    Scalar::F64
                };
            }
            at += 3;
        } else {
            columns[at].name = format!("column_{}", at + 1);
            at += 1;
        }
    }
    Ok(())
}

fn guess_triple(columns: &[Column; 3]) -> Option<[&'static str; 3]> {
    let is_bytes = |column: &Column| {
        column.spelling.is_whole() && column.values.iter().all(|x| (0.0..=255.0).contains(x))
    };
    let rows = (0..columns[0].values.len()).map(|row| [0, 1, 2].map(|k| columns[k].values[row]));
    if are_normals(rows) {
        return Some(["nx", "ny", "nz"]);
    }
    columns
        .iter()
        .all(is_bytes)
        .then_some(["red", "green", "blue"])
}
