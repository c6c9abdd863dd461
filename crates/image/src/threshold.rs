use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{Error, Image};

/// The most bins in Otsu's histogram: one for each value of a 16-bit image.
const BINS: usize = 1 << 16;

/// Which voxels belong to the object. NaN never does.
///
/// As text it is `midrange`, `otsu`, a number, or `LOW,HIGH`. Serde takes that text, a number or
/// a pair of numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
#[non_exhaustive]
pub enum Threshold {
    /// Those above the middle of the image's range.
    #[default]
    Midrange,
    /// Those above the value that best parts the histogram in two (Otsu, 1979).
    Otsu,
    /// Those above this value.
    Above(f64),
    /// Those from the first value to the second, both included.
    Between(f64, f64),
}

impl Threshold {
    /// The same choice of voxels as [`Above`](Self::Above) or [`Between`](Self::Between).
    ///
    /// Fails if a bound is NaN, if a range runs backwards, or if the image has no finite value to
    /// derive it from.
    pub fn resolve(self, image: &Image) -> Result<Self, Error> {
        let range = || image.range().ok_or(Error::NoFiniteValue);
        match self {
            Self::Midrange => range().map(|[min, max]| Self::Above(min.midpoint(max))),
            Self::Otsu => range().map(|range| Self::Above(otsu(image, range))),
            Self::Above(value) if !value.is_nan() => Ok(self),
            Self::Between(low, high) if low <= high => Ok(self),
            _ => Err(Error::argument(
                "the threshold",
                format!("\"{self}\" can select nothing"),
            )),
        }
    }

    /// The lowest and the highest value that a resolved threshold selects.
    pub(crate) fn bounds(self) -> [f64; 2] {
        match self {
            Self::Above(value) if value < f64::INFINITY => [value.next_up(), f64::INFINITY],
            Self::Between(low, high) => [low, high],
            _ => [f64::NAN; 2],
        }
    }
}

/// The cut that maximises the variance between the two classes. It lies midway through any gap
/// between them, which is where the edge of a resampled object falls.
fn otsu(image: &Image, [min, max]: [f64; 2]) -> f64 {
    // Halves keep the span finite.
    let half_span = max / 2.0 - min / 2.0;
    let whole_bins = image.sample_type().is_integer() && max - min < BINS as f64;
    let half_width = if whole_bins {
        0.5
    } else {
        half_span / (BINS - 1) as f64
    };
    if half_span == 0.0 || half_width == 0.0 {
        return min;
    }
    let bins = ((half_span / half_width) as usize + 2).min(BINS);
    let parts = image.fold_values(Vec::new(), |counts: &mut Vec<u64>, values| {
        counts.resize(bins, 0);
        for value in values.iter().filter(|value| value.is_finite()) {
            let bin = (value / 2.0 - min / 2.0) / half_width + 0.5;
            counts[(bin as usize).min(bins - 1)] += 1;
        }
    });
    let occupied: Vec<(f64, f64)> = (0..bins)
        .map(|bin| {
            (
                bin as f64,
                parts.iter().map(|counts| counts[bin]).sum::<u64>() as f64,
            )
        })
        .filter(|&(_, count)| count > 0.0)
        .collect();
    let total: f64 = occupied.iter().map(|(_, count)| count).sum();
    let moment: f64 = occupied.iter().map(|(bin, count)| bin * count).sum();
    let (mut below, mut moment_below) = (0.0, 0.0);
    let (mut best, mut cut) = (0.0, 0.0);
    for (&(bin, count), &(next_bin, _)) in occupied.iter().zip(&occupied[1..]) {
        below += count;
        moment_below += bin * count;
        let gap = (moment - moment_below) / (total - below) - moment_below / below;
        let variance = below * (total - below) * gap * gap;
        if variance > best {
            (best, cut) = (variance, bin.midpoint(next_bin));
        }
    }
    2.0 * (min / 2.0 + cut * half_width)
}

impl fmt::Display for Threshold {
    /// The voxels that it selects, in words: "above 300".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Midrange => write!(f, "above the middle of the range"),
            Self::Otsu => write!(f, "above Otsu's threshold"),
            Self::Above(value) => write!(f, "above {value}"),
            Self::Between(low, high) => write!(f, "between {low} and {high}"),
        }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |text: &str| text.trim().parse().ok().filter(|x: &f64| !x.is_nan());
        let parsed = match (text.to_lowercase().as_str(), text.split_once([',', ':'])) {
            ("midrange", _) => Some(Self::Midrange),
            ("otsu", _) => Some(Self::Otsu),
            (_, Some((low, high))) => number(low)
                .zip(number(high))
                .map(|(a, b)| Self::Between(a, b)),
            (_, None) => number(text).map(Self::Above),
        };
        parsed.ok_or_else(|| {
            let reason = format!("must be midrange, otsu, a number or LOW,HIGH, but is \"{text}\"");
            Error::argument("the threshold", reason)
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "\"midrange\", \"otsu\", a number or a pair of numbers"
)]
enum Written {
    Text(String),
    Value(f64),
    Range([f64; 2]),
}

impl TryFrom<Written> for Threshold {
    type Error = Error;

    fn try_from(written: Written) -> Result<Self, Error> {
        match written {
            Written::Text(text) => text.parse(),
            Written::Value(value) => Ok(Self::Above(value)),
            Written::Range([low, high]) => Ok(Self::Between(low, high)),
        }
    }
}

impl From<Threshold> for Written {
    fn from(threshold: Threshold) -> Self {
        match threshold {
            Threshold::Midrange => Self::Text("midrange".to_owned()),
            Threshold::Otsu => Self::Text("otsu".to_owned()),
            Threshold::Above(value) if value.is_finite() => Self::Value(value),
            Threshold::Between(low, high) if (high - low).is_finite() => Self::Range([low, high]),
            // JSON has no infinity.
            Threshold::Above(value) => Self::Text(value.to_string()),
            Threshold::Between(low, high) => Self::Text(format!("{low},{high}")),
        }
    }
}
