//! From the numbers that a file stores to an image's samples.

use meshwright_image::{Grid, Image, SampleType, Samples};
use rayon::prelude::*;

use crate::{Error, Limits, error::Result};

const PIECE: usize = 4096;

/// The type of the numbers in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stored {
    As(SampleType),
    /// NumPy's default integers, which no image has. They are read into the room of `f64`.
    Wide {
        signed: bool,
    },
}

impl Stored {
    pub(super) fn integer(bits: u32, signed: bool) -> Option<Self> {
        use SampleType::*;
        let types = match bits {
            8 => [Uint8, Int8],
            16 => [Uint16, Int16],
            32 => [Uint32, Int32],
            64 => return Some(Self::Wide { signed }),
            _ => return None,
        };
        Some(Self::As(types[usize::from(signed)]))
    }

    pub(super) fn sample_type(self) -> SampleType {
        match self {
            Self::As(sample_type) => sample_type,
            Self::Wide { .. } => SampleType::Float64,
        }
    }

    /// The bytes of an image of `shape`, or more than any file has.
    pub(super) fn bytes(self, shape: [usize; 3]) -> u64 {
        let size = self.sample_type().size() as u64;
        shape
            .iter()
            .fold(size, |bytes, &n| bytes.saturating_mul(n as u64))
    }

    /// Room for the voxels of `grid`, if files of `file_bytes` may expand to that.
    pub(super) fn allocate(self, grid: &Grid, file_bytes: u64, limits: &Limits) -> Result<Samples> {
        limits.check_expansion(file_bytes, self.bytes(grid.shape()))?;
        Samples::zeros(self.sample_type(), grid.voxel_count()).map_err(Error::invalid)
    }

    /// The image of `samples`, once they hold the file's numbers in this machine's byte order.
    pub(super) fn into_image(
        self,
        grid: Grid,
        mut samples: Samples,
        warnings: &mut Vec<String>,
    ) -> Result<Image> {
        let Self::Wide { signed } = self else {
            return Image::new(grid, samples).map_err(Error::invalid);
        };
        for bytes in samples.as_bytes_mut().as_chunks_mut().0 {
            let bits = u64::from_ne_bytes(*bytes);
            let value = if signed {
                bits as i64 as f64
            } else {
                bits as f64
            };
            *bytes = value.to_ne_bytes();
        }
        let image = Image::new(grid, samples).map_err(Error::invalid)?;
        let [min, max] = image.range().unwrap_or_default();
        if max.max(-min) >= (1u64 << 53) as f64 {
            warnings.push("64-bit integers beyond 2^53 are rounded to float64".to_owned());
        }
        convert(&image, &[Rescale::NONE], integer_type(min, max))
    }
}

/// A voxel's value is `slope * stored + intercept`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rescale {
    pub(super) slope: f64,
    pub(super) intercept: f64,
}

impl Rescale {
    pub(super) const NONE: Self = Self {
        slope: 1.0,
        intercept: 0.0,
    };

    fn apply(self, stored: f64) -> f64 {
        self.slope * stored + self.intercept
    }
}

/// Applies one rescale to the whole image, or one to each slice. Whole numbers stay integers, of
/// a type that holds them; other values become floats that lose none of the stored digits.
pub(super) fn rescale(image: Image, rescales: &[Rescale]) -> Result<Image> {
    if rescales.iter().all(|&rescale| rescale == Rescale::NONE) {
        return Ok(image);
    }
    let range = image.range().unwrap_or_default();
    let ends = rescales
        .iter()
        .flat_map(|rescale| range.map(|end| rescale.apply(end)));
    let min = ends.clone().fold(f64::INFINITY, f64::min);
    let max = ends.fold(f64::NEG_INFINITY, f64::max);
    let stored = image.sample_type();
    let is_whole =
        |rescale: &Rescale| rescale.slope.fract() == 0.0 && rescale.intercept.fract() == 0.0;
    // A large intercept can push the stored steps below single precision.
    let fits_single = |rescale: &Rescale| {
        let largest = max.max(-min);
        largest < f64::from(f32::MAX)
            && (stored == SampleType::Float32 || largest < rescale.slope.abs() * f64::from(1 << 20))
    };
    let sample_type = if stored.is_integer() && rescales.iter().all(is_whole) {
        integer_type(min, max)
    } else if stored != SampleType::Float64 && rescales.iter().all(fits_single) {
        SampleType::Float32
    } else {
        SampleType::Float64
    };
    convert(&image, rescales, sample_type)
}

fn integer_type(min: f64, max: f64) -> SampleType {
    let types = [
        (SampleType::Int16, f64::from(i16::MIN), f64::from(i16::MAX)),
        (SampleType::Uint16, 0.0, f64::from(u16::MAX)),
        (SampleType::Int32, f64::from(i32::MIN), f64::from(i32::MAX)),
        (SampleType::Uint32, 0.0, f64::from(u32::MAX)),
    ];
    let fitting = types
        .into_iter()
        .find(|&(_, low, high)| low <= min && max <= high);
    fitting.map_or(SampleType::Float64, |(sample_type, ..)| sample_type)
}

fn convert(image: &Image, rescales: &[Rescale], to: SampleType) -> Result<Image> {
    let (from, voxels) = (image.sample_type(), image.grid().voxel_count());
    let mut samples = Samples::zeros(to, voxels).map_err(Error::invalid)?;
    let part = voxels / rescales.len();
    let old_parts = image.samples().as_bytes().par_chunks(part * from.size());
    let new_parts = samples.as_bytes_mut().par_chunks_mut(part * to.size());
    old_parts
        .zip(new_parts)
        .zip(rescales)
        .for_each(|((old, new), rescale)| {
            let pieces = old
                .par_chunks(PIECE * from.size())
                .zip(new.par_chunks_mut(PIECE * to.size()));
            pieces.for_each(|(old, new)| {
                let mut values = [0.0; PIECE];
                from.decode(old, &mut values);
                values
                    .iter_mut()
                    .for_each(|value| *value = rescale.apply(*value));
                to.encode(&values, new);
            });
        });
    Image::new(*image.grid(), samples).map_err(Error::invalid)
}
