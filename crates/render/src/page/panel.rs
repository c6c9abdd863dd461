//! One view with its caption, axes and ruler, and the size that views get.

use nalgebra::Vector2;

use super::{
    Canvas,
    canvas::{Anchor, shortened},
    ticks::round_below,
};
use crate::{
    DrawOptions,
    camera::View,
    color::{INK, LIGHT_INK, Rgb},
};

const AXIS_COLORS: [Rgb; 3] = [[214, 69, 65], [56, 158, 82], [66, 126, 230]];
/// The room beside an object, and that above and below it for the labels, in points.
const MARGINS: [f64; 2] = [16.0, 34.0];

/// The pixels between two panels.
pub(super) fn gap(options: &DrawOptions) -> usize {
    (6.0 * options.zoom()).round() as usize
}

/// The size and the scale that some panels share.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// In pixels.
    pub(crate) size: [usize; 2],
    /// The length that a pixel covers.
    pub(crate) pixel: f64,
}

impl Layout {
    /// Fits objects of the given widths and heights into panels that stand `columns` to a row.
    pub(crate) fn fit(
        objects: impl Iterator<Item = Vector2<f64>>,
        columns: usize,
        options: &DrawOptions,
    ) -> Self {
        let gap = gap(options);
        let width = (options.width as usize - gap) / columns - gap;
        let zoom = f64::from(options.zoom());
        let margins = Vector2::from(MARGINS) * 2.0 * zoom;
        let room = Vector2::new(width as f64, (width as f64 * 1.2).min(440.0 * zoom)) - margins;
        let object = objects.fold(Vector2::zeros(), |all, one| all.sup(&one));
        // A single point has no size to go by.
        let pixel = Some(object.component_div(&room).max()).filter(|pixel| pixel.is_normal());
        let pixel = pixel.unwrap_or(2.0 / room.x);
        let height = (object.y / pixel + margins.y).max(180.0 * zoom);
        Self {
            size: [width, height as usize],
            pixel,
        }
    }
}

pub(crate) struct Panel {
    pub(super) canvas: Canvas,
    ink: Rgb,
}

impl Panel {
    /// Labels a view that was drawn on a light or a dark ground.
    pub(crate) fn new(mut canvas: Canvas, caption: &str, view: &View, is_dark: bool) -> Self {
        let ink = if is_dark { LIGHT_INK } else { INK };
        let [width, height] = canvas.size();
        canvas.text(
            &shortened(caption, 17.0, width - 20.0),
            [10.0, 22.0],
            17.0,
            Anchor::Start,
            ink,
        );
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let along = view.view_from_world.column(axis).xy().cast::<f32>();
            if along.norm() > 0.2 {
                let at = |reach: f32| [32.0 + along.x * reach, height - 32.0 - along.y * reach];
                canvas.line(at(0.0), at(18.0), 1.6, AXIS_COLORS[axis]);
                let [x, y] = at(18.0 + 7.0 / along.norm());
                canvas.text(name, [x, y + 3.5], 13.0, Anchor::Middle, AXIS_COLORS[axis]);
            }
        }
        Self { canvas, ink }
    }

    /// Adds a ruler of a round length. `unit` follows its number.
    pub(crate) fn with_ruler(mut self, layout: &Layout, unit: &str) -> Self {
        let [width, height] = self.canvas.size();
        let across = layout.pixel * layout.size[0] as f64;
        if across.is_normal() {
            let (length, label) = round_below(across / 4.0);
            let (right, y) = (width - 12.0, height - 12.0);
            let left = right - (length / across) as f32 * width;
            self.canvas.fill([left, y], [right, y + 2.0], |_| self.ink);
            let label = format!("{label} {unit}");
            self.canvas.text(
                label.trim_end(),
                [right, y - 5.0],
                14.0,
                Anchor::End,
                self.ink,
            );
        }
        self
    }
}
