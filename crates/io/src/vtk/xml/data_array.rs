//! Gets the numbers out of a `DataArray` element, wherever and however they are stored.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{
    Compression, TYPES,
    codec::from_base64,
    tree::{Tag, Tree},
};
use crate::{
    Error,
    draft::Draft,
    error::Result,
    scan::{Encoding, Numbers, Scalar},
};

/// The data after the XML.
pub(super) struct Appended<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_base64: bool,
}

/// How a file stores its binary arrays.
pub(super) struct Storage<'a> {
    tree: &'a Tree<'a>,
    encoding: Encoding,
    header: Scalar,
    compression: Compression,
    appended: Option<Appended<'a>>,
    /// Where the appended arrays start, rising.
    offsets: Vec<usize>,
}

/// The type of an array of numbers. Strings and bits have none.
pub(super) fn scalar_of(tag: &Tag) -> Option<Scalar> {
    let name = tag.attribute("type")?;
    TYPES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|&(_, scalar)| scalar)
}

impl<'a> Storage<'a> {
    pub(super) fn new(
        tree: &'a Tree<'a>,
        root: &Tag,
        appended: Option<Appended<'a>>,
    ) -> Result<Self> {
        let unknown =
            |key: &str, value: &str| Error::invalid(format!("the {key} {value:?} is not known"));
        let encoding = match root.attribute("byte_order") {
            None | Some("LittleEndian") => Encoding::LittleEndian,
            Some("BigEndian") => Encoding::BigEndian,
            Some(other) => return Err(unknown("byte order", other)),
        };
        let header = match root.attribute("header_type") {
            None | Some("UInt32" | "Int32") => Scalar::U32,
            Some("UInt64" | "Int64") => Scalar::U64,
            Some(other) => return Err(unknown("header type", other)),
        };
        let compression = match root.attribute("compressor") {
            None | Some("") => Compression::None,
            Some(name) => {
                let found = Compression::COMPRESSORS
                    .iter()
                    .find(|(known, _)| *known == name);
                found.ok_or_else(|| unknown("compressor", name))?.1
            }
        };
        let offsets = tree
            .tags
            .iter()
            .filter_map(|tag| tag.count("offset").ok().flatten());
        let mut offsets: Vec<_> = offsets.collect();
        offsets.sort_unstable();
        Ok(Self {
            tree,
            encoding,
            header,
            compression,
            appended,
            offsets,
        })
    }

