//! The compressors of VTK's XML formats, and base64 as VTK writes it.

use std::io::{Read, Write};

use base64::{
    Engine,
    engine::{DecodePaddingMode, GeneralPurposeConfig},
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, error::Result};

/// How the binary arrays of a VTU or VTP file are compressed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    None,
    /// With zlib, which every reader knows.
    #[default]
    Zlib,
    /// With LZ4: faster and larger. meshio cannot read it.
    Lz4,
    /// With LZMA: slower and smaller.
    Lzma,
}

/// VTK's strongest setting has a dictionary of 64 MiB.
const LZMA_MEMORY_KB: u32 = 1 << 17;

impl Compression {
    pub(super) const COMPRESSORS: [(&str, Self); 3] = [
        ("vtkZLibDataCompressor", Self::Zlib),
        ("vtkLZ4DataCompressor", Self::Lz4),
        ("vtkLZMADataCompressor", Self::Lzma),
    ];

    /// More than any input of the compressor can shrink by.
    pub(super) fn greatest_ratio(self) -> usize {
        match self {
            Self::None => 1,
            Self::Zlib => 1040,
            Self::Lz4 => 260,
            Self::Lzma => 8000,
        }
    }

    pub(super) fn pack(self, block: Vec<u8>) -> std::io::Result<Vec<u8>> {
        match self {
            Self::None => Ok(block),
            Self::Zlib => {
                let mut encoder =
                    flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(2));
                encoder.write_all(&block)?;
                encoder.finish()
            }
            Self::Lz4 => Ok(lz4_flex::block::compress(&block)),
            Self::Lzma => {
                let mut encoder =
                    lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1))?;
                encoder.write_all(&block)?;
                encoder.finish()
            }
        }
    }

    /// Whether `packed` is sound and unpacks to exactly the size of `block`.
    pub(super) fn unpack(self, packed: &[u8], block: &mut [u8]) -> bool {
        match self {
            Self::None => false,
            Self::Zlib => {
                let mut decoder = flate2::Decompress::new(true);
                let status = decoder.decompress(packed, block, flate2::FlushDecompress::Finish);
                matches!(status, Ok(flate2::Status::StreamEnd))
                    && decoder.total_out() == block.len() as u64
            }
            Self::Lz4 => lz4_flex::block::decompress_into(packed, block)
                .is_ok_and(|size| size == block.len()),
            Self::Lzma => {
                let mut decoder =
                    lzma_rust2::XzReader::new_mem_limit(packed, false, LZMA_MEMORY_KB);
                decoder.read_exact(block).is_ok() && matches!(decoder.read(&mut [0]), Ok(0))
            }
        }
    }
}

fn engine() -> impl Engine {
    let config = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    #[cfg(target_arch = "x86_64")]
    return base64::engine::Simd::standard(config);
    #[cfg(not(target_arch = "x86_64"))]
    base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, config)
}

pub(super) fn to_base64(bytes: &[u8]) -> String {
    engine().encode(bytes)
}

/// Decodes text that may be broken into lines, and may be several padded runs end to end.
pub(super) fn from_base64(text: &[u8]) -> Result<Vec<u8>> {
    decode_runs(text.trim_ascii())
        .or_else(|| {
            let joined: Vec<_> = text
                .iter()
                .copied()
                .filter(|byte| !byte.is_ascii_whitespace())
                .collect();
            decode_runs(&joined)
        })
        .ok_or_else(|| Error::invalid("its base64 text is damaged"))
}

fn decode_runs(text: &[u8]) -> Option<Vec<u8>> {
    const CHUNK: usize = 1 << 18;
    let mut pieces = Vec::new();
    let mut start = 0;
    for end in memchr::memchr_iter(b'=', text).chain([text.len()]) {
        pieces.extend(text[start..end].chunks(CHUNK));
        start = end + 1;
    }
    let size = |piece: &&[u8]| piece.len() * 3 / 4;
    let mut bytes = vec![0; pieces.iter().map(size).sum()];
    let mut rest = &mut bytes[..];
    let jobs = pieces
        .iter()
        .map(|piece| Some((*piece, rest.split_off_mut(..size(piece))?)));
    let engine = engine();
    (jobs.collect::<Option<Vec<_>>>()?.into_par_iter())
        .all(|(piece, bytes)| engine.decode_slice(piece, bytes).is_ok())
        .then_some(bytes)
}
