//! Ragged lists rearranged for code that needs rectangles.

use serde::{Deserialize, Serialize};

use crate::{Error, IndexMap, Ragged};

/// The rows of a [`Ragged`] from the shortest to the longest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SortedRows<T> {
    /// The rows. Those of one length keep their order.
    pub rows: Ragged<T>,
    /// Where each row came from and went.
    pub order: IndexMap,
}

/// Rows of one length.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EqualRows<T> {
    /// The length of each row.
    pub width: usize,
    /// The index that each row has in the ragged list.
    pub indices: Vec<u32>,
    /// The rows, end to end.
    pub values: Vec<T>,
}

impl<T: Clone> Ragged<T> {
    /// Sorts the rows by their length.
    pub fn sort_by_length(&self) -> SortedRows<T> {
        let order = self.order_by_length();
        let rows = order
            .iter()
            .map(|&row| self[row as usize].iter().cloned())
            .collect();
        SortedRows {
            rows,
            order: IndexMap::picking(order, self.len()),
        }
    }

    /// One rectangle for each length of row, from the shortest to the longest.
    pub fn split_by_length(&self) -> Vec<EqualRows<T>> {
        let length = |row: &u32| self[*row as usize].len();
        let rectangle = |rows: &[u32]| EqualRows {
            width: length(&rows[0]),
            indices: rows.to_vec(),
            values: rows
                .iter()
                .flat_map(|&row| &self[row as usize])
                .cloned()
                .collect(),
        };
        self.order_by_length()
            .chunk_by(|a, b| length(a) == length(b))
            .map(rectangle)
            .collect()
    }

    /// All rows, made as long as the longest with `fill`.
    pub fn pad(&self, fill: T) -> EqualRows<T> {
        let width = self.iter().map(<[T]>::len).max().unwrap_or(0);
        let values = self
            .iter()
            .flat_map(|row| row.iter().chain(std::iter::repeat(&fill)).take(width))
            .cloned()
            .collect();
        EqualRows {
            width,
            indices: (0..self.len() as u32).collect(),
            values,
        }
    }

    /// Cuts `values` into `rows` rows of one length, and drops every entry that equals `fill`.
    /// Here NaN equals NaN.
    pub fn from_padded(values: &[T], rows: usize, fill: &T) -> Result<Self, Error>
    where
        T: PartialEq,
    {
        if !values.len().is_multiple_of(rows) {
            return Err(Error::argument(
                "the padded list",
                format!(
                    "has {} values, which do not make {rows} equal rows",
                    values.len()
                ),
            ));
        }
        let width = values.len() / rows.max(1);
        let is_nan = |value: &T| !value.eq(value);
        let is_kept = |value: &&T| *value != fill && !(is_nan(value) && is_nan(fill));
        Ok((0..rows)
            .map(|row| {
                values[row * width..][..width]
                    .iter()
                    .filter(is_kept)
                    .cloned()
            })
            .collect())
    }

    fn order_by_length(&self) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.len() as u32).collect();
        order.sort_by_key(|&row| self[row as usize].len());
        order
    }
}
