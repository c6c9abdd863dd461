//! The two ways in which connectivity is gathered into rows.

use rayon::prelude::*;

use crate::Ragged;

impl<T: Copy + Default + Send + Sync> Ragged<T> {
    /// Sorts `(row, value)` pairs into `rows` rows, keeping their order. `pairs` is called twice.
    pub(crate) fn grouping<I: Iterator<Item = (u32, T)>>(
        rows: usize,
        pairs: impl Fn() -> I,
    ) -> Self {
        // Counted two places ahead, each start moves one place ahead as its row fills.
        let mut offsets = vec![0; rows + 2];
        pairs().for_each(|(row, _)| offsets[row as usize + 2] += 1);
        (2..rows + 2).for_each(|row| offsets[row] += offsets[row - 1]);
        let mut values = vec![T::default(); offsets[rows + 1]];
        pairs().for_each(|(row, value)| {
            let next = &mut offsets[row as usize + 1];
            values[*next] = value;
            *next += 1;
        });
        offsets.pop();
        Self::from_valid_parts(offsets, values)
    }

    /// Builds the rows `rows` on all cores. `fill` gets an empty row and scratch space from `start`.
    pub(crate) fn from_fn<S: Send>(
        rows: std::ops::Range<usize>,
        start: impl Fn() -> S + Sync + Send,
        fill: impl Fn(&mut S, usize, &mut Vec<T>) + Sync + Send,
    ) -> Self {
        let pieces = rows.into_par_iter().with_min_len(256).fold(
            || (Self::new(), start(), Vec::new()),
            |(mut piece, mut scratch, mut row), index| {
                row.clear();
                fill(&mut scratch, index, &mut row);
                piece.push(row.iter().copied());
                (piece, scratch, row)
            },
        );
        Self::concatenating(&pieces.map(|(piece, ..)| piece).collect::<Vec<_>>())
    }

    pub(crate) fn concatenating(pieces: &[Self]) -> Self {
        let mut offsets = Vec::with_capacity(1 + pieces.iter().map(Self::len).sum::<usize>());
        let mut values = Vec::with_capacity(pieces.iter().map(|piece| piece.values().len()).sum());
        offsets.push(0);
        for piece in pieces {
            offsets.extend(piece.offsets()[1..].iter().map(|end| end + values.len()));
            values.extend_from_slice(piece.values());
        }
        Self::from_valid_parts(offsets, values)
    }
}
