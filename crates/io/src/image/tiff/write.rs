//! Writes a stack as ImageJ does: the pixels of all pages end to end, without compression.
//! ImageJ misreads a stack with its description in any other layout.

use std::fmt::Write;

use meshwright_image::{Image, SampleType};
use nalgebra::Matrix3;
use tiff::tags::{Tag, Type};

use super::description::unit_name;
use crate::{Error, error::Result};

/// More than the directory of any page takes, with its description.
const DIRECTORY_BYTES: u64 = 1024;

pub(in crate::image) struct Writer<'a> {
    image: &'a Image,
    /// The pixels in so many units of length, along x and y.
    resolution: [[u32; 2]; 2],
}

impl<'a> Writer<'a> {
    pub(in crate::image) fn new(image: &'a Image, warnings: &mut Vec<String>) -> Result<Self> {
        let grid = image.grid();
        if grid.shape()[..2].iter().any(|&n| u32::try_from(n).is_err()) {
            return Err(Error::invalid("a side of the image is too long for TIFF"));
        }
        if (grid.direction() - Matrix3::identity()).amax() > 1e-6 {
            let loss = if grid.world_from_voxel().mirrors() {
                "mirrored"
            } else {
                "turned"
            };
            warnings.push(format!(
                "TIFF cannot hold the direction of the axes, so the image comes back {loss}; NIfTI can"
            ));
        }
        let spacing = grid.spacing();
        match [spacing.x, spacing.y].map(|step| fraction(1.0 / step)) {
            [Some(x), Some(y)] => Ok(Self {
                image,
                resolution: [x, y],
            }),
            _ => Err(Error::invalid(format!(
                "TIFF cannot hold pixels of {} by {}",
                spacing.x, spacing.y
            ))),
        }
    }

    /// What comes before and after the little-endian pixels in a file of `pages` slices.
    pub(in crate::image) fn frame(&self, pages: usize) -> (Vec<u8>, Vec<u8>) {
        let [width, height, _] = self.image.grid().shape().map(|n| n as u64);
        let page_bytes = width * height * self.image.sample_type().size() as u64;
        let is_big = (page_bytes + DIRECTORY_BYTES) * pages as u64 >= u64::from(u32::MAX);
        self.frame_as(pages, page_bytes, is_big)
    }

    fn frame_as(&self, pages: usize, page_bytes: u64, is_big: bool) -> (Vec<u8>, Vec<u8>) {
        let mut file = Directories {
            bytes: Vec::new(),
            start: 0,
            word: if is_big { 8 } else { 4 },
        };
        file.bytes
            .extend_from_slice(if is_big { b"II+\0\x08\0\0\0" } else { b"II*\0" });
        file.push_word(file.position() + file.word as u64);
        // The first directory comes before the pixels, and its size does not depend on the offsets.
        let header = file.bytes.len();
        self.directory(&mut file, 0, pages, [0, page_bytes], Some(0));
        let first_pixel = file.position();
        let end = first_pixel + page_bytes * pages as u64;
        file.bytes.truncate(header);
        let second = if pages > 1 {
            end.next_multiple_of(2)
        } else {
            0
        };
        self.directory(&mut file, 0, pages, [first_pixel, page_bytes], Some(second));

        let head = std::mem::replace(&mut file.bytes, vec![0; (end % 2) as usize]);
        file.start = end;
        for page in 1..pages {
            let strip = [first_pixel + page as u64 * page_bytes, page_bytes];
            self.directory(
                &mut file,
                page,
                pages,
                strip,
                (page + 1 == pages).then_some(0),
            );
        }
        (head, file.bytes)
    }

    /// `strip` is the offset and the length of the page's pixels.
    fn directory(
        &self,
        file: &mut Directories,
        page: usize,
        pages: usize,
        strip: [u64; 2],
        next: Option<u64>,
    ) {
        let [width, height, _] = self.image.grid().shape().map(|n| n as u32);
        let sample_type = self.image.sample_type();
        let sample_format = match sample_type {
            SampleType::Int8 | SampleType::Int16 | SampleType::Int32 => 2,
            _ if sample_type.is_integer() => 1,
            _ => 3,
        };
        let short = |tag, value: u16| (tag, Type::SHORT, 1, value.to_le_bytes().to_vec());
        let long = |tag, value: u32| (tag, Type::LONG, 1, value.to_le_bytes().to_vec());
        let offset_type = if file.word == 8 {
            Type::LONG8
        } else {
            Type::LONG
        };
        let offset = |tag, value: u64| {
            (
                tag,
                offset_type,
                1,
                value.to_le_bytes()[..file.word].to_vec(),
            )
        };
        let rational =
            |tag, parts: [u32; 2]| (tag, Type::RATIONAL, 1, parts.map(u32::to_le_bytes).concat());
        let mut entries = vec![
            long(Tag::ImageWidth, width),
            long(Tag::ImageLength, height),
            short(Tag::BitsPerSample, 8 * sample_type.size() as u16),
            short(Tag::Compression, 1),
            short(Tag::PhotometricInterpretation, 1),
            offset(Tag::StripOffsets, strip[0]),
            short(Tag::SamplesPerPixel, 1),
            long(Tag::RowsPerStrip, height),
            offset(Tag::StripByteCounts, strip[1]),
            rational(Tag::XResolution, self.resolution[0]),
            rational(Tag::YResolution, self.resolution[1]),
            short(Tag::ResolutionUnit, 1),
            short(Tag::SampleFormat, sample_format),
        ];
        if page == 0 {
            let text = self.description(pages).into_bytes();
            entries.push((Tag::ImageDescription, Type::ASCII, text.len(), text));
        }
        file.push(entries, next);
    }

