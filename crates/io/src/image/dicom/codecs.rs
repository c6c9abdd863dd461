//! The ways in which a frame may be compressed.

use std::fmt::Display;

use dicom_dictionary_std::uids;
use hayro_jpeg2000::{DecodeSettings, DecoderContext};

use super::pixels::Form;
use crate::{Error, error::Result, image::read::guarded};

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Rle,
    Jpeg,
    JpegLs,
    Jpeg2000,
}

impl Codec {
    pub(super) fn of(transfer_syntax: &str) -> Result<Self> {
        let refused = match transfer_syntax {
            uids::RLE_LOSSLESS => return Ok(Self::Rle),
            uids::JPEG_LOSSLESS | uids::JPEG_LOSSLESS_SV1 | uids::JPEG_BASELINE8_BIT => {
                return Ok(Self::Jpeg);
            }
            uids::JPEGLS_LOSSLESS | uids::JPEGLS_NEAR_LOSSLESS => return Ok(Self::JpegLs),
            uids::JPEG2000_LOSSLESS | uids::JPEG2000 => return Ok(Self::Jpeg2000),
            uids::JPEG_EXTENDED12_BIT => "12-bit lossy JPEG",
            uid if uid.starts_with("1.2.840.10008.1.2.4.20") => "High-Throughput JPEG 2000",
            uid if uid.starts_with("1.2.840.10008.1.2.4.11") => "JPEG XL",
            uid if uid.starts_with("1.2.840.10008.1.2.4.10") => "video",
            _ => "an unusual encoding",
        };
        Err(Error::invalid(format!(
            "its pixels are compressed as {refused} (transfer syntax {transfer_syntax}), which is not read"
        )))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Rle => "RLE",
            Self::Jpeg => "JPEG",
            Self::JpegLs => "JPEG-LS",
            Self::Jpeg2000 => "JPEG 2000",
        }
    }

    fn fault(self, cause: impl Display) -> Error {
        Error::invalid(format!(
            "its {} pixels cannot be read: {cause}",
            self.name()
        ))
    }

    /// Fills `slice` with little-endian samples, and returns how many of their bits are set right.
    pub(super) fn decode(self, frame: &[u8], form: &Form, slice: &mut [u8]) -> Result<u32> {
        let outcome = guarded(self.name(), || {
            Ok(match self {
                Self::Rle => rle(frame, form, slice),
                Self::Jpeg => jpeg(frame, form, slice),
                Self::JpegLs => jpeg_ls(frame, form, slice),
                Self::Jpeg2000 => jpeg_2000(frame, form, slice),
            })
        });
        outcome?.map_err(|cause| self.fault(cause))
    }
}

type Decoded<T = u32> = Result<T, Box<dyn std::error::Error>>;

/// A PackBits segment for each byte of a sample, the highest first (DICOM part 5, annex G).
fn rle(frame: &[u8], form: &Form, slice: &mut [u8]) -> Decoded {
    let size = form.size();
    let (header, _) = frame
        .first_chunk::<64>()
        .ok_or("the header is cut off")?
        .as_chunks();
    let word = |index: usize| u32::from_le_bytes(header[index]) as usize;
    if word(0) != size {
        return Err(format!("there are {} segments for samples of {size} bytes", word(0)).into());
    }
    for segment in 0..size {
        let end = if segment + 1 < size {
            word(segment + 2)
        } else {
            frame.len()
        };
        let mut rest = frame
            .get(word(segment + 1)..end)
            .ok_or("a segment lies outside the frame")?;
        let mut targets = slice[size - 1 - segment..].iter_mut().step_by(size);
        while targets.len() > 0 {
            let (&code, after) = rest.split_first().ok_or("a segment is cut off")?;
            let (length, repeats) = match usize::from(code) {
                code @ ..128 => (code + 1, 1),
                128 => (0, 0),
                code => (1, 257 - code),
            };
            let run;
            (run, rest) = after
                .split_at_checked(length)
                .ok_or("a segment is cut off")?;
            for (&byte, target) in run.iter().cycle().take(length * repeats).zip(&mut targets) {
                *target = byte;
            }
        }
    }
    Ok(32)
}

