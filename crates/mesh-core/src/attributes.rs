use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Field};

/// Whether something belongs to the nodes or to the elements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Location {
    /// The nodes.
    Node,
    /// The elements.
    Element,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Node => "node",
            Self::Element => "element",
        })
    }
}

/// A named group of nodes or of elements.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedSet {
    /// Its name.
    pub name: String,
    /// Its indices, rising and without repeats.
    pub members: Vec<u32>,
}

/// What a mesh holds on its nodes, or on its elements.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attributes {
    pub(crate) fields: Vec<Field>,
    pub(crate) sets: Vec<NamedSet>,
    pub(crate) numbers: Option<Vec<u64>>,
}

impl Attributes {
    pub(crate) fn insert_field(&mut self, field: Field) {
        match self
            .fields
            .iter_mut()
            .find(|old| old.name() == field.name())
        {
            Some(old) => *old = field,
            None => self.fields.push(field),
        }
    }

    pub(crate) fn insert_set(&mut self, name: String, mut members: Vec<u32>) {
        members.sort_unstable();
        members.dedup();
        match self.sets.iter_mut().find(|old| old.name == name) {
            Some(old) => old.members = members,
            None => self.sets.push(NamedSet { name, members }),
        }
    }

    pub(crate) fn insert_fields(&mut self, fields: Vec<Field>) {
        insert_by_name(&mut self.fields, fields.into_iter(), Field::name);
    }

    pub(crate) fn insert_sets(&mut self, sets: Vec<(String, Vec<u32>)>) {
        let sets = sets.into_iter().map(|(name, mut members)| {
            members.sort_unstable();
            members.dedup();
            NamedSet { name, members }
        });
        insert_by_name(&mut self.sets, sets, |set| &set.name);
    }
}

/// Each of `new` replaces the item of its name, or else goes to the end.
fn insert_by_name<T>(items: &mut Vec<T>, new: impl Iterator<Item = T>, name: fn(&T) -> &str) {
    let names = items.iter().map(|item| name(item).to_owned());
    let mut places: std::collections::HashMap<_, _> = names.zip(0..).collect();
    for item in new {
        let place = *places.entry(name(&item).to_owned()).or_insert(items.len());
        match items.get_mut(place) {
            Some(old) => *old = item,
            None => items.push(item),
        }
    }
}

/// A number that stands more than once in `numbers`.
fn repeated_number(numbers: &[u64]) -> Option<u64> {
    if numbers.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut sorted = numbers.to_vec();
    sorted.sort_unstable();
    sorted
        .windows(2)
        .find(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
}

pub(crate) fn check_numbers(
    location: Location,
    numbers: &[u64],
    count: usize,
) -> Result<(), Error> {
    Error::check_length(
        &format!("the list of {location} numbers"),
        count,
        numbers.len(),
    )?;
    match repeated_number(numbers) {
        Some(number) => Err(Error::argument(
            "the number",
            format!("{number} belongs to more than one {location}"),
        )),
        None => Ok(()),
    }
}

/// Gives each entry that lacks a number an unused one, above all the others.
pub(crate) fn fill_numbers(numbers: Vec<Option<u64>>) -> Vec<u64> {
    let highest = numbers.iter().flatten().max().copied().unwrap_or(0);
    let taken: std::cell::OnceCell<std::collections::HashSet<u64>> = Default::default();
    // Numbers below the highest serve only when none is left above it.
    let gaps = (1..highest).filter(|n| {
        !taken
            .get_or_init(|| numbers.iter().flatten().copied().collect())
            .contains(n)
    });
    let mut unused = (highest..u64::MAX).map(|n| n + 1).chain(gaps);
    numbers
        .iter()
        .filter_map(|number| number.or_else(|| unused.next()))
        .collect()
}
