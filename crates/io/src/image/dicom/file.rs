//! From a DICOM file to its data set.

use std::{fs::File, io::Read, path::Path};

use dicom_core::VR;
use dicom_dictionary_std::{tags, uids};
use flate2::bufread::DeflateDecoder;

use super::data_set::{DataSet, Parser, Syntax};
use crate::{Error, Limits, error::Result, image::read::Source};

const PREAMBLE: usize = 128;
const MAGIC: &[u8] = b"DICM";
/// dicom-rs marks the constant as retired, but old archives are full of such files.
const EXPLICIT_BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";

/// Where the elements start, if `bytes` begin a DICOM file. Old files have no preamble, and start
/// with an early element of group 2 or 8.
fn first_element(bytes: &[u8]) -> Option<usize> {
    if bytes
        .get(PREAMBLE..)
        .is_some_and(|rest| rest.starts_with(MAGIC))
    {
        return Some(PREAMBLE + MAGIC.len());
    }
    matches!(bytes, [2 | 8, 0, ..=0x18, 0, ..]).then_some(0)
}

pub(in crate::image) fn is_dicom_file(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    if path.is_file() {
        let read = File::open(path).and_then(|file| {
            file.take((PREAMBLE + MAGIC.len()) as u64)
                .read_to_end(&mut start)
        });
        read.map_err(|cause| Error::reading(cause).in_file(path))?;
    }
    Ok(first_element(&start).is_some())
}

pub(super) struct DicomFile<'a> {
    pub(super) data: DataSet<'a>,
    /// The UID of its transfer syntax, which says how the pixels are compressed.
    pub(super) transfer_syntax: String,
    /// The UID of its SOP class.
    pub(super) class: String,
    pub(super) bytes: u64,
}

/// Parses `source` and passes it to `read`.
pub(super) fn with_file<T>(
    source: Source,
    limits: &Limits,
    read: impl FnOnce(&DicomFile) -> Result<T>,
) -> Result<T> {
    source.with_input(limits, |input, size| {
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(size as usize)
            .map_err(|cause| Error::reading(cause.into()))?;
        input
            .take(size)
            .read_to_end(&mut bytes)
            .map_err(Error::reading)?;
        let position =
            first_element(&bytes).ok_or_else(|| Error::invalid("it is not a DICOM file"))?;
        let mut parser = Parser {
            bytes: &bytes,
            position,
            limits,
        };
        let meta = parser.meta_group()?;
        let transfer_syntax = meta.text(tags::TRANSFER_SYNTAX_UID);
        let inflated;
        if transfer_syntax == uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
            inflated = inflate(&bytes[parser.position..], limits)?;
            (parser.bytes, parser.position) = (&inflated, 0);
        }
        // Some files are not in the syntax that they name, but the first element shows which.
        let syntax = match parser.bytes[parser.position..] {
            [] => return Err(Error::invalid("the file is cut off")),
            _ if transfer_syntax == EXPLICIT_BIG_ENDIAN => Syntax::ExplicitBigEndian,
            [_, _, _, _, a, b, ..] if VR::from_binary([a, b]).is_some() => Syntax::Explicit,
            _ => Syntax::Implicit,
        };
        let data = parser.main(syntax)?;
        let class = meta.text(tags::MEDIA_STORAGE_SOP_CLASS_UID);
        read(&DicomFile {
            data,
            transfer_syntax,
            class,
            bytes: size,
        })
    })
}

fn inflate(deflated: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let (mut decoder, mut bytes) = (DeflateDecoder::new(deflated), Vec::new());
    loop {
        let added = decoder.by_ref().take(1 << 20).read_to_end(&mut bytes);
        let added = added
            .map_err(|cause| Error::invalid(format!("its compressed data is damaged: {cause}")))?;
        limits.check_expansion(deflated.len() as u64, bytes.len() as u64)?;
        if added == 0 {
            return Ok(bytes);
        }
    }
}
