//! `$NodeData` and `$ElementData`, which give one time step of a view for some nodes or elements.

use std::collections::HashMap;

use meshwright_mesh_core::Location;

use super::read::{Reader, unquote};
use crate::{
    draft::{Array, Draft},
    error::Result,
    scan::{Encoding, Scalar},
};

#[derive(Default)]
pub(super) struct Views {
    arrays: Vec<(Location, Array)>,
    /// By name, step and width. Partitions of one step share an array.
    places: HashMap<(Location, String, i64, usize), usize>,
    first_steps: HashMap<(Location, String), i64>,
}

impl Views {
    pub(super) fn read(&mut self, location: Location, reader: &mut Reader) -> Result<()> {
        let cursor = &mut reader.cursor;
        let mut name = None;
        for _ in 0..cursor.text_count("the number of string tags")? {
            cursor.at_end();
            let line = cursor
                .line()
                .ok_or_else(|| cursor.expected("a string tag", None))?;
            name.get_or_insert_with(|| unquote(line));
        }
        for _ in 0..cursor.text_count("the number of real tags")? {
            cursor.float("a real tag")?;
        }
        let integers = cursor.text_count("the number of integer tags")?;
        let step = cursor.integer("the time step")?;
        let width = cursor.text_count("the number of components")?;
        let rows = cursor.text_count("the number of rows")?;
        (3..integers).try_for_each(|_| cursor.integer("an integer tag").map(drop))?;
        if reader.encoding != Encoding::Text {
            cursor.line();
        }
        if integers < 3 || width == 0 {
            return Err(
                cursor.error("the data needs a time step, a number of components and a count")
            );
        }
        cursor.check_room(
            rows,
            width.saturating_mul(cursor.least_size(Scalar::F64)),
            "rows of data",
        )?;

        let values = &mut self
            .array(location, name.unwrap_or_default(), step, width)
            .values;
        reader
            .draft
            .pad(values, reader.draft.count(location).saturating_mul(width))?;
        for _ in 0..rows {
            let number = reader.cursor.count(Scalar::I32, "a number")?;
            let numbering = if location == Location::Node {
                &reader.nodes
            } else {
                &reader.cells
            };
            let row = numbering.get(number as u64).map(|row| row as usize * width);
            for component in 0..width {
                let value = reader.cursor.value(Scalar::F64, "a value")?;
                row.inspect(|row| values[row + component] = value);
            }
            if row.is_none() {
                reader.draft.leave_out(
                    &format!("values for {location}s that the file does not have"),
                    1,
                );
            }
            reader.end_row()?;
        }
        Ok(())
    }

    /// The first step of a view has the view's name, and later ones their step too.
    fn array(&mut self, location: Location, name: String, step: i64, width: usize) -> &mut Array {
        let first_step = *self
            .first_steps
            .entry((location, name.clone()))
            .or_insert(step);
        let place = *self
            .places
            .entry((location, name.clone(), step, width))
            .or_insert_with(|| {
                let name = if step == first_step {
                    name
                } else {
                    format!("{name} (step {step})")
                };
                self.arrays
                    .push((location, Array::new(name, Scalar::F64, width, Vec::new())));
                self.arrays.len() - 1
            });
        &mut self.arrays[place].1
    }

    pub(super) fn finish(self, draft: &mut Draft) -> Result<()> {
        for (location, mut array) in self.arrays {
            draft.pad(
                &mut array.values,
                draft.count(location).saturating_mul(array.components),
            )?;
            draft.on(location).arrays.push(array);
        }
        Ok(())
    }
}