    /// The array's numbers, of which there must be `count` if that is given.
    pub(super) fn numbers(
        &self,
        tag: &Tag,
        count: Option<usize>,
        draft: &mut Draft,
    ) -> Result<Numbers<'a>> {
        let name = tag.attribute("Name").unwrap_or_default();
        let numbers = self.decode(tag, count, draft).and_then(|numbers| {
            check_count(numbers.len(), count)?;
            Ok(numbers)
        });
        numbers.map_err(|error| {
            self.tree
                .place(error.about(&format!("the array {name:?}")), tag)
        })
    }

    fn decode(&self, tag: &Tag, count: Option<usize>, draft: &mut Draft) -> Result<Numbers<'a>> {
        let scalar =
            scalar_of(tag).ok_or_else(|| Error::invalid("its type is no type of numbers"))?;
        let stored = match tag.attribute("format").unwrap_or("ascii") {
            _ if count == Some(0) => return Ok(Numbers::Parsed(Vec::new())),
            "ascii" => return self.parse_text(tag, draft),
            "binary" => match &tag.text[..] {
                [(_, text)] => from_base64(text.as_bytes())?.into(),
                parts => from_base64(
                    parts
                        .iter()
                        .map(|(_, text)| &**text)
                        .collect::<String>()
                        .as_bytes(),
                )?
                .into(),
            },
            "appended" => self.find_appended(tag, draft)?,
            other => return Err(Error::invalid(format!("its format {other:?} is not known"))),
        };
        draft.report(tag.text.first().map_or(0, |(position, _)| *position))?;
        let bytes = match self.compression {
            _ if stored.is_empty() && count.is_none() => stored,
            Compression::None => self.strip_header(stored)?,
            _ => self.unpack(&stored, scalar, count, draft)?.into(),
        };
        // Arrays may share their bytes, and each number can take eight.
        draft.expand(bytes.len() / scalar.size(), size_of::<f64>())?;
        Ok(Numbers::Binary(bytes, scalar, self.encoding))
    }

    fn parse_text(&self, tag: &Tag, draft: &mut Draft) -> Result<Numbers<'a>> {
        let mut values = Vec::new();
        for (position, text) in &tag.text {
            let is_cdata = self.tree.cursor(*position, 1).rest() == b"<";
            let start = position + if is_cdata { "<![CDATA[".len() } else { 0 };
            let mut cursor = self.tree.cursor(start, text.len());
            while !cursor.at_end() {
                draft.tick(cursor.position())?;
                values.push(cursor.float("a number")?);
            }
        }
        Ok(Numbers::Parsed(values))
    }

    /// The appended bytes from the array's start, to at least its end.
    fn find_appended(&self, tag: &Tag, draft: &mut Draft) -> Result<Cow<'a, [u8]>> {
        let appended = self
            .appended
            .as_ref()
            .ok_or_else(|| Error::invalid("the file has no appended data"))?;
        let start = tag
            .count("offset")?
            .ok_or_else(|| Error::invalid("it has no offset"))?;
        let bytes = appended.bytes.get(start..).ok_or_else(cut_off)?;
        if !appended.is_base64 {
            return Ok(bytes.into());
        }
        let next = self
            .offsets
            .get(self.offsets.partition_point(|&offset| offset <= start));
        let text = &bytes[..next
            .map_or(usize::MAX, |next| next - start)
            .min(bytes.len())];
        draft.expand(text.len(), 1)?;
        Ok(from_base64(text)?.into())
    }

    /// Number `at` of the header that `bytes` starts with.
    fn header_item(&self, bytes: &[u8], at: usize) -> Result<usize> {
        let item = bytes
            .get(at * self.header.size()..)
            .and_then(|rest| self.header.first(rest, self.encoding));
        item.map(|value| value as usize).ok_or_else(cut_off)
    }

    fn strip_header(&self, stored: Cow<'a, [u8]>) -> Result<Cow<'a, [u8]>> {
        let start = self.header.size();
        let end = start.saturating_add(self.header_item(&stored, 0)?);
        match stored {
            _ if end > stored.len() => Err(cut_off()),
            Cow::Borrowed(bytes) => Ok(bytes[start..end].into()),
            Cow::Owned(mut bytes) => {
                bytes.truncate(end);
                bytes.drain(..start);
                Ok(bytes.into())
            }
        }
    }

    /// The header has the number of blocks, their size, the last one's size if it is shorter, and
    /// the packed size of each.
    fn unpack(
        &self,
        stored: &[u8],
        scalar: Scalar,
        count: Option<usize>,
        draft: &mut Draft,
    ) -> Result<Vec<u8>> {
        let blocks = self.header_item(stored, 0)?;
        if blocks == 0 {
            return Ok(Vec::new());
        }
        let (size, last) = (self.header_item(stored, 1)?, self.header_item(stored, 2)?);
        let header_size = blocks.saturating_add(3).saturating_mul(self.header.size());
        let mut rest = stored.get(header_size..).ok_or_else(cut_off)?;
        let mut packed = Vec::with_capacity(blocks);
        for block in 0..blocks {
            let bytes = rest
                .split_off(..self.header_item(stored, 3 + block)?)
                .ok_or_else(cut_off)?;
            let size = if block + 1 == blocks && last > 0 {
                last
            } else {
                size
            };
            if size > bytes.len() * self.compression.greatest_ratio() {
                let cause = format!(
                    "its header promises {size} bytes from a block of {}",
                    bytes.len()
                );
                return Err(Error::invalid(cause));
            }
            packed.push((bytes, size));
        }
        let total: usize = packed.iter().map(|(_, size)| size).sum();
        check_count(total / scalar.size(), count)?;
        draft.expand(total, 1)?;

        let mut bytes = vec![0; total];
        let mut rest = &mut bytes[..];
        let jobs = packed
            .into_iter()
            .filter_map(|(packed, size)| Some((packed, rest.split_off_mut(..size)?)));
        (jobs.collect::<Vec<_>>().into_par_iter())
            .all(|(packed, block)| block.is_empty() || self.compression.unpack(packed, block))
            .then_some(bytes)
            .ok_or_else(|| Error::invalid("its compressed data is damaged"))
    }
}

fn cut_off() -> Error {
    Error::invalid("its data is cut off")
}

fn check_count(found: usize, needed: Option<usize>) -> Result<()> {
    match needed {
        Some(needed) if needed != found => Err(Error::invalid(format!(
            "it has {found} numbers, but needs {needed}"
        ))),
        _ => Ok(()),
    }
}
