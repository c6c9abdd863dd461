//! A long run of numbers, which stays in the file's own type until its use is known.

use std::borrow::Cow;

use meshwright_mesh_core::Point;
use rayon::prelude::*;

use super::{Cursor, Encoding, Scalar};
use crate::{Error, error::Result};

/// How many numbers one thread converts at a time.
const CHUNK: usize = 1 << 14;

pub(crate) enum Numbers<'a> {
    Parsed(Vec<f64>),
    Binary(Cow<'a, [u8]>, Scalar, Encoding),
}

impl<'a> Numbers<'a> {
    /// Takes `count` numbers from the cursor, if it has room for them. `what` names them all.
    pub(crate) fn take(
        cursor: &mut Cursor<'a>,
        count: usize,
        scalar: Scalar,
        what: &str,
    ) -> Result<Self> {
        cursor.check_room(count, cursor.least_size(scalar), what)?;
        if cursor.encoding != Encoding::Text {
            let bytes = &cursor.rest()[..count * scalar.size()];
            cursor.seek(cursor.position() + bytes.len());
            return Ok(Self::Binary(bytes.into(), scalar, cursor.encoding));
        }
        let what = format!("one of the {count} {what}");
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push(cursor.float(&what)?);
        }
        Ok(Self::Parsed(values))
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Parsed(values) => values.len(),
            Self::Binary(bytes, scalar, _) => bytes.len() / scalar.size(),
        }
    }

    /// Fills `values` with the numbers from `start` on.
    fn copy_to(&self, start: usize, values: &mut [f64]) {
        match self {
            Self::Parsed(all) => values.copy_from_slice(&all[start..][..values.len()]),
            Self::Binary(bytes, scalar, encoding) => {
                scalar.decode(&bytes[start * scalar.size()..], *encoding, values);
            }
        }
    }

    fn copy_all_to(&self, values: &mut [f64]) {
        let chunks = values.par_chunks_mut(CHUNK).enumerate();
        chunks.for_each(|(chunk, values)| self.copy_to(chunk * CHUNK, values));
    }

    pub(crate) fn into_values(self) -> Vec<f64> {
        if let Self::Parsed(values) = self {
            return values;
        }
        let mut values = vec![0.0; self.len()];
        self.copy_all_to(&mut values);
        values
    }

    /// The numbers in threes. Fails if one is not finite.
    pub(crate) fn into_points(self) -> Result<Vec<Point>> {
        let mut points = vec![[0.0; 3]; self.len() / 3];
        self.copy_all_to(points.as_flattened_mut());
        let points: Vec<_> = points.into_iter().map(Point::from).collect();
        meshwright_mesh_core::check_finite(&points).map_err(Error::invalid)?;
        Ok(points)
    }

    /// The numbers as indices. Fails with the first that is not one of `0..end`, and its place.
    pub(crate) fn to_indices<T: Index>(&self, end: usize) -> Result<Vec<T>, (usize, f64)> {
        let mut indices = vec![T::default(); self.len()];
        let is_index = |x: f64| (x >= 0.0) & (x < end as f64) & is_whole(x);
        let convert = |(chunk, indices): (usize, &mut [T])| {
            let mut values = vec![0.0; indices.len()];
            self.copy_to(chunk * CHUNK, &mut values);
            if !values.iter().fold(true, |all, &x| all & is_index(x)) {
                let mut all = (chunk * CHUNK..).zip(values);
                return all.find(|&(_, x)| !is_index(x));
            }
            for (index, &x) in indices.iter_mut().zip(&values) {
                *index = T::from_bits((x + TWO_TO_52).to_bits() - TWO_TO_52.to_bits());
            }
            None
        };
        let faults: Vec<_> = indices
            .par_chunks_mut(CHUNK)
            .enumerate()
            .map(convert)
            .collect();
        faults.into_iter().flatten().next().map_or(Ok(indices), Err)
    }
}

/// Adding this rounds a number and leaves it in the low bits, which unlike a cast is vectorised.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

fn is_whole(x: f64) -> bool {
    (x + TWO_TO_52) - TWO_TO_52 == x
}

pub(crate) trait Index: Copy + Default + Send {
    fn from_bits(bits: u64) -> Self;
}

macro_rules! index {
    ($($rust:ty),*) => {
        $(impl Index for $rust {
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        })*
    };
}
index!(u8, u32, usize);