/// Checks the marker segments that JPEG and JPEG-LS have before their scan, and returns the bits in
/// a sample. The decoders would misread restart intervals and point transforms of lossless scans.
fn check_jpeg_header(frame: &[u8], form: &Form) -> Decoded {
    let (mut rest, mut precision, mut is_lossless, mut restarts) =
        (frame.get(2..).unwrap_or_default(), 0, true, false);
    loop {
        let [0xFF, marker, high, low, after @ ..] = rest else {
            return Err("the header is damaged".into());
        };
        if *marker == 0xFF {
            rest = &rest[1..];
            continue;
        }
        let length = usize::from(u16::from_be_bytes([*high, *low])).saturating_sub(2);
        let segment;
        (segment, rest) = after
            .split_at_checked(length)
            .ok_or("the header is cut off")?;
        match (marker, segment) {
            (0xC0..=0xC3 | 0xF7, &[bits, a, b, c, d, channels, ..]) => {
                let [height, width] = [[a, b], [c, d]].map(|side| u16::from_be_bytes(side).into());
                check_form(form, [width, height, channels.into()], bits)?;
                (precision, is_lossless) = (bits, matches!(marker, 0xC3 | 0xF7));
            }
            (0xDD, _) => restarts = segment.iter().any(|&byte| byte != 0),
            (0xDA, _) if precision == 0 => return Err("the header gives no size".into()),
            (0xDA, _) if is_lossless && restarts => {
                return Err("restart intervals are not supported".into());
            }
            (0xDA, &[.., shift]) if is_lossless && shift != 0 => {
                return Err("a point transform is not supported".into());
            }
            (0xDA, _) => return Ok(precision.into()),
            _ => {}
        }
    }
}

fn check_form(form: &Form, [width, height, channels]: [usize; 3], bits: u8) -> Decoded<()> {
    let fits = (1..=16.min(8 * form.size())).contains(&bits.into());
    if fits && [width, height, channels] == [form.width, form.height, 1] {
        return Ok(());
    }
    Err(
        format!("they are {width} × {height} pixels of {channels} × {bits} bits, not {form}")
            .into(),
    )
}

fn store(values: impl ExactSizeIterator<Item = i32>, form: &Form, slice: &mut [u8]) -> Decoded<()> {
    if values.len() != form.width * form.height {
        return Err(format!("there are {} of them, not {form}", values.len()).into());
    }
    for (sample, value) in slice.chunks_mut(form.size()).zip(values) {
        sample
            .iter_mut()
            .zip(value.to_le_bytes())
            .for_each(|(target, byte)| *target = byte);
    }
    Ok(())
}

fn jpeg(frame: &[u8], form: &Form, slice: &mut [u8]) -> Decoded {
    let precision = check_jpeg_header(frame, form)?;
    let bytes = jpeg_decoder::Decoder::new(frame).decode()?;
    if precision == 8 {
        store(bytes.into_iter().map(i32::from), form, slice)?;
    } else {
        store(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_ne_bytes(pair).into()),
            form,
            slice,
        )?;
    }
    Ok(precision)
}

fn jpeg_ls(frame: &[u8], form: &Form, slice: &mut [u8]) -> Decoded {
    let precision = check_jpeg_header(frame, form)?;
    let (values, ..) = jpegls::decode(frame, form.width as u32, form.height as u32)?;
    store(values.into_iter().map(i32::from), form, slice)?;
    Ok(precision)
}

fn jpeg_2000(frame: &[u8], form: &Form, slice: &mut [u8]) -> Decoded {
    // The start of the code stream and its size segment, which a JP2 wrapper may precede.
    let start =
        memchr::memmem::find(frame, &[0xFF, 0x4F, 0xFF, 0x51]).ok_or("there is no code stream")?;
    let stream = &frame[start..];
    let &[.., high, low, depth] = stream.first_chunk::<43>().ok_or("the header is cut off")?;
    let (bits, signed) = ((depth & 0x7F) + 1, depth > 0x7F);
    let settings = DecodeSettings {
        strict: true,
        ..DecodeSettings::default()
    };
    let image = hayro_jpeg2000::Image::new(stream, &settings)?;
    let channels = u16::from_be_bytes([high, low]).into();
    check_form(
        form,
        [image.width() as usize, image.height() as usize, channels],
        bits,
    )?;
    let mut context = DecoderContext::default();
    let decoded = image.decode(&mut context)?;
    let samples = decoded
        .components()
        .first()
        .ok_or("there are none")?
        .samples();
    // The decoder shifts signed samples up as if they had no sign.
    let (top, shift) = ((1 << bits) - 1, i32::from(signed) << (bits - 1));
    store(
        samples
            .iter()
            .map(|sample| (sample.round() as i32).clamp(0, top) - shift),
        form,
        slice,
    )?;
    Ok(bits.into())
}
