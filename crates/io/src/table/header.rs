//! What the names in a header mean.

use meshwright_mesh_core::FieldKind;

use super::{FORMULA_STARTS, cells::Separator};
use crate::{Error, error::Result, scan::to_name};

/// The names in `line`, which may be a comment.
pub(super) fn names(line: &[u8], separator: Separator) -> Vec<String> {
    let line = &line[line
        .iter()
        .take_while(|byte| b"#/% ".contains(byte))
        .count()..];
    let mut names: Vec<String> = Vec::new();
    for cell in separator.cells(line) {
        let name = to_name(cell).replace("\"\"", "\"");
        match (names.last_mut(), name.strip_prefix('\'')) {
            // Between blanks, a unit in brackets is no column of its own.
            (Some(last), _) if separator == Separator::BLANKS && name.starts_with(['(', '[']) => {
                *last += &format!(" {name}")
            }
            (_, Some(guarded)) if guarded.starts_with(FORMULA_STARTS) => {
                names.push(guarded.to_owned())
            }
            _ => names.push(name),
        }
    }
    while names.pop_if(|name| name.is_empty()).is_some() {}
    names
}

/// The letters and digits of `name` before any unit, in lower case.
fn essence(name: &str) -> String {
    let name = name.split(['(', '[', '/']).next().unwrap_or(name);
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The axis that `name` stands for, and how doubtful that is.
fn axis_of(name: &str) -> Option<(usize, u8)> {
    const WORDS: [&str; 13] = [
        "coordinate",
        "coordinates",
        "coord",
        "coords",
        "position",
        "pos",
        "location",
        "loc",
        "point",
        "points",
        "node",
        "vertex",
        "axis",
    ];
    const UNITS: [&str; 8] = ["m", "mm", "cm", "um", "µm", "nm", "in", "ft"];
    const OTHERS: [[&str; 3]; 6] = [
        ["points0", "points1", "points2"],
        ["coor1", "coor2", "coor3"],
        ["coordcoor1", "coordcoor2", "coordcoor3"],
        ["easting", "northing", "elevation"],
        ["east", "north", "height"],
        ["px", "py", "pz"],
    ];
    let essence = essence(name);
    ["x", "y", "z"]
        .into_iter()
        .enumerate()
        .find_map(|(axis, letter)| {
            let (after, before) = (essence.strip_prefix(letter), essence.strip_suffix(letter));
            let doubt = match () {
                () if name.eq_ignore_ascii_case(letter) => 0,
                () if essence == letter => 1,
                () if after.is_some_and(|rest| UNITS.contains(&rest)) => 2,
                () if [after, before]
                    .iter()
                    .flatten()
                    .any(|rest| WORDS.contains(rest)) =>
                {
                    2
                }
                () => 3 + OTHERS.iter().position(|names| names[axis] == essence)? as u8,
            };
            Some((axis, doubt))
        })
}

pub(super) fn names_coordinates(names: &[String]) -> bool {
    let axes: Vec<_> = names.iter().filter_map(|name| axis_of(name)).collect();
    (0..2).all(|wanted| axes.iter().any(|&(axis, _)| axis == wanted))
}

/// The column of each axis. Fails if two have an equal claim.
pub(super) fn coordinate_columns(names: &[String]) -> Result<[Option<usize>; 3]> {
    let mut columns = [None; 3];
    for (wanted, column) in columns.iter_mut().enumerate() {
        let claims = names.iter().enumerate().filter_map(|(at, name)| {
            axis_of(name)
                .filter(|&(axis, _)| axis == wanted)
                .map(|(_, doubt)| (doubt, at))
        });
        let mut claims: Vec<_> = claims.collect();
        claims.sort_unstable();
        if let [(doubt, first), (next_doubt, second), ..] = claims[..]
            && doubt == next_doubt
        {
            let (first, second, axis) = (&names[first], &names[second], ["x", "y", "z"][wanted]);
            return Err(Error::invalid(format!(
                "both {first:?} and {second:?} could be {axis}; rename one"
            )));
        }
        *column = claims.first().map(|&(_, at)| at);
    }
    Ok(columns)
}

pub(super) fn is_node_number(name: &str) -> bool {
    let essence = essence(name);
    let rest = ["node", "point", "vertex"]
        .iter()
        .find_map(|word| essence.strip_prefix(word));
    rest == Some("")
        || ["id", "nid", "no", "nr", "number"].contains(&rest.unwrap_or(&essence))
        || essence == "nodelabel"
}

/// A table has no types, and a temperature can be whole too, so only its name makes a label.
pub(super) fn kind_of_whole_numbers(name: &str) -> FieldKind {
    const WORDS: [&str; 12] = [
        "id",
        "ids",
        "label",
        "labels",
        "class",
        "classification",
        "material",
        "part",
        "region",
        "group",
        "tag",
        "index",
    ];
    let lower = name.to_lowercase();
    let is_label = lower
        .split(|c: char| !c.is_alphanumeric())
        .any(|word| WORDS.contains(&word));
    if is_label || name.ends_with("Id") || name.ends_with("Ids") {
        FieldKind::Label
    } else {
        FieldKind::Plain
    }
}
