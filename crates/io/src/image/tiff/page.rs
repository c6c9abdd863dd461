//! The pages of one TIFF file.

use std::{fmt, io::ErrorKind};

use meshwright_image::SampleType;
use tiff::{
    TiffError,
    decoder::{ChunkType, Decoder, Limits, ifd::Value},
    tags::{ByteOrder, Tag},
};

use super::{description::Description, stored_values::StoredValues};
use crate::{
    Error,
    error::Result,
    image::{read::Input, samples::Stored},
};

/// The size and the type of a page, which all in a stack share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Form {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) stored: Stored,
    bits: u32,
    channels: usize,
}

impl Form {
    pub(super) fn bytes(&self) -> u64 {
        self.stored.bytes([self.width, self.height, 1])
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            width,
            height,
            bits,
            channels,
            stored,
        } = self;
        write!(
            f,
            "{width} × {height} pixels of {channels} × {bits} bits ({})",
            stored.sample_type()
        )
    }
}

fn fault(cause: TiffError) -> Error {
    match cause {
        TiffError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            Error::invalid("the file is cut off")
        }
        TiffError::IoError(cause)
            if cause.raw_os_error().is_some() && cause.kind() != ErrorKind::InvalidInput =>
        {
            Error::reading(cause)
        }
        TiffError::UnsupportedError(cause) => {
            Error::invalid(format!("this kind of TIFF is not read: {cause}"))
        }
        TiffError::LimitsExceeded => Error::invalid("a tag promises more than the file holds"),
        cause => Error::invalid(format!("it is not a valid TIFF file: {cause}")),
    }
}

/// A decoder that stands on one page.
pub(super) struct Pages<'a> {
    decoder: Decoder<StoredValues<'a>>,
    file_bytes: u64,
}

impl<'a> Pages<'a> {
    pub(super) fn open(input: &'a mut dyn Input, file_bytes: u64) -> Result<Self> {
        // The decoder's own limits refuse real scans. Nothing in a file is longer than the file,
        // though a tag's entries grow in memory.
        let mut limits = Limits::unlimited();
        limits.intermediate_buffer_size = file_bytes as usize;
        limits.ifd_value_size = file_bytes as usize;
        limits.decoding_buffer_size = (file_bytes as usize).saturating_mul(size_of::<Value>());
        let decoder = Decoder::new(StoredValues::new(input))
            .map_err(fault)?
            .with_limits(limits);
        Ok(Self {
            decoder,
            file_bytes,
        })
    }