    fn description(&self, pages: usize) -> String {
        let (grid, spacing) = (self.image.grid(), self.image.grid().spacing());
        let mut text = "ImageJ=1.11a\n".to_owned();
        if pages > 1 {
            writeln!(text, "images={pages}\nslices={pages}").ok();
        }
        writeln!(
            text,
            "unit={}\nspacing={:?}",
            unit_name(grid.unit()),
            spacing.z
        )
        .ok();
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            if grid.origin()[axis] != 0.0 {
                writeln!(
                    text,
                    "{name}origin={:?}",
                    -grid.origin()[axis] / spacing[axis]
                )
                .ok();
            }
        }
        text + "\0"
    }
}

/// The bytes of a file from offset `start` on. An offset takes `word` bytes.
struct Directories {
    bytes: Vec<u8>,
    start: u64,
    word: usize,
}

impl Directories {
    fn position(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn push_word(&mut self, value: u64) {
        self.bytes
            .extend_from_slice(&value.to_le_bytes()[..self.word]);
    }

    /// Adds a directory, and the values that do not fit in it. Each entry has a count and its
    /// bytes. Unless it is given, the next directory follows at once.
    fn push(&mut self, mut entries: Vec<(Tag, Type, usize, Vec<u8>)>, next: Option<u64>) {
        entries.sort_by_key(|entry| entry.0.to_u16());
        let count_bytes = if self.word == 8 { 8 } else { 2 };
        self.bytes
            .extend_from_slice(&(entries.len() as u64).to_le_bytes()[..count_bytes]);
        let values_start =
            self.position() + (entries.len() * (4 + 2 * self.word) + self.word) as u64;
        let mut values = Vec::new();
        for (tag, kind, count, mut value) in entries {
            self.bytes.extend(
                [tag.to_u16(), kind.to_u16()]
                    .map(u16::to_le_bytes)
                    .as_flattened(),
            );
            self.push_word(count as u64);
            value.resize(value.len().next_multiple_of(self.word), 0);
            if value.len() == self.word {
                self.bytes.extend(value);
            } else {
                self.push_word(values_start + values.len() as u64);
                values.extend(value);
            }
        }
        self.push_word(next.unwrap_or(values_start + values.len() as u64));
        self.bytes.extend(values);
    }
}

/// A fraction of 32-bit numbers within a millionth of `value`, and as near as its continued
/// fraction gets.
fn fraction(value: f64) -> Option<[u32; 2]> {
    let (mut earlier, mut best, mut rest) = ([0.0, 1.0], [1.0, 0.0], value);
    let error = |[above, below]: [f64; 2]| (above / below / value - 1.0).abs();
    while error(best) > f64::EPSILON {
        let next = [0, 1].map(|part| rest.floor() * best[part] + earlier[part]);
        if !next.iter().all(|&part| part <= f64::from(u32::MAX)) {
            break;
        }
        (earlier, best, rest) = (best, next, 1.0 / rest.fract());
    }
    (error(best) < 1e-6).then(|| best.map(|part| part as u32))
}

#[cfg(test)]
mod tests {
    use meshwright_image::Grid;

    use super::*;
    use crate::{ImageFormat, read_image_bytes};

    #[test]
    fn the_layout_for_over_four_gibibytes_reads_back() {
        let grid = Grid::with_spacing([3, 1, 3], [0.3, 7.0, 2.5].into()).unwrap();
        let voxels: Vec<u8> = (1..10).collect();
        let image = Image::new(grid, voxels.clone()).unwrap();
        let (head, tail) = Writer::new(&image, &mut Vec::new())
            .unwrap()
            .frame_as(3, 3, true);
        let read = read_image_bytes(
            &[head, voxels, tail].concat(),
            ImageFormat::Tiff,
            &Default::default(),
        );
        assert_eq!(read.unwrap().image, image);
    }
}
