//! Tables of points, as scanners, solvers and spreadsheets write them.

mod cells;
mod header;
mod layout;
mod read;
mod unnamed;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];