    /// Goes to the next page, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let more = self.decoder.more_images();
        if more {
            self.decoder.next_image().map_err(fault)?;
        }
        Ok(more)
    }

    fn number(&mut self, tag: Tag, default: u32) -> Result<u32> {
        let numbers = self
            .decoder
            .find_tag_unsigned_vec(tag)
            .map_err(fault)?
            .unwrap_or_default();
        Ok(numbers.first().copied().unwrap_or(default))
    }

    /// Whether this page is a smaller copy of another, or a mask.
    pub(super) fn is_preview(&mut self) -> Result<bool> {
        Ok(self.number(Tag::NewSubfileType, 0)? & 0b101 != 0)
    }

    pub(super) fn description(&mut self) -> Result<Description> {
        let mut size = |tag| match self.decoder.find_tag(tag) {
            Ok(Some(Value::Rational(pixels @ 1.., length @ 1..))) => {
                Some(f64::from(length) / f64::from(pixels))
            }
            _ => None,
        };
        let pixel_size = [size(Tag::XResolution), size(Tag::YResolution)];
        // The decoder refuses text that is not UTF-8, such as a Latin-1 "µm", so it is read as bytes.
        let mut tags = self.decoder.image_ifd();
        let length = tags
            .find_entry(Tag::ImageDescription)
            .map_or(0, |entry| entry.count());
        let mut text = vec![0; length.min(self.file_bytes) as usize];
        tags.find_tag_bytes(Tag::ImageDescription, &mut text, 0)
            .map_err(fault)?;
        Description::parse(
            crate::scan::to_name(&text).trim_end_matches('\0'),
            pixel_size,
        )
    }

    /// Fails if the page is not one of grey values, or promises more than the file holds.
    pub(super) fn form(&mut self) -> Result<Form> {
        let (width, height) = self.decoder.dimensions().map_err(fault)?;
        let bits = self.number(Tag::BitsPerSample, 1)?;
        let stored = match (self.number(Tag::SampleFormat, 1)?, bits) {
            (1, 1 | 2 | 4) => Stored::integer(8, false),
            (format @ (1 | 2), _) => Stored::integer(bits, format == 2),
            (3, 32) => Some(Stored::As(SampleType::Float32)),
            (3, 64) => Some(Stored::As(SampleType::Float64)),
            _ => None,
        };
        let stored = stored
            .ok_or_else(|| Error::invalid(format!("its kind of {bits}-bit samples is not read")))?;
        let channels = self.number(Tag::SamplesPerPixel, 1)? as usize;
        let is_rgb = self.number(Tag::PhotometricInterpretation, 1)? == 2;
        let is_interleaved = self.number(Tag::PlanarConfiguration, 1)? == 1;
        if channels > 1 && !(is_rgb && is_interleaved && channels <= 4 && bits >= 8) {
            return Err(Error::invalid(format!(
                "its pixels have {channels} channels; only grey values are read"
            )));
        }
        if self.number(Tag::FillOrder, 1)? != 1 {
            return Err(Error::invalid(
                "its bits are stored in reverse order, which is not read",
            ));
        }
        let form = Form {
            width: width as usize,
            height: height as usize,
            stored,
            bits,
            channels,
        };
        self.check_extent(&form)?;
        Ok(form)
    }

    fn check_extent(&mut self, form: &Form) -> Result<()> {
        let tags = match self.decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let [starts, lengths] = tags.map(|tag| self.decoder.get_tag_u64_vec(tag).map_err(fault));
        let ends = starts?
            .into_iter()
            .zip(lengths?)
            .map(|(start, length)| start.saturating_add(length));
        let mut needed = ends.max().unwrap_or(0);
        let (chunk_width, _) = self.decoder.chunk_dimensions();
        if self.number(Tag::Compression, 1)? == 1 {
            needed = needed.max(form.bytes() / u64::from(8u32.div_ceil(form.bits)));
        }
        if needed > self.file_bytes {
            return Err(Error::invalid(format!(
                "the file is cut off: a page needs {needed} bytes, but there are {}",
                self.file_bytes
            )));
        }
        // The decoder holds a row of a tile, however little of it lies in the page.
        if chunk_width as usize > form.width.max(1 << 16) {
            return Err(Error::invalid(format!(
                "its tiles are {chunk_width} pixels wide"
            )));
        }
        Ok(())
    }

    /// Where this page's pixels start, if they lie in the file just as they will in memory, but
    /// for their byte order.
    pub(super) fn plain_start(&mut self, form: &Form) -> Result<Option<u64>> {
        let is_plain =
            self.number(Tag::Compression, 1)? == 1 && form.channels == 1 && form.bits >= 8;
        let starts = self
            .decoder
            .find_tag_unsigned_vec(Tag::StripOffsets)
            .map_err(fault)?
            .unwrap_or_default();
        Ok(starts.first().copied().filter(|_| is_plain))
    }

    pub(super) fn is_byte_swapped(&self) -> bool {
        self.decoder.byte_order() != ByteOrder::native()
    }

    /// Decodes page `index` of the file, on which it stands, into `slice`.
    pub(super) fn read(&mut self, index: usize, form: &Form, slice: &mut [u8]) -> Result<()> {
        if let (0 | 3, Some(directory)) = (
            self.number(Tag::PhotometricInterpretation, 1)?,
            self.decoder.ifd_pointer(),
        ) {
            self.decoder
                .inner()
                .mark(directory.0)
                .map_err(|cause| fault(cause.into()))?;
            self.decoder.seek_to_image(index).map_err(fault)?;
        }
        if form.channels == 1 && form.bits >= 8 {
            return self.decoder.read_image_bytes(slice).map_err(fault);
        }
        let mut packed = vec![0; self.decoder.image_buffer_layout().map_err(fault)?.len];
        self.decoder.read_image_bytes(&mut packed).map_err(fault)?;
        if form.channels == 1 {
            unpack_bits(&packed, form, slice);
            return Ok(());
        }
        let size = form.stored.sample_type().size();
        let pixel_bytes = packed.len() / (form.width * form.height);
        for (grey, pixel) in slice.chunks_mut(size).zip(packed.chunks(pixel_bytes)) {
            grey.copy_from_slice(&pixel[..size]);
            if pixel.chunks(size).take(3).any(|channel| channel != grey) {
                return Err(Error::invalid(
                    "its pixels are coloured; only grey values are read",
                ));
            }
        }
        Ok(())
    }
}

/// Each row starts a byte, whose highest bits come first.
fn unpack_bits(packed: &[u8], form: &Form, slice: &mut [u8]) {
    let bits = form.bits as usize;
    let rows = slice
        .chunks_mut(form.width)
        .zip(packed.chunks((form.width * bits).div_ceil(8)));
    for (row, packed) in rows {
        for (pixel, at) in row.iter_mut().zip((0..).step_by(bits)) {
            *pixel = (packed[at / 8] << (at % 8)) >> (8 - bits);
        }
    }
}
