use meshwright_mesh_core::{Location, Point};

use super::{
    cells::{Separator, Spelling, is_missing, number},
    header,
    layout::{self, Layout},
    unnamed,
};
use crate::{
    Error, MeshFormat, columns,
    draft::{Array, Draft},
    error::Result,
    scan::{Cursor, Scalar, quoted},
};

#[derive(Clone)]
pub(super) struct Column {
    pub(super) name: String,
    pub(super) scalar: Scalar,
    pub(super) values: Vec<f64>,
    pub(super) spelling: Spelling,
    is_coordinate: bool,
    /// Whether its first value is no number.
    is_text: Option<bool>,
}

pub(crate) fn read(text: &[u8], format: MeshFormat, draft: &mut Draft) -> Result<()> {
    let mut cursor = Cursor::new(text);
    let layout = layout::find(&mut cursor)?;
    draft.leave_out(
        "lines above the table that start with a number",
        layout.skipped,
    );
    let mut first_row = cursor.clone();
    let line = first_row.line().unwrap_or_default();
    let at_head = |error: Error| {
        error.at(layout
            .header
            .as_ref()
            .map_or(&first_row, |(_, at)| at)
            .place())
    };

    let (mut table, axes) = make_columns(&layout, line, draft).map_err(at_head)?;
    read_rows(&mut cursor, &layout, &mut table, draft)?;
    check_commas(&table, layout.separator).map_err(|error| error.at(first_row.place()))?;
    if layout.header.is_none() {
        unnamed::name_columns(&mut table, format, draft).map_err(at_head)?;
    }
    let coordinate = |row: usize, axis: Option<usize>| axis.map_or(0.0, |at| table[at].values[row]);
    let rows = 0..table[0].values.len();
    draft.nodes = rows
        .map(|row| Point::from(axes.map(|axis| coordinate(row, axis))))
        .collect();
    add_fields(table, draft);
    Ok(())
}

/// The empty columns, and which of them holds each axis.
fn make_columns(
    layout: &Layout,
    first_row: &[u8],
    draft: &mut Draft,
) -> Result<(Vec<Column>, [Option<usize>; 3])> {
    let names = match &layout.header {
        Some((names, _)) => names.clone(),
        None => {
            let cells: Vec<_> = layout.separator.cells(first_row).collect();
            let width = cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1);
            vec![String::new(); width.max(cells.len().min(3))]
        }
    };
    let axes = match header::coordinate_columns(&names)? {
        [x @ Some(_), y @ Some(_), z] => {
            if z.is_none() {
                draft.warn("no column is named z, so z is 0");
            }
            [x, y, z]
        }
        _ if names.len() < 3 => {
            let count = names.len();
            return Err(Error::invalid(format!(
                "the row has {count} numbers, but a point has 3; for points in a plane add the header \"x,y\""
            )));
        }
        _ if layout.header.is_none() => [0, 1, 2].map(Some),
        [None, None, None] if names.len() == 3 => {
            draft.warn(format!("the columns {names:?} are read as x, y and z"));
            [0, 1, 2].map(Some)
        }
        _ => {
            let list = crate::output::list("column", &names);
            return Err(Error::invalid(format!(
                "of the {list}, the coordinates must be named x, y and z"
            )));
        }
    };
    let column = |(at, name)| Column {
        name,
        scalar: Scalar::F64,
        values: Vec::new(),
        spelling: Spelling::default(),
        is_coordinate: axes.contains(&Some(at)),
        is_text: None,
    };
    Ok((names.into_iter().enumerate().map(column).collect(), axes))
}

