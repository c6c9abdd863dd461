use std::ops::Index;

use serde::{Deserialize, Serialize};

use crate::Error;

/// Rows of different lengths in one flat array. Row `i` is `values[offsets[i]..offsets[i + 1]]`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Parts<T>")]
pub struct Ragged<T = u32> {
    offsets: Vec<usize>,
    values: Vec<T>,
}

#[derive(Deserialize)]
struct Parts<T> {
    offsets: Vec<usize>,
    values: Vec<T>,
}

impl<T> TryFrom<Parts<T>> for Ragged<T> {
    type Error = Error;

    fn try_from(parts: Parts<T>) -> Result<Self, Error> {
        Self::from_parts(parts.offsets, parts.values)
    }
}

impl<T> Ragged<T> {
    /// A list with no rows.
    pub fn new() -> Self {
        Self {
            offsets: vec![0],
            values: Vec::new(),
        }
    }

    /// Fails unless `offsets` starts at 0, never falls, and ends at the number of values.
    pub fn from_parts(offsets: Vec<usize>, values: Vec<T>) -> Result<Self, Error> {
        if offsets.first() != Some(&0)
            || offsets.last() != Some(&values.len())
            || !offsets.is_sorted()
        {
            let reason = format!("must rise from 0 to the number of values, {}", values.len());
            return Err(Error::argument("the offsets", reason));
        }
        Ok(Self { offsets, values })
    }

    pub(crate) fn from_valid_parts(offsets: Vec<usize>, values: Vec<T>) -> Self {
        debug_assert!(offsets.is_sorted() && offsets.last() == Some(&values.len()));
        Self { offsets, values }
    }

    /// The offsets and the values, without copying.
    pub fn into_parts(self) -> (Vec<usize>, Vec<T>) {
        (self.offsets, self.values)
    }

    /// Adds a row at the end.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.values.extend(row);
        self.offsets.push(self.values.len());
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Row `row`, or `None` past the end. Indexing with `[row]` panics there, as a slice does.
    #[inline]
    pub fn get(&self, row: usize) -> Option<&[T]> {
        (row < self.len()).then(|| &self[row])
    }

    /// The rows in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator + Clone {
        self.offsets
            .windows(2)
            .map(|ends| &self.values[ends[0]..ends[1]])
    }

    /// Where each row starts, and where the last one ends.
    #[inline]
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// All rows, end to end.
    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// All rows, end to end, to be changed in place.
    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

impl<T> Default for Ragged<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Index<usize> for Ragged<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.values[self.offsets[row]..self.offsets[row + 1]]
    }
}

impl<T, Row: IntoIterator<Item = T>> FromIterator<Row> for Ragged<T> {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut ragged = Self::new();
        rows.into_iter().for_each(|row| ragged.push(row));
        ragged
    }
}
