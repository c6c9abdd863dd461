//! Fields as columns of one number each, for the formats that have nothing wider.

use std::collections::HashMap;

use meshwright_mesh_core::FieldKind;

use crate::{draft::Array, note::Note};

/// The names of the fields that come from a format's own slots for normals and colours.
pub(crate) const NORMAL: &str = "normal";
pub(crate) const COLOR: &str = "color";

/// Runs of columns that make a field by their names alone. Longer runs come first.
#[rustfmt::skip]
const WHOLE_NAMES: &[(&[&str], &str, FieldKind)] = &[
    (&["nx", "ny", "nz"], NORMAL, FieldKind::Normal),
    (&["red", "green", "blue", "alpha"], COLOR, FieldKind::Color),
    (&["red", "green", "blue"], COLOR, FieldKind::Color),
    (&["r", "g", "b", "a"], COLOR, FieldKind::Color),
    (&["r", "g", "b"], COLOR, FieldKind::Color),
    (&["diffuse_red", "diffuse_green", "diffuse_blue"], COLOR, FieldKind::Color),
];

/// Endings that mark columns with one stem as the components of a field.
#[rustfmt::skip]
const ENDINGS: &[(&[&str], FieldKind)] = &[
    (&["xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"], FieldKind::Tensor),
    (&["xx", "yy", "zz", "xy", "yz", "xz"], FieldKind::Tensor),
    (&["x", "y", "z"], FieldKind::Vector),
    (&["nx", "ny", "nz"], FieldKind::Normal),
    (&["red", "green", "blue", "alpha"], FieldKind::Color),
    (&["red", "green", "blue"], FieldKind::Color),
];

/// The names of a field's columns. With `bare`, normals and colours take their customary names.
pub(crate) fn names(
    name: &str,
    kind: Option<FieldKind>,
    components: usize,
    bare: bool,
) -> Vec<String> {
    let suits = |(endings, of): &&(&[&str], _)| Some(*of) == kind && endings.len() == components;
    match ENDINGS.iter().find(suits) {
        Some((endings, FieldKind::Normal | FieldKind::Color)) if bare => {
            endings.iter().map(|&end| end.to_owned()).collect()
        }
        Some((endings, _)) => endings.iter().map(|end| format!("{name}_{end}")).collect(),
        None if components == 1 => vec![name.to_owned()],
        None => (0..components).map(|k| format!("{name}_{k}")).collect(),
    }
}

/// Joins columns of equal length into the arrays that `notes`, or else their names, describe.
pub(crate) fn join<'a>(columns: Vec<Array>, notes: impl Iterator<Item = &'a Note>) -> Vec<Array> {
    let notes: HashMap<_, _> = notes.map(|note| (&note.stored_as, note)).collect();
    let keys: Vec<_> = (columns.iter().map(|c| c.name.to_ascii_lowercase())).collect();
    let places = keys.iter().enumerate().rev();
    let mut free: HashMap<&str, usize> = places.map(|(at, key)| (key.as_str(), at)).collect();
    let mut groups = Vec::new();
    let mut joined = vec![false; columns.len()];
    // Notes come first, so that a column that one describes is no part of another field.
    let noted = |at: usize| notes.get(&columns[at].name);
    for at in (0..columns.len())
        .filter(|&at| noted(at).is_some())
        .chain(0..columns.len())
    {
        let group = match noted(at) {
            _ if joined[at] => continue,
            Some(note) => Group::noted(note, at, &joined),
            None => Group::named(&columns[at].name, &keys[at], &free),
        };
        let Some(group) = group.filter(|group| group.columns[0] == at) else {
            continue;
        };
        for &member in &group.columns {
            joined[member] = true;
            free.remove(keys[member].as_str());
        }
        groups.push(group);
    }
    let mut arrays: Vec<_> = (groups.into_iter())
        .map(|group| (group.columns[0], group.interleave(&columns)))
        .collect();
    arrays.extend(
        columns
            .into_iter()
            .enumerate()
            .filter(|(at, _)| !joined[*at]),
    );
    arrays.sort_by_key(|(at, _)| *at);
    arrays.into_iter().map(|(_, array)| array).collect()
}

struct Group {
    name: String,
    kind: Option<FieldKind>,
    noted: bool,
    columns: Vec<usize>,
}

impl Group {
    fn noted(note: &Note, first: usize, joined: &[bool]) -> Option<Self> {
        let run = joined[first..].get(..note.components)?;
        (!run.is_empty() && !run.contains(&true)).then(|| Self {
            name: note.name.clone(),
            kind: note.kind,
            noted: true,
            columns: (first..first + run.len()).collect(),
        })
    }

    /// The group whose first component is the column `name`, which is `key` in lower case.
    fn named(name: &str, key: &str, free: &HashMap<&str, usize>) -> Option<Self> {
        let group = |name: &str, kind, columns| Self {
            name: name.to_owned(),
            kind,
            noted: false,
            columns,
        };
        let find = |stem: &str, end: &str| free.get(format!("{stem}{end}").as_str()).copied();
        let find_all = |stem, endings: &[&str]| -> Option<Vec<usize>> {
            endings.iter().map(|end| find(stem, end)).collect()
        };
        for (whole, name, kind) in WHOLE_NAMES.iter().filter(|(whole, ..)| whole[0] == key) {
            if let Some(columns) = find_all("", whole) {
                return Some(group(name, Some(*kind), columns));
            }
        }
        let cut = key.rfind(['_', ':', '.', ' ']).filter(|&cut| cut > 0)?;
        let (name, (stem, end)) = (&name[..cut], key.split_at(cut + 1));
        for (endings, kind) in ENDINGS.iter().filter(|(endings, _)| endings[0] == end) {
            if let Some(columns) = find_all(stem, endings) {
                let is_normal = *kind == FieldKind::Vector && stem.starts_with(NORMAL);
                let kind = if is_normal { FieldKind::Normal } else { *kind };
                return Some(group(name, Some(kind), columns));
            }
        }
        if end != "0" {
            return None;
        }
        let columns: Vec<_> = (0..).map_while(|k| find(stem, &k.to_string())).collect();
        // ParaView writes `name:0` for vectors and tensors too, so there the width decides.
        let kind = stem.ends_with('_').then_some(FieldKind::Plain);
        (columns.len() > 1).then(|| group(name, kind, columns))
    }

    fn interleave(self, all: &[Array]) -> Array {
        let members: Vec<_> = self.columns.iter().map(|&at| &all[at]).collect();
        let values = (0..members[0].values.len())
            .flat_map(|row| members.iter().map(move |column| column.values[row]))
            .collect();
        let of_floats = members.iter().find(|column| !column.scalar.is_integer());
        let scalar = of_floats.unwrap_or(&members[0]).scalar;
        let mut array = Array::new(self.name, scalar, members.len(), values);
        array.kind = self.kind;
        if !self.noted && self.kind == Some(FieldKind::Color) {
            array.scale_color();
        }
        array
    }
}
