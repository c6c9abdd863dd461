//! The arrays, sets and numbers of a file, on their way into the mesh.

use std::collections::HashMap;

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh};

use super::{Array, SET_PREFIX, numbers_name};
use crate::{Error, error::Result, output::UniqueNames, scan::is_garbled};

/// What a file gives for its nodes, or for its cells.
#[derive(Default)]
pub(crate) struct Attributes {
    pub(crate) arrays: Vec<Array>,
    pub(crate) numbers: Option<Vec<u64>>,
    sets: Vec<(String, Vec<u32>)>,
    set_places: HashMap<String, usize>,
}

impl Attributes {
    /// The members of the set with this name, which is made if it is new. They may repeat.
    pub(crate) fn set(&mut self, name: &str) -> &mut Vec<u32> {
        let place = self.place_of_set(name);
        &mut self.sets[place].1
    }

    /// How many sets come before the one with this name, which is made if it is new.
    pub(crate) fn place_of_set(&mut self, name: &str) -> usize {
        *self.set_places.entry(name.to_owned()).or_insert_with(|| {
            self.sets.push((name.to_owned(), Vec::new()));
            self.sets.len() - 1
        })
    }

    /// The most memory that one more row can take.
    pub(super) fn bytes_per_row(&self) -> u64 {
        let components: usize = self.arrays.iter().map(|array| array.components).sum();
        8 * components as u64
    }

    /// The same by element, where each `(cell, count)` of `irregular` became `count` elements.
    pub(super) fn spread(mut self, cells: usize, irregular: &[(usize, usize)]) -> Result<Self> {
        let is_bare = self.arrays.is_empty() && self.sets.is_empty() && self.numbers.is_none();
        if irregular.is_empty() || is_bare {
            return Ok(self);
        }
        let mut starts = vec![1; cells + 1];
        starts[0] = 0;
        for &(cell, count) in irregular {
            starts[cell + 1] = count;
        }
        (1..=cells).for_each(|cell| starts[cell] += starts[cell - 1]);
        let elements = |cell: usize| starts[cell]..starts[cell + 1];
        let origins = || (0..cells).flat_map(|cell| elements(cell).map(move |_| cell));

        for array in &mut self.arrays {
            check_length(array, cells, "cells")?;
            let (width, values) = (array.components, &array.values);
            let rows = origins().flat_map(|cell| &values[cell * width..][..width]);
            array.values = rows.copied().collect();
        }
        for (_, members) in &mut self.sets {
            members.sort_unstable();
            members.dedup();
            let spread = members.iter().flat_map(|&cell| elements(cell as usize));
            *members = spread.map(|element| element as u32).collect();
        }
        if let Some(numbers) = &mut self.numbers {
            *numbers = origins().map(|cell| numbers[cell]).collect();
        }
        Ok(self)
    }

    pub(super) fn attach(
        mut self,
        mesh: &mut Mesh,
        location: Location,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let count = mesh.count(location);
        let of_sets = self.sets.iter().map(|(name, _)| name);
        let mut given = self.arrays.iter().map(|array| &array.name).chain(of_sets);
        if let Some(name) = given.find(|name| is_garbled(name)) {
            warnings.push(format!(
                "the name {name:?} seems to be in another code page than Latin-1; save the file as UTF-8"
            ));
        }
        let (mut names, mut fields) = (UniqueNames::default(), Vec::new());
        for mut array in std::mem::take(&mut self.arrays) {
            check_length(&array, count, &format!("{location}s"))?;
            if self.take_as_set(&array) || self.take_as_numbers(&array, location) {
                continue;
            }
            let kind = array.settle_kind();
            let name = names.claim(&array.name);
            if name != array.name && !array.name.is_empty() {
                warnings.push(format!(
                    "a second {location} field {:?} is named {name:?}",
                    array.name
                ));
            }
            let kind = suitable(kind, &array, warnings);
            let field = Field::new(name, kind, array.components, array.values);
            fields.push(field.map_err(Error::invalid)?);
        }
        (mesh.insert_fields(location, fields))
            .and_then(|()| mesh.insert_sets(location, self.sets))
            .map_err(Error::invalid)?;
        if let Some(numbers) = self.numbers
            && mesh.set_numbers(location, Some(numbers.clone())).is_err()
        {
            let name = names.claim(&numbers_name(location));
            warnings.push(format!(
                "{location} numbers repeat, so they are kept as the field {name:?}"
            ));
            let values = numbers.iter().map(|&number| number as f64);
            let values = values
                .map(|x| if is_label(x) { x } else { f64::NAN })
                .collect();
            let field = Field::new(name, FieldKind::Label, 1, values);
            (field.and_then(|field| mesh.insert_field(location, field))).map_err(Error::invalid)?;
        }
        Ok(())
    }

    /// Makes sets now of the arrays that stand for one, so that they come before any further sets.
    pub(crate) fn take_sets(&mut self) {
        let mut arrays = std::mem::take(&mut self.arrays);
        arrays.retain(|array| !self.take_as_set(array));
        self.arrays = arrays;
    }

    fn take_as_set(&mut self, array: &Array) -> bool {
        let Some(name) = array.name.strip_prefix(SET_PREFIX) else {
            return false;
        };
        let is_flag = |&x: &f64| x == 0.0 || x == 1.0;
        let is_set =
            array.kind.is_none() && array.components == 1 && array.values.iter().all(is_flag);
        if is_set {
            let members = (0..).zip(&array.values).filter(|(_, x)| **x == 1.0);
            self.set(name).extend(members.map(|(at, _): (u32, _)| at));
        }
        is_set
    }

    fn take_as_numbers(&mut self, array: &Array, location: Location) -> bool {
        if array.kind.is_some() || array.name != numbers_name(location) {
            return false;
        }
        array
            .to_numbers()
            .map(|numbers| self.numbers = Some(numbers))
            .is_some()
    }
}

impl Array {
    /// The values as node or element numbers, if they can be that.
    pub(crate) fn to_numbers(&self) -> Option<Vec<u64>> {
        let number = |&x: &f64| (x >= 0.0 && is_label(x)).then_some(x as u64);
        let numbers = self.values.iter().map(number);
        (self.components == 1).then(|| numbers.collect())?
    }
}

fn is_label(x: f64) -> bool {
    x.is_nan() || (x.abs() <= (1u64 << 53) as f64 && x.fract() == 0.0)
}

/// `kind` if the array can be of it, and otherwise plain.
fn suitable(kind: FieldKind, array: &Array, warnings: &mut Vec<String>) -> FieldKind {
    if kind == FieldKind::Label && !array.values.iter().all(|&x| is_label(x)) {
        warnings.push(format!(
            "the field {:?} holds other values than whole numbers up to 2^53, so it is plain",
            array.name
        ));
        return FieldKind::Plain;
    }
    Field::new("", kind, array.components, Vec::new()).map_or(FieldKind::Plain, |_| kind)
}

fn check_length(array: &Array, rows: usize, what: &str) -> Result<()> {
    if array.components > 0 && Some(array.values.len()) == rows.checked_mul(array.components) {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "the field {:?} has {} values, but there are {rows} {what} with {} each",
        array.name,
        array.values.len(),
        array.components
    )))
}
