//! A file's frames, and the numbers that their pixels stand for.

use std::{borrow::Cow, fmt};

use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use meshwright_image::SampleType;

use super::{
    codecs::Codec,
    data_set::{DataSet, Syntax, Value, name},
    file::DicomFile,
};
use crate::{Error, error::Result, image::samples::Stored};

const PIXEL_TAGS: [Tag; 3] = [
    tags::PIXEL_DATA,
    tags::FLOAT_PIXEL_DATA,
    tags::DOUBLE_FLOAT_PIXEL_DATA,
];

/// The size and the type of a frame, which all in a stack share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Form {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) stored: Stored,
}

impl Form {
    pub(super) fn size(&self) -> usize {
        self.stored.sample_type().size()
    }

    pub(super) fn bytes(&self) -> usize {
        self.width * self.height * self.size()
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} × {} pixels of {}",
            self.width,
            self.height,
            self.stored.sample_type()
        )
    }
}

pub(super) fn has_pixels(data: &DataSet) -> bool {
    PIXEL_TAGS.iter().any(|&tag| data.get(tag).is_some())
}

pub(super) struct Pixels<'a> {
    pub(super) form: Form,
    pub(super) frames: Vec<Cow<'a, [u8]>>,
    coding: Coding,
    /// The bits of a sample that hold its value: how many, and the lowest.
    bits: (u32, u32),
    signed: bool,
}

enum Coding {
    /// Within each run of so many bytes, the order is reversed to make them little-endian.
    Plain(usize),
    Compressed(Codec),
}

impl<'a> Pixels<'a> {
    /// Fails unless they are grey values, in an encoding that is read, and are all there.
    pub(super) fn new(file: &DicomFile<'a>) -> Result<Self> {
        let data = &file.data;
        let required = |tag| {
            let value = data.short(tag).filter(|&value| value > 0);
            value.ok_or_else(|| Error::invalid(format!("it gives no {}", name(tag))))
        };
        let photometric = data.text(tags::PHOTOMETRIC_INTERPRETATION);
        if data.short(tags::SAMPLES_PER_PIXEL) > Some(1) || photometric.starts_with("PALETTE") {
            return Err(Error::invalid(format!(
                "its pixels are colours ({photometric}); only grey values are read"
            )));
        }
        let allocated = u32::from(required(tags::BITS_ALLOCATED)?);
        let signed = data.short(tags::PIXEL_REPRESENTATION) == Some(1);
        let (stored, value) = match (PIXEL_TAGS.map(|tag| data.get(tag)), allocated) {
            ([Some(value), ..], ..=32) => (Stored::integer(allocated, signed), Some(value)),
            ([None, Some(value), _], 32) => (Some(Stored::As(SampleType::Float32)), Some(value)),
            ([None, None, value], 64) => (Some(Stored::As(SampleType::Float64)), value),
            _ => (None, None),
        };
        let stored = stored
            .ok_or_else(|| Error::invalid(format!("its {allocated}-bit pixels are not read")))?;
        let form = Form {
            width: required(tags::COLUMNS)?.into(),
            height: required(tags::ROWS)?.into(),
            stored,
        };

        let used = data.short(tags::BITS_STORED).map_or(allocated, u32::from);
        let top = data
            .short(tags::HIGH_BIT)
            .map_or(used, |bit| u32::from(bit) + 1);
        if used == 0 || used > top || top > allocated {
            return Err(Error::invalid(format!(
                "it stores {used} bits below bit {top} of {allocated}"
            )));
        }
        let count = data
            .numbers(tags::NUMBER_OF_FRAMES)?
            .map_or(1, |[count]| (count as usize).max(1));
        let (frames, coding) = match value {
            Some(Value::Bytes(vr, bytes)) => {
                // Big-endian words turn their bytes about, whatever size the pixels have.
                let word = if *vr == VR::OW {
                    form.size().max(2)
                } else {
                    form.size()
                };
                let swapped = if data.syntax == Syntax::ExplicitBigEndian {
                    word
                } else {
                    1
                };
                (
                    plain_frames(bytes, &form, count, swapped)?,
                    Coding::Plain(swapped),
                )
            }
            Some(Value::Fragments(fragments)) => {
                let codec = Codec::of(&file.transfer_syntax)?;
                (
                    compressed_frames(fragments.get(1..).unwrap_or_default(), count)?,
                    Coding::Compressed(codec),
                )
            }
            _ => return Err(Error::invalid("its pixels are not stored as pixels")),
        };
        Ok(Self {
            form,
            frames,
            coding,
            bits: (used, top - used),
            signed,
        })
    }

