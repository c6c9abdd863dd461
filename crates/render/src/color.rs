//! The fixed colours, and the scale that turns numbers into colours.

use crate::{ColorMap, DrawOptions};

/// Red, green and blue in sRGB.
pub(crate) type Rgb = [u8; 3];

pub(crate) const PAPER: Rgb = [255, 255, 255];
pub(crate) const PANEL: Rgb = [243, 244, 247];
pub(crate) const DARK_PANEL: Rgb = [22, 25, 33];
pub(crate) const INK: Rgb = [38, 42, 51];
pub(crate) const LIGHT_INK: Rgb = [222, 225, 232];
pub(crate) const FAINT_INK: Rgb = [128, 134, 146];
/// A shape without a field.
pub(crate) const CLAY: Rgb = [178, 196, 220];
pub(crate) const BLUE: Rgb = [74, 144, 226];
pub(crate) const ORANGE: Rgb = [250, 150, 40];
/// Where two shapes coincide.
pub(crate) const BOTH: Rgb = [222, 222, 214];
/// A value that is not finite. No colour map comes near it.
pub(crate) const MISSING: Rgb = [255, 64, 224];

const STEPS: usize = 1024;
/// Values that differ by less than this share of their size differ by rounding alone.
const ALIKE: f64 = 1e-12;

pub(crate) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    [0, 1, 2].map(|c| (f32::from(from[c]) * (1.0 - share) + f32::from(to[c]) * share + 0.5) as u8)
}

/// The lowest and the highest finite value.
pub(crate) fn span(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    (values.into_iter().filter(|value| value.is_finite()))
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// A colour map laid over a range of values.
pub(crate) struct Scale {
    /// The values at its ends, which are far enough apart for ticks between them.
    pub(crate) range: [f64; 2],
    /// The lowest and the highest value that there is to show.
    pub(crate) data: Option<[f64; 2]>,
    colors: Vec<Rgb>,
}

impl Scale {
    /// The scale that `options` ask for, or else `usual_map` over `data`.
    pub(crate) fn new(data: Option<[f64; 2]>, usual_map: ColorMap, options: &DrawOptions) -> Self {
        let map = options.color_map.unwrap_or(usual_map);
        let [low, high] = options.range.unwrap_or(match (data, map) {
            (None, _) => [0.0, 1.0],
            (Some([low, high]), ColorMap::Diverging) => [low.min(-high), high.max(-low)],
            (Some(data), _) => data,
        });
        let size = low.abs().max(high.abs());
        let range = if size < 1e-290 {
            [-1.0, 1.0]
        } else if high - low <= ALIKE * size {
            [
                (low - 0.1 * size).max(f64::MIN),
                (high + 0.1 * size).min(f64::MAX),
            ]
        } else {
            [low, high]
        };
        let color = |share: f64| match map {
            ColorMap::Viridis => colorous::VIRIDIS.eval_continuous(share).into_array(),
            ColorMap::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - share).into_array(),
            ColorMap::Gray => [(share * 255.0).round() as u8; 3],
        };
        let colors = (0..=STEPS)
            .map(|step| color(step as f64 / STEPS as f64))
            .collect();
        Self {
            range,
            data,
            colors,
        }
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high one.
    pub(crate) fn share(&self, value: f64) -> f64 {
        // Halves keep the span finite.
        let [low, high] = self.range.map(|end| end / 2.0);
        (value / 2.0 - low) / (high - low)
    }

    pub(crate) fn color_at(&self, share: f64) -> Rgb {
        self.colors[((share * STEPS as f64 + 0.5) as usize).min(STEPS)]
    }

    pub(crate) fn color(&self, value: f64) -> Rgb {
        if value.is_finite() {
            self.color_at(self.share(value))
        } else {
            MISSING
        }
    }
}