/// Reads every row, and checks each count: a file of several scans has one before each.
fn read_rows(
    cursor: &mut Cursor,
    layout: &Layout,
    table: &mut [Column],
    draft: &mut Draft,
) -> Result<()> {
    let (mut promised, mut found) = (layout.count, 0);
    let check = |promised: Option<usize>, found, cursor: &Cursor| match promised {
        Some(count) if count != found => {
            let fault = if found < count {
                "the file is cut off: it"
            } else {
                "the file"
            };
            Err(cursor.error(format!("{fault} promises {count} points, but has {found}")))
        }
        _ => Ok(()),
    };
    while let Some(line) = cursor.line() {
        if layout::is_blank(line) || layout::is_comment(line) {
            continue;
        }
        if let Some(count) = promised.and_then(|_| layout::as_count(line)) {
            check(promised, found, cursor)?;
            (promised, found) = (Some(count), 0);
            continue;
        }
        read_row(line, layout.separator, table).map_err(|cause| cursor.error(cause))?;
        found += 1;
        draft.tick(cursor.position())?;
    }
    check(promised, found, cursor)
}

fn read_row(line: &[u8], separator: Separator, table: &mut [Column]) -> Result<(), String> {
    let width = table.len();
    let mismatch = || {
        let found = separator.cells(line).count();
        let hint = if found > width && separator == Separator(b',') {
            "; decimal commas need another separator"
        } else {
            ""
        };
        format!("the row has {found} cells, but the table has {width} columns{hint}")
    };
    let mut cells = separator.cells(line);
    for (at, column) in table.iter_mut().enumerate() {
        let cell = cells.next().ok_or_else(mismatch)?;
        let value = number(cell);
        if column.is_coordinate && !value.is_some_and(f64::is_finite) {
            let found = if cell.is_empty() {
                "empty".to_owned()
            } else {
                quoted(cell)
            };
            return Err(format!(
                "the coordinate in column {} is {found}, not a finite number",
                at + 1
            ));
        }
        if value.is_some() || !is_missing(cell) {
            let is_text = *column.is_text.get_or_insert(value.is_none());
            if value.is_none() && !is_text {
                return Err(format!(
                    "column {} holds numbers, but here {}",
                    at + 1,
                    quoted(cell)
                ));
            }
        }
        if value.is_some() && column.is_text == Some(false) {
            column.spelling.add(cell);
        }
        column.values.push(value.unwrap_or(f64::NAN));
    }
    match cells.find(|cell| !cell.is_empty()) {
        Some(cell) if !layout::is_comment(cell) => Err(mismatch()),
        _ => Ok(()),
    }
}

/// Refuses commas in numbers that could as well stand between thousands, and the reverse.
fn check_commas(table: &[Column], separator: Separator) -> Result<()> {
    let any = |test: fn(&Spelling) -> bool| table.iter().any(|column| test(&column.spelling));
    let could_be_thousands = !any(|s| s.has_decimal_comma)
        && any(|s| s.has_comma && s.has_bare)
        && separator != Separator(b';');
    if any(|s| s.has_comma) && (any(|s| s.has_point) || could_be_thousands) {
        return Err(Error::invalid(
            "commas or points in the numbers could stand between thousands; write one kind of decimal mark and no other",
        ));
    }
    Ok(())
}

fn add_fields(table: Vec<Column>, draft: &mut Draft) {
    let mut arrays = Vec::new();
    for column in table.into_iter().filter(|column| !column.is_coordinate) {
        if column.is_text == Some(true) {
            draft.leave_out(
                &format!("the text in the column {:?}", column.name),
                column.values.len(),
            );
            continue;
        }
        let mut array = Array::new(column.name, column.scalar, 1, column.values);
        let numbers = &mut draft.on(Location::Node).numbers;
        if numbers.is_none() && header::is_node_number(&array.name) {
            *numbers = array.to_numbers();
            if numbers.is_some() {
                continue;
            }
        }
        // A column of labels with gaps, or from a data frame, is spelt `1.0`.
        let is_whole = array.values.iter().all(|x| x.is_nan() || x.fract() == 0.0);
        if is_whole && !array.name.starts_with(crate::draft::SET_PREFIX) {
            array.kind = Some(header::kind_of_whole_numbers(&array.name));
        }
        arrays.push(array);
    }
    draft.on(Location::Node).arrays = columns::join(arrays, std::iter::empty());
}