    /// Decodes a frame into `slice`, in little-endian order.
    pub(super) fn read(&self, frame: usize, slice: &mut [u8]) -> Result<()> {
        let frame = self
            .frames
            .get(frame)
            .filter(|_| slice.len() == self.form.bytes());
        let frame = frame.ok_or_else(|| Error::invalid("the file changed while it was read"))?;
        let (mut used, lowest) = self.bits;
        match self.coding {
            Coding::Plain(swapped) => {
                slice.copy_from_slice(frame);
                if swapped > 1 {
                    slice.chunks_exact_mut(swapped).for_each(<[u8]>::reverse);
                }
            }
            Coding::Compressed(codec) => used = used.min(codec.decode(frame, &self.form, slice)?),
        }
        if self.form.stored.sample_type().is_integer() && (used as usize) < 8 * self.form.size() {
            match self.form.size() {
                1 => keep_bits::<1>(slice, used, lowest, self.signed),
                2 => keep_bits::<2>(slice, used, lowest, self.signed),
                _ => keep_bits::<4>(slice, used, lowest, self.signed),
            }
        }
        Ok(())
    }
}

/// Drops the spare bits, in which old files keep overlays, and extends the sign.
fn keep_bits<const SIZE: usize>(slice: &mut [u8], used: u32, lowest: u32, signed: bool) {
    for sample in slice.as_chunks_mut::<SIZE>().0 {
        let mut word = [0; 4];
        word[..SIZE].copy_from_slice(sample);
        let top = u32::from_le_bytes(word) >> lowest << (32 - used);
        let value = if signed {
            (top as i32 >> (32 - used)) as u32
        } else {
            top >> (32 - used)
        };
        sample.copy_from_slice(&value.to_le_bytes()[..SIZE]);
    }
}

fn plain_frames<'a>(
    bytes: &'a [u8],
    form: &Form,
    count: usize,
    swapped: usize,
) -> Result<Vec<Cow<'a, [u8]>>> {
    let needed = form.bytes().saturating_mul(count);
    // A little padding is usual, but a whole frame more means that the header is wrong.
    if bytes.len() < needed || bytes.len() - needed >= form.bytes().max(256) {
        return Err(Error::invalid(format!(
            "{count} × {form} need {needed} bytes, but it has {}",
            bytes.len()
        )));
    }
    if !form.bytes().is_multiple_of(swapped) {
        return Err(Error::invalid(
            "an odd number of 8-bit pixels in big-endian words is not read",
        ));
    }
    Ok(bytes[..needed]
        .chunks(form.bytes())
        .map(Cow::from)
        .collect())
}

fn compressed_frames<'a>(fragments: &[&'a [u8]], count: usize) -> Result<Vec<Cow<'a, [u8]>>> {
    let starts_frame = |fragment: &[u8]| {
        matches!(
            fragment,
            [0xFF, 0xD8, 0xFF, ..] | [0xFF, 0x4F, 0xFF, 0x51, ..]
        )
    };
    let frames = fragments
        .chunk_by(|_, next| count != fragments.len() && (count == 1 || !starts_frame(next)));
    let frames: Vec<_> = frames
        .map(|parts| match parts {
            [whole] => Cow::from(*whole),
            _ => parts.concat().into(),
        })
        .collect();
    if frames.len() != count {
        return Err(Error::invalid(format!(
            "it promises {count} frames, but has {}",
            frames.len()
        )));
    }
    Ok(frames)
}
