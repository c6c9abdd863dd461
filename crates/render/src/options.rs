use std::ops::RangeInclusive;

use meshwright_image::Threshold;
use meshwright_mesh_core::Progress;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The width for which the sizes of text, lines and margins are given.
const USUAL_WIDTH: u32 = 1200;
const WIDTHS: RangeInclusive<u32> = 200..=4800;

/// How numbers become colours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ColorMap {
    /// From dark purple through green to yellow, in even steps of lightness.
    Viridis,
    /// From blue through white to red. Unless a range is given, white is zero.
    Diverging,
    /// From black to white.
    Gray,
}

/// An axis of physical space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// Settings for every kind of picture.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DrawOptions {
    /// The node or element field that colours a mesh.
    pub field: Option<String>,
    /// Which of its components, from 0. By default a tensor shows its von Mises value, a colour
    /// itself, and any other field of several components its magnitude.
    pub component: Option<usize>,
    /// The values at the two ends of the colour bar. By default it spans the data.
    pub range: Option<[f64; 2]>,
    /// By default diverging for a signed deviation, grey for an image, and else viridis.
    pub color_map: Option<ColorMap>,
    /// Which voxels of an image its volume rendering shows; by default those above Otsu's
    /// threshold.
    pub threshold: Threshold,
    /// The axis that points up; by default y for meshes, and z in pictures with an image.
    pub up: Option<Axis>,
    /// A line of text above the picture.
    pub title: Option<String>,
    /// The width in pixels, from 200 to 4800; 1200 by default. The height follows the content.
    pub width: u32,
    /// Hears of the rows that are drawn, and can cancel the work.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            field: None,
            component: None,
            range: None,
            color_map: None,
            threshold: Threshold::Otsu,
            up: None,
            title: None,
            width: USUAL_WIDTH,
            progress: Progress::default(),
        }
    }
}

impl DrawOptions {
    pub(crate) fn check(&self) -> Result<(), Error> {
        if !WIDTHS.contains(&self.width) {
            let (least, most) = WIDTHS.into_inner();
            let reason = format!("must be from {least} to {most} pixels, not {}", self.width);
            return Err(Error::argument("width", reason));
        }
        match self.range {
            Some([low, high]) if !(low < high && low.is_finite() && high.is_finite()) => {
                let reason = format!("must be two finite, rising numbers, not {low} and {high}");
                Err(Error::argument("range", reason))
            }
            _ => Ok(()),
        }
    }

    /// Fails if a field is asked for in a picture that cannot show one, for the reason `why`.
    pub(crate) fn refuse_field(&self, why: &str) -> Result<(), Error> {
        match &self.field {
            Some(name) => Err(Error::argument(
                "field",
                format!("\"{name}\" cannot be shown: {why}"),
            )),
            None => self.refuse_component(),
        }
    }

    pub(crate) fn refuse_component(&self) -> Result<(), Error> {
        match self.component {
            Some(_) => Err(Error::argument("component", "needs a field")),
            None => Ok(()),
        }
    }

    /// The pixels that one pixel of a picture of the usual width becomes.
    pub(crate) fn zoom(&self) -> f32 {
        self.width as f32 / USUAL_WIDTH as f32
    }
}
