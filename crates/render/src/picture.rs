use std::fmt;

use serde::{Deserialize, Serialize};

/// A finished picture, with eight bits each of red, green and blue.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<u8>,
}

#[derive(Deserialize)]
struct Parts {
    width: u32,
    height: u32,
    pixels: Vec<u8>,
}

impl TryFrom<Parts> for Picture {
    type Error = String;

    fn try_from(
        Parts {
            width,
            height,
            pixels,
        }: Parts,
    ) -> Result<Self, String> {
        if pixels.is_empty() || pixels.len() as u128 != 3 * u128::from(width) * u128::from(height) {
            return Err(format!(
                "{} bytes are no picture of {width} × {height} pixels",
                pixels.len()
            ));
        }
        Ok(Self {
            width,
            height,
            pixels,
        })
    }
}

impl Picture {
    pub(crate) fn new(width: usize, pixels: Vec<[u8; 3]>) -> Self {
        Self {
            width: width as u32,
            height: (pixels.len() / width) as u32,
            pixels: pixels.into_flattened(),
        }
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green and blue of each pixel, row by row from the top left.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    /// The content of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        (encoder.write_header())
            .and_then(|mut writer| writer.write_image_data(&self.pixels).and(writer.finish()))
            .expect("the pixels fill the size, and memory takes every write");
        bytes
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({} × {})", self.width, self.height)
    }
}
