//! The keywords that give a value for each node or element.

use std::collections::HashMap;

use meshwright_mesh_core::Location;

use super::{STRESS_ORDER, deck::Block, read::Reader};
use crate::{
    columns,
    draft::{Array, Draft},
    error::Result,
    note::Note,
    scan::{Scalar, parse_float},
};

/// Columns of one number each, which notes or their names join into fields at the end.
#[derive(Default)]
pub(super) struct Columns {
    columns: Vec<(Location, Array)>,
    places: HashMap<(Location, String), usize>,
}

impl Columns {
    fn place(&mut self, location: Location, name: String, draft: &mut Draft) -> Result<usize> {
        let place = *self
            .places
            .entry((location, name.clone()))
            .or_insert_with(|| {
                self.columns
                    .push((location, Array::new(name, Scalar::F64, 1, Vec::new())));
                self.columns.len() - 1
            });
        draft.pad(&mut self.columns[place].1.values, draft.count(location))?;
        Ok(place)
    }

    pub(super) fn finish(mut self, notes: &[Note], draft: &mut Draft) -> Result<()> {
        for location in [Location::Node, Location::Element] {
            let here = self.columns.extract_if(.., |(of, _)| *of == location);
            let mut here: Vec<_> = here.map(|(_, column)| column).collect();
            (here.iter_mut())
                .try_for_each(|column| draft.pad(&mut column.values, draft.count(location)))?;
            let notes = notes
                .iter()
                .filter(|note| note.location == location && note.kind.is_some());
            draft.on(location).arrays = columns::join(here, notes);
        }
        Ok(())
    }
}

/// Where the values of `block` belong, and the names of its columns in our order.
fn columns_of(block: &Block) -> Option<(Location, Vec<String>)> {
    let (location, name) = match block.keyword.as_str() {
        "NODALTHICKNESS" if !block.generates() => (Location::Node, "thickness".to_owned()),
        "INITIALCONDITIONS" if block.parameter("FILE").is_some() => return None,
        "INITIALCONDITIONS" if block.has("TYPE", "TEMPERATURE") => {
            (Location::Node, "temperature".to_owned())
        }
        "INITIALCONDITIONS" if block.has("TYPE", "FIELD") => (
            Location::Node,
            format!("field_{}", block.parameter("VARIABLE").unwrap_or("1")),
        ),
        "INITIALCONDITIONS"
            if block.has("TYPE", "STRESS") && block.parameter("GEOSTATIC").is_none() =>
        {
            let names = ["xx", "yy", "zz", "xy", "yz", "xz"].map(|end| format!("stress_{end}"));
            return Some((Location::Element, names.into()));
        }
        "DISTRIBUTION" if block.has("LOCATION", "NODE") => {
            (Location::Node, block.parameter("NAME")?.to_owned())
        }
        "DISTRIBUTION" => (Location::Element, block.parameter("NAME")?.to_owned()),
        _ => return None,
    };
    Some((location, vec![name]))
}

impl Reader<'_> {
    /// Reads `block` if each of its lines is a member or a set and a value for each column, and
    /// tells whether that is so.
    pub(super) fn field(&mut self, block: &Block, draft: &mut Draft) -> Result<bool> {
        let Some((location, names)) = columns_of(block) else {
            return Ok(false);
        };
        let is_plain = self.deck.rows(block).all(|row| {
            let mut values = row.skip(1);
            values.clone().count() == names.len() && values.all(|cell| parse_float(cell).is_some())
        });
        if !is_plain {
            return Ok(false);
        }
        let places: Result<Vec<_>> = names
            .into_iter()
            .map(|name| self.columns.place(location, name, draft))
            .collect();
        let (places, mut members) = (places?, Vec::new());
        // Our distributions have a default only because the solver demands one for missing values.
        let uses_default = self.deck.notes.is_empty();
        self.deck.for_each_row(block, draft, |mut row, draft| {
            members.clear();
            match row.next().unwrap_or_default() {
                [] if uses_default => {
                    draft.expand(draft.count(location), size_of::<f64>())?;
                    let range = self.scope.on(location).range.clone();
                    let first = if self.scope.prefix.is_empty() {
                        0
                    } else {
                        range.start
                    };
                    members.extend(first as u32..range.end as u32);
                }
                [] => {}
                cell => self.add_members(location, &self.scope, cell, &mut members, draft)?,
            }
            let values: [f64; 6] = row.floats()?;
            for (value, ours) in values.into_iter().zip(STRESS_ORDER).take(places.len()) {
                let column = &mut self.columns.columns[places[ours]].1.values;
                members
                    .iter()
                    .for_each(|&member| column[member as usize] = value);
            }
            Ok(())
        })?;
        Ok(true)
    }
}
