//! Pixels to draw on.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use nalgebra::Vector2;
use rayon::prelude::*;

use crate::{
    Picture,
    camera::Camera,
    color::{Rgb, mix},
};

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is sound")
});

/// Which part of a text is at the given place.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// Pixels. Text and shapes are placed in points from the top left, and a point is `zoom` pixels.
pub(crate) struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
    zoom: f32,
}

impl Canvas {
    pub(super) fn new([width, height]: [usize; 2], color: Rgb, zoom: f32) -> Self {
        let pixels = vec![color; width * height];
        Self {
            width,
            pixels,
            zoom,
        }
    }

    /// Gives each pixel the mean colour of its rays, which `color` gives by column and row.
    pub(crate) fn from_rays(
        camera: &Camera,
        options: &crate::DrawOptions,
        color: impl Fn(usize, usize) -> Rgb + Sync,
    ) -> Result<Self, crate::Error> {
        let side = camera.rays_per_side;
        let (width, height) = (camera.columns / side, camera.rows / side);
        let mut canvas = Self::new([width, height], [0; 3], options.zoom());
        let pixel = |x: usize, y: usize| {
            let mut sums = [side * side / 2; 3];
            for ray in 0..side * side {
                let color = color(x * side + ray % side, y * side + ray / side);
                (sums.iter_mut().zip(color)).for_each(|(sum, part)| *sum += usize::from(part));
            }
            sums.map(|sum| (sum / (side * side)) as u8)
        };
        const BAND: usize = 64;
        for (band, pixels) in canvas.pixels.chunks_mut(BAND * width).enumerate() {
            options
                .progress
                .report("drawing", (band * BAND) as u64, height as u64)?;
            pixels
                .par_chunks_mut(width)
                .enumerate()
                .for_each(|(y, row)| {
                    (row.iter_mut().enumerate())
                        .for_each(|(x, it)| *it = pixel(x, band * BAND + y));
                });
        }
        Ok(canvas)
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// The width and the height in points.
    pub(super) fn size(&self) -> [f32; 2] {
        [self.width, self.height()].map(|pixels| pixels as f32 / self.zoom)
    }

    pub(super) fn into_picture(self) -> Picture {
        Picture::new(self.width, self.pixels)
    }

    /// Copies `other`, which must fit, to the pixel `[left, top]`.
    pub(super) fn paste(&mut self, other: &Self, [left, top]: [usize; 2]) {
        let rows = self.pixels.chunks_mut(self.width).skip(top);
        for (row, from) in rows.zip(other.pixels.chunks(other.width)) {
            row[left..][..from.len()].copy_from_slice(from);
        }
    }

    /// Fills a rectangle, moved to whole pixels. `color` is given the share of the way across it.
    pub(super) fn fill(&mut self, from: [f32; 2], to: [f32; 2], color: impl Fn(f64) -> Rgb) {
        let [[left, top], [right, bottom]] =
            [from, to].map(|at| at.map(|x| (x * self.zoom).round() as i32));
        let (right, bottom) = (right.max(left + 1), bottom.max(top + 1));
        for x in left..right {
            let color = color((f64::from(x - left) + 0.5) / f64::from(right - left));
            (top..bottom).for_each(|y| self.blend(x, y, color, 1.0));
        }
    }

    /// A smooth line with round ends.
    pub(super) fn line(&mut self, from: [f32; 2], to: [f32; 2], thickness: f32, color: Rgb) {
        let [from, to] = [from, to].map(|at| Vector2::from(at) * self.zoom);
        let (along, reach) = (to - from, (thickness * self.zoom + 1.0) / 2.0);
        let (low, high) = (
            from.inf(&to).add_scalar(-reach),
            from.sup(&to).add_scalar(reach),
        );
        for y in low.y as i32..=high.y as i32 {
            for x in low.x as i32..=high.x as i32 {
                let offset = Vector2::new(x as f32 + 0.5, y as f32 + 0.5) - from;
                let share = (offset.dot(&along) / along.norm_squared().max(1e-6)).clamp(0.0, 1.0);
                self.blend(x, y, color, reach - (offset - along * share).norm());
            }
        }
    }

    /// Writes on the baseline through `[x, y]`.
    pub(super) fn text(
        &mut self,
        text: &str,
        [x, y]: [f32; 2],
        size: f32,
        anchor: Anchor,
        color: Rgb,
    ) {
        let before = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        let font = FONT.as_scaled(size * self.zoom);
        let mut pen = point(
            ((x - before * text_width(text, size)) * self.zoom).round(),
            (y * self.zoom).round(),
        );
        for id in text.chars().map(glyph_of) {
            if let Some(outline) = font.outline_glyph(id.with_scale_and_position(font.scale, pen)) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| {
                    self.blend(
                        corner.x as i32 + x as i32,
                        corner.y as i32 + y as i32,
                        color,
                        cover,
                    );
                });
            }
            pen.x += font.h_advance(id);
        }
    }

    fn blend(&mut self, x: i32, y: i32, color: Rgb, cover: f32) {
        if (0..self.width as i32).contains(&x) && (0..self.height() as i32).contains(&y) {
            let pixel = &mut self.pixels[y as usize * self.width + x as usize];
            *pixel = mix(*pixel, color, cover.clamp(0.0, 1.0));
        }
    }
}

fn glyph_of(letter: char) -> ab_glyph::GlyphId {
    FONT.glyph_id(if letter.is_control() { ' ' } else { letter })
}

pub(super) fn text_width(text: &str, size: f32) -> f32 {
    let font = FONT.as_scaled(size);
    text.chars()
        .map(|letter| font.h_advance(glyph_of(letter)))
        .sum()
}

/// `text`, or as much of it as fits into `room` with an ellipsis.
pub(super) fn shortened(text: &str, size: f32, room: f32) -> String {
    if text_width(text, size) <= room {
        return text.to_owned();
    }
    let mut left = room - text_width("…", size);
    let fits = |letter: &char| {
        left -= FONT.as_scaled(size).h_advance(glyph_of(*letter));
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
