//! Where the two versions keep the fields of their headers, and what the codes in them mean.

use meshwright_image::{LengthUnit, SampleType};

use crate::image::samples::Stored;

pub(super) const DATA_TYPES: [(f64, Stored); 10] = [
    (2.0, Stored::As(SampleType::Uint8)),
    (4.0, Stored::As(SampleType::Int16)),
    (8.0, Stored::As(SampleType::Int32)),
    (16.0, Stored::As(SampleType::Float32)),
    (64.0, Stored::As(SampleType::Float64)),
    (256.0, Stored::As(SampleType::Int8)),
    (512.0, Stored::As(SampleType::Uint16)),
    (768.0, Stored::As(SampleType::Uint32)),
    (1024.0, Stored::Wide { signed: true }),
    (1280.0, Stored::Wide { signed: false }),
];

/// The units of codes 1, 2 and 3.
pub(super) const UNITS: [LengthUnit; 3] = [
    LengthUnit::Meter,
    LengthUnit::Millimeter,
    LengthUnit::Micrometer,
];

/// The offset of a field, and the number of bytes in each of its entries.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Integer(usize, usize),
    Real(usize, usize),
}

use Field::{Integer, Real};

pub(super) struct Layout {
    pub(super) size: usize,
    pub(super) magic: (usize, &'static [u8]),
    pub(super) dim: Field,
    pub(super) datatype: Field,
    pub(super) bitpix: Field,
    pub(super) pixdim: Field,
    pub(super) vox_offset: Field,
    /// The slope, then the intercept.
    pub(super) scale: Field,
    pub(super) xyzt_units: Field,
    /// That of the qform, then that of the sform.
    pub(super) form_codes: Field,
    /// The quaternion's b, c and d, then the offset.
    pub(super) qform: Field,
    /// Three rows of four.
    pub(super) sform: Field,
}

pub(super) const SIZEOF_HDR: Field = Integer(0, 4);

pub(super) const VERSION_1: Layout = Layout {
    size: 348,
    magic: (344, b"n+1\0"),
    dim: Integer(40, 2),
    datatype: Integer(70, 2),
    bitpix: Integer(72, 2),
    pixdim: Real(76, 4),
    vox_offset: Real(108, 4),
    scale: Real(112, 4),
    xyzt_units: Integer(123, 1),
    form_codes: Integer(252, 2),
    qform: Real(256, 4),
    sform: Real(280, 4),
};

pub(super) const VERSION_2: Layout = Layout {
    size: 540,
    magic: (4, b"n+2\0\r\n\x1a\n"),
    dim: Integer(16, 8),
    datatype: Integer(12, 2),
    bitpix: Integer(14, 2),
    pixdim: Real(104, 8),
    vox_offset: Integer(168, 8),
    scale: Real(176, 8),
    xyzt_units: Integer(500, 4),
    form_codes: Integer(344, 4),
    qform: Real(352, 8),
    sform: Real(400, 8),
};

impl Field {
    /// Its first `N` entries in `header`.
    pub(super) fn get<const N: usize>(self, header: &[u8], big_endian: bool) -> [f64; N] {
        let (Integer(offset, size) | Real(offset, size)) = self;
        std::array::from_fn(|entry| {
            let bytes = header[offset + entry * size..][..size].iter();
            let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if big_endian {
                bytes.fold(0, append)
            } else {
                bytes.rfold(0, append)
            };
            let spare = 64 - 8 * size;
            match self {
                Integer(..) => ((bits << spare) as i64 >> spare) as f64,
                Real(_, 4) => f32::from_bits(bits as u32).into(),
                Real(..) => f64::from_bits(bits),
            }
        })
    }

    /// Writes its first entries into a little-endian `header`.
    pub(super) fn set(self, header: &mut [u8], values: &[f64]) {
        let (Integer(offset, size) | Real(offset, size)) = self;
        for (bytes, &value) in header[offset..].chunks_mut(size).zip(values) {
            let bits = match self {
                Integer(..) => value as i64 as u64,
                Real(_, 4) => (value as f32).to_bits().into(),
                Real(..) => value.to_bits(),
            };
            bytes.copy_from_slice(&bits.to_le_bytes()[..size]);
        }
    }
}
