use std::collections::HashMap;

use super::{Array, Draft};
use crate::{Error, error::Result};

/// Arrays that a file gives piece by piece. Rows that no piece covers hold NaN.
#[derive(Default)]
pub(crate) struct PartialArrays {
    arrays: Vec<Array>,
    places: HashMap<String, usize>,
}

impl PartialArrays {
    /// Adds `piece` to the array of its name, from `first_row` on.
    pub(crate) fn add(
        &mut self,
        mut piece: Array,
        first_row: usize,
        draft: &mut Draft,
    ) -> Result<()> {
        let start = first_row.saturating_mul(piece.components);
        let values = std::mem::take(&mut piece.values);
        let earlier = self.places.get(&piece.name).copied();
        let place = match earlier.filter(|&at| self.arrays[at].values.len() <= start) {
            Some(at) if self.arrays[at].components != piece.components => {
                let name = piece.name;
                return Err(Error::invalid(format!(
                    "the field {name:?} has pieces of different widths"
                )));
            }
            Some(at) => at,
            None => {
                self.places.insert(piece.name.clone(), self.arrays.len());
                self.arrays.push(piece);
                self.arrays.len() - 1
            }
        };
        let all = &mut self.arrays[place].values;
        if start == 0 {
            *all = values;
        } else {
            draft.pad(all, start)?;
            all.extend(values);
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, rows: usize, draft: &mut Draft) -> Result<Vec<Array>> {
        for array in &mut self.arrays {
            draft.pad(&mut array.values, rows.saturating_mul(array.components))?;
        }
        Ok(self.arrays)
    }
}
