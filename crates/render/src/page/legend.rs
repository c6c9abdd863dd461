//! What the colours mean: a colour bar, a histogram on it, and named swatches.

use super::{
    Canvas,
    canvas::{Anchor, shortened, text_width},
    ticks::{rounded_ends, ticks},
};
use crate::color::{FAINT_INK, INK, MISSING, Rgb, Scale, mix};

/// The heights of the parts, in points.
const LINE: f32 = 32.0;
const HISTOGRAM: f32 = 140.0;
const BAR: f32 = 52.0;
/// Where the bar begins and ends.
const ENDS: [f32; 2] = [220.0, 980.0];
const TEXT: f32 = 16.0;
/// An odd number, so that zero is the middle of a bin on a diverging scale.
const BINS: usize = 75;

/// The parts that are given stand below one another.
#[derive(Default)]
pub(crate) struct Legend<'a> {
    /// A line above all else.
    pub(crate) note: Option<String>,
    /// The name of what the colours show.
    pub(crate) title: Option<String>,
    pub(crate) scale: Option<&'a Scale>,
    /// Values to count along the scale.
    pub(crate) histogram: Option<&'a [f64]>,
    pub(crate) swatches: Vec<(Rgb, String)>,
}

impl Legend<'_> {
    /// Explains the colour of missing values by `name`, if any are shown.
    pub(crate) fn with_missing(mut self, are_shown: bool, name: &str) -> Self {
        self.swatches
            .extend(are_shown.then(|| (MISSING, name.to_owned())));
        self
    }

    pub(super) fn height(&self) -> f32 {
        let parts = [
            (self.note.is_some(), LINE),
            (self.title.is_some(), LINE),
            (self.histogram.is_some(), HISTOGRAM),
            (self.scale.is_some(), BAR),
            (!self.swatches.is_empty(), LINE),
        ];
        parts.iter().filter(|part| part.0).map(|part| part.1).sum()
    }

    pub(super) fn draw(&self, page: &mut Canvas, mut top: f32) {
        let width = page.size()[0];
        for line in [&self.note, &self.title].into_iter().flatten() {
            let line = shortened(line, 19.0, width - 30.0);
            page.text(&line, [width / 2.0, top + 21.0], 19.0, Anchor::Middle, INK);
            top += LINE;
        }
        if let Some(scale) = self.scale {
            if let Some(values) = self.histogram {
                draw_histogram(page, top, scale, values);
                top += HISTOGRAM;
            }
            draw_bar(page, top, scale);
            top += BAR;
        }
        draw_swatches(page, top, &self.swatches);
    }
}

fn along_bar(share: f64) -> f32 {
    ENDS[0] + (ENDS[1] - ENDS[0]) * share as f32
}

fn draw_bar(page: &mut Canvas, top: f32, scale: &Scale) {
    let ([left, right], bottom) = (ENDS, top + 18.0);
    page.fill([left - 1.0, top - 1.0], [right + 1.0, bottom + 1.0], |_| {
        FAINT_INK
    });
    page.fill([left, top], [right, bottom], |share| scale.color_at(share));
    let have_room = |ticks: &Vec<(f64, String)>| {
        ticks.windows(2).all(|pair| {
            let room = along_bar(scale.share(pair[1].0)) - along_bar(scale.share(pair[0].0));
            pair.iter()
                .all(|tick| text_width(&tick.1, TEXT) + 16.0 < room)
        })
    };
    let roomy = (3..=10)
        .rev()
        .map(|most| ticks(scale.range, most))
        .find(have_room);
    for (value, label) in roomy.unwrap_or_default() {
        let x = along_bar(scale.share(value));
        page.fill([x - 0.5, bottom], [x + 0.5, bottom + 6.0], |_| INK);
        page.text(&label, [x, bottom + 22.0], TEXT, Anchor::Middle, INK);
    }
    if let Some([min, max]) = scale.data.map(rounded_ends) {
        let y = bottom - 4.0;
        page.text(
            &format!("min {min}"),
            [left - 14.0, y],
            TEXT,
            Anchor::End,
            INK,
        );
        page.text(
            &format!("max {max}"),
            [right + 14.0, y],
            TEXT,
            Anchor::Start,
            INK,
        );
    }
}

/// How many finite values lie in each bin. The outer bins also take those beyond the scale.
fn count(scale: &Scale, values: &[f64]) -> [usize; BINS] {
    let mut counts = [0; BINS];
    for &value in values.iter().filter(|value| value.is_finite()) {
        counts[((scale.share(value) * BINS as f64) as usize).min(BINS - 1)] += 1;
    }
    counts
}

fn draw_histogram(page: &mut Canvas, top: f32, scale: &Scale, values: &[f64]) {
    let counts = count(scale, values);
    let most = counts.into_iter().fold(4, usize::max) as f64;
    let floor = top + HISTOGRAM - 5.0;
    let level = |count: f64| floor - (count / most) as f32 * (HISTOGRAM - 14.0);
    for (count, label) in ticks([0.0, most], 4).into_iter().skip(1) {
        let y = level(count);
        page.fill([ENDS[0], y], [ENDS[1], y + 1.0], |_| [226, 228, 233]);
        page.text(
            &label,
            [ENDS[0] - 14.0, y + 5.0],
            14.0,
            Anchor::End,
            FAINT_INK,
        );
    }
    page.text(
        "nodes",
        [ENDS[1] + 14.0, top + HISTOGRAM / 2.0],
        14.0,
        Anchor::Start,
        FAINT_INK,
    );
    // A white bar needs a rim of at least a pixel.
    let rim = (page.size()[0] / page.width() as f32).max(1.0);
    for (bin, count) in counts.into_iter().enumerate().filter(|bin| bin.1 > 0) {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| (bin as f64 + part) / BINS as f64);
        let (left, right) = (along_bar(start), along_bar(end) - 1.0);
        let (y, color) = (level(count as f64).min(floor - 1.0), scale.color_at(middle));
        page.fill([left, y], [right, floor], |_| mix(color, INK, 0.4));
        if (floor - y).min(right - left) > 2.0 * rim {
            page.fill([left + rim, y + rim], [right - rim, floor - rim], |_| color);
        }
    }
}

fn draw_swatches(page: &mut Canvas, top: f32, swatches: &[(Rgb, String)]) {
    let (width, most) = (page.size()[0], swatches.len() as f32);
    let names = swatches
        .iter()
        .map(|swatch| shortened(&swatch.1, TEXT, width / most - 44.0));
    let pitch = |name: &str| text_width(name, TEXT) + 44.0;
    let mut x = (width + 22.0 - names.clone().map(|name| pitch(&name)).sum::<f32>()) / 2.0;
    for (name, &(color, _)) in names.zip(swatches) {
        page.fill([x, top + 6.0], [x + 16.0, top + 22.0], |_| FAINT_INK);
        page.fill([x + 1.0, top + 7.0], [x + 15.0, top + 21.0], |_| color);
        page.text(&name, [x + 22.0, top + 19.0], TEXT, Anchor::Start, INK);
        x += pitch(&name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ColorMap, DrawOptions};

    #[test]
    fn the_histogram_counts_every_finite_value_once() {
        let scale = Scale::new(
            Some([-0.2, 1.0]),
            ColorMap::Diverging,
            &DrawOptions::default(),
        );
        let counts = count(&scale, &[-7.0, -1.0, -1e-3, 0.0, 1e-3, 1.0, f64::NAN]);
        assert_eq!([counts[0], counts[BINS / 2], counts[BINS - 1]], [2, 3, 1]);
        assert_eq!(counts.iter().sum::<usize>(), 6);
    }
}
