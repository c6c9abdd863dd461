use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, Grid, SampleType, Samples};

/// One number for each voxel of a [`Grid`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Image {
    grid: Grid,
    samples: Samples,
}

#[derive(Deserialize)]
struct Parts {
    grid: Grid,
    samples: Samples,
}

impl TryFrom<Parts> for Image {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        Self::new(parts.grid, parts.samples)
    }
}

impl Image {
    /// Takes `samples` in the crate's [index order](crate#index-order). Fails unless there is one
    /// for each voxel.
    pub fn new(grid: Grid, samples: impl Into<Samples>) -> Result<Self, Error> {
        let samples = samples.into();
        if samples.len() != grid.voxel_count() {
            let reason = format!(
                "{:?} needs {} samples, but there are {}",
                grid.shape(),
                grid.voxel_count(),
                samples.len()
            );
            return Err(Error::argument("the shape", reason));
        }
        Ok(Self { grid, samples })
    }

    /// An image whose voxel `[i, j, k]` holds `value([i, j, k])`, rounded and clamped to an
    /// integer type.
    pub fn from_fn(
        grid: Grid,
        sample_type: SampleType,
        value: impl Fn([usize; 3]) -> f64 + Sync,
    ) -> Result<Self, Error> {
        let [nx, ny, _] = grid.shape();
        let mut samples = Samples::zeros(sample_type, grid.voxel_count())?;
        let rows = samples
            .as_bytes_mut()
            .par_chunks_mut(nx * sample_type.size());
        rows.enumerate().for_each(|(row, bytes)| {
            let values: Vec<f64> = (0..nx).map(|i| value([i, row % ny, row / ny])).collect();
            sample_type.encode(&values, bytes);
        });
        Ok(Self { grid, samples })
    }

    /// Where its voxels lie.
    #[inline]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Its voxels.
    #[inline]
    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// Its voxels, without copying.
    pub fn into_samples(self) -> Samples {
        self.samples
    }

    /// The type of its voxels.
    pub fn sample_type(&self) -> SampleType {
        self.samples.sample_type()
    }

    /// The value of voxel `[i, j, k]`, or `None` outside the grid.
    #[inline]
    pub fn get(&self, [i, j, k]: [usize; 3]) -> Option<f64> {
        let [nx, ny, nz] = self.grid.shape();
        if i >= nx || j >= ny || k >= nz {
            return None;
        }
        self.samples.get(i + nx * (j + ny * k))
    }

    /// The lowest and the highest finite value, or `None` if no value is finite.
    pub fn range(&self) -> Option<[f64; 2]> {
        const NONE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];
        let union = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let parts = self.fold_values(NONE, |range, values| {
            // Independent lanes let the compiler use vector instructions.
            let (mut lows, mut highs) = ([NONE[0]; 8], [NONE[1]; 8]);
            for group in values.chunks(8) {
                for ((low, high), &x) in lows.iter_mut().zip(&mut highs).zip(group) {
                    let x = if x.is_finite() { x } else { f64::NAN };
                    *low = if x < *low { x } else { *low };
                    *high = if x > *high { x } else { *high };
                }
            }
            *range = (0..8).fold(*range, |all, lane| union(all, [lows[lane], highs[lane]]));
        });
        Some(parts.into_iter().fold(NONE, union)).filter(|[min, max]| min <= max)
    }

    /// Passes all values through `add`, in parallel, and returns one state for each of some
    /// consecutive parts of the image. The parts do not depend on the number of threads.
    pub(crate) fn fold_values<S: Clone + Send + Sync>(
        &self,
        start: S,
        add: impl Fn(&mut S, &[f64]) + Sync,
    ) -> Vec<S> {
        const PIECE: usize = 2048;
        let sample_type = self.sample_type();
        let size = sample_type.size();
        let part = self.samples.len().div_ceil(64).max(64 * PIECE);
        let parts = self.samples.as_bytes().par_chunks(part * size);
        parts
            .map(|bytes| {
                let (mut state, mut values) = (start.clone(), [0.0; PIECE]);
                for piece in bytes.chunks(PIECE * size) {
                    sample_type.decode(piece, &mut values);
                    add(&mut state, &values[..piece.len() / size]);
                }
                state
            })
            .collect()
    }
}
