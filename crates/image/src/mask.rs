use std::{fmt, ops::Range};

use meshwright_mesh_core::{Transform, Vector};
use rayon::prelude::*;

use crate::{Error, Grid, Image, Threshold};

/// The voxels of an image that a [`Threshold`] selects, at one bit each. It is never empty.
#[derive(Clone, PartialEq)]
pub struct Mask {
    grid: Grid,
    threshold: Threshold,
    /// Each row starts a new word.
    pub(crate) words: Vec<u64>,
}

/// Selected voxels that follow one another along the first axis.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// Their first indices.
    pub i: Range<usize>,
    /// Their second index.
    pub j: usize,
    /// Their third index.
    pub k: usize,
}

impl Mask {
    /// Fails, giving the image's range, if no voxel is selected.
    pub fn new(image: &Image, threshold: Threshold) -> Result<Self, Error> {
        let threshold = threshold.resolve(image)?;
        let [low, high] = threshold.bounds();
        let [nx, ny, nz] = image.grid().shape();
        let mut words = vec![0; nx.div_ceil(64) * ny * nz];
        let rows = words.par_chunks_mut(nx.div_ceil(64)).enumerate();
        rows.for_each_init(
            || vec![0.0; nx],
            |values, (row, words)| {
                image.samples().read(row * nx, values);
                for (word, values) in words.iter_mut().zip(values.chunks(64)) {
                    let selected = values.iter().rev().map(|&x| (low <= x) & (x <= high));
                    *word = selected.fold(0, |word, bit| word << 1 | u64::from(bit));
                }
            },
        );
        if words.iter().all(|&word| word == 0) {
            let [min, max] = image.range().ok_or(Error::NoFiniteValue)?;
            let selection = threshold.to_string();
            return Err(Error::EmptyMask {
                selection,
                min,
                max,
            });
        }
        Ok(Self {
            grid: *image.grid(),
            threshold,
            words,
        })
    }

    /// As [`new`](Self::new), but it also fails if every voxel is selected, since an object needs
    /// a background.
    pub fn of_object(image: &Image, threshold: Threshold) -> Result<Self, Error> {
        let mask = Self::new(image, threshold)?;
        if mask.count() < image.grid().voxel_count() {
            return Ok(mask);
        }
        let [min, max] = image.range().ok_or(Error::NoFiniteValue)?;
        let selection = mask.threshold.to_string();
        Err(Error::FullMask {
            selection,
            min,
            max,
        })
    }

    /// The image's grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The threshold, [resolved](Threshold::resolve) to numbers.
    pub fn threshold(&self) -> Threshold {
        self.threshold
    }

    /// Whether the threshold selects `value`.
    pub fn selects(&self, value: f64) -> bool {
        let [low, high] = self.threshold.bounds();
        (low..=high).contains(&value)
    }

    /// How many voxels are selected.
    pub fn count(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    /// Whether a voxel is selected. None outside the grid is.
    pub fn contains(&self, [i, j, k]: [usize; 3]) -> bool {
        let [nx, ny, nz] = self.grid.shape();
        i < nx && j < ny && k < nz && self.words[self.row(j, k)][i / 64] >> (i % 64) & 1 == 1
    }

    /// The selected voxels in index order, as runs that are as long as they can be.
    pub fn runs(&self) -> impl Iterator<Item = Run> {
        let [_, ny, nz] = self.grid.shape();
        (0..ny * nz).flat_map(move |row| self.runs_in_row(row % ny, row / ny))
    }

    /// How many selected voxels have their centres outside the voxels of `grid`, once they are
    /// moved by `new_from_old`.
    pub fn count_outside(&self, new_from_old: &Transform, grid: &Grid) -> usize {
        let target_from_voxel =
            grid.world_from_voxel().inverse() * *new_from_old * *self.grid.world_from_voxel();
        let half_sides = Vector::from(grid.shape().map(|n| n as f64 / 2.0));
        let middle = half_sides.add_scalar(-0.5);
        let outside_run = |run: Run| {
            let is_outside = |&i: &usize| {
                let at = target_from_voxel.apply(&[i, run.j, run.k].map(|n| n as f64).into());
                (0..3).any(|axis| (at[axis] - middle[axis]).abs() > half_sides[axis])
            };
            // The grid is convex, so the voxels outside it are at the ends of a run.
            let before = run.i.clone().take_while(is_outside).count();
            before
                + (run.i.start + before..run.i.end)
                    .rev()
                    .take_while(is_outside)
                    .count()
        };
        let [_, ny, nz] = self.grid.shape();
        let rows = (0..ny * nz).into_par_iter();
        rows.map(|row| {
            self.runs_in_row(row % ny, row / ny)
                .map(outside_run)
                .sum::<usize>()
        })
        .sum()
    }

    pub(crate) fn runs_in_row(&self, j: usize, k: usize) -> impl Iterator<Item = Run> {
        let words = &self.words[self.row(j, k)];
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = next_bit(words, end, true);
            end = next_bit(words, start, false);
            (start < end).then_some(Run {
                i: start..end,
                j,
                k,
            })
        })
    }

    /// Where the words of a row are.
    pub(crate) fn row(&self, j: usize, k: usize) -> Range<usize> {
        let [nx, ny, _] = self.grid.shape();
        let (row, width) = (j + ny * k, nx.div_ceil(64));
        row * width..(row + 1) * width
    }
}

/// The first bit from `start` on that equals `value`, or the number of bits.
pub(crate) fn next_bit(words: &[u64], start: usize, value: bool) -> usize {
    let mut wanted = u64::MAX << (start % 64);
    for (index, &word) in words.iter().enumerate().skip(start / 64) {
        let found = wanted & if value { word } else { !word };
        if found != 0 {
            return index * 64 + found.trailing_zeros() as usize;
        }
        wanted = u64::MAX;
    }
    words.len() * 64
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mask({} voxels {})", self.count(), self.threshold)
    }
}
