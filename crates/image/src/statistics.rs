use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, Image};

/// How to take an image's [`statistics`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StatisticsOptions {
    /// The side, in voxels, of the blocks of [`Statistics::snr`]. The default is 30.
    pub block_size: usize,
}

impl Default for StatisticsOptions {
    fn default() -> Self {
        Self { block_size: 30 }
    }
}

/// Figures of an image's finite values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The lowest value.
    pub min: f64,
    /// The highest value.
    pub max: f64,
    /// The mean value.
    pub mean: f64,
    /// The signal-to-noise ratio: the mean, over blocks, of each block's mean divided by its
    /// (population) standard deviation. A constant block counts as its mean.
    ///
    /// The blocks start at the first voxel and all have one size, which shrinks along an axis that
    /// is shorter than a block. Voxels beyond the last whole block are left out.
    pub snr: f64,
    /// How many voxels are NaN or infinite, and so count in none of these.
    pub non_finite: usize,
}

/// The range, mean and noise of `image`. Fails if it has no finite value.
pub fn statistics(image: &Image, options: &StatisticsOptions) -> Result<Statistics, Error> {
    if options.block_size == 0 {
        return Err(Error::argument("the block size", "must be at least 1"));
    }
    let [min, max] = image.range().ok_or(Error::NoFiniteValue)?;
    let parts = image.fold_values(Moments::default(), Moments::add);
    let count: f64 = parts.iter().map(|part| part.count).sum();
    Ok(Statistics {
        min,
        max,
        mean: parts
            .iter()
            .map(|part| part.mean() * (part.count / count))
            .sum(),
        snr: signal_to_noise(image, options.block_size),
        non_finite: image.grid().voxel_count() - count as usize,
    })
}

fn signal_to_noise(image: &Image, block_size: usize) -> f64 {
    let [nx, ny, nz] = image.grid().shape();
    let [width, height, depth] = [nx, ny, nz].map(|n| n.min(block_size));
    let bands = ny / height;
    let band_sums: Vec<(f64, f64)> = (0..bands * (nz / depth))
        .into_par_iter()
        .map(|band| {
            let mut blocks = vec![Moments::default(); nx / width];
            let mut values = vec![0.0; nx];
            for row in 0..height * depth {
                let (j, k) = (
                    band % bands * height + row % height,
                    band / bands * depth + row / height,
                );
                image.samples().read(nx * (j + ny * k), &mut values);
                for (block, values) in blocks.iter_mut().zip(values.chunks_exact(width)) {
                    block.add(values);
                }
            }
            blocks.retain(|block| block.count > 0.0);
            (blocks.iter().map(Moments::ratio).sum(), blocks.len() as f64)
        })
        .collect();
    let blocks: f64 = band_sums.iter().map(|band| band.1).sum();
    band_sums.iter().map(|band| band.0).sum::<f64>() / blocks.max(1.0)
}

/// Sums of the finite values, taken about the first so that a large offset costs no digits.
#[derive(Clone, Copy, Default)]
struct Moments {
    first: f64,
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, values: &[f64]) {
        for &value in values.iter().filter(|value| value.is_finite()) {
            if self.count == 0.0 {
                self.first = value;
            }
            let offset = value - self.first;
            self.count += 1.0;
            self.sum += offset;
            self.squares += offset * offset;
        }
    }

    fn mean(&self) -> f64 {
        self.first + self.sum / self.count.max(1.0)
    }

    fn ratio(&self) -> f64 {
        let variance = (self.squares - self.sum * (self.sum / self.count)) / self.count;
        if variance > 0.0 {
            self.mean() / variance.sqrt()
        } else {
            self.mean()
        }
    }
}
