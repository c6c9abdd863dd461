//! The elements of a data set, as views of the file's bytes.
//!
//! dicom-rs decodes each element's header. Its object reader would allocate whatever length an
//! element claims, and recurse as deep as sequences nest.

use dicom_core::{DataDictionary, DataElementHeader, Tag, VR};
use dicom_dictionary_std::{StandardDataDictionary, tags};
use dicom_encoding::decode::{
    Decode, explicit_be::ExplicitVRBigEndianDecoder, explicit_le::ExplicitVRLittleEndianDecoder,
    implicit_le::ImplicitVRLittleEndianDecoder,
};

use crate::{Error, Limits, Place, error::Result, scan::to_name};

const ITEM: Tag = Tag(0xFFFE, 0xE000);
const ITEM_END: Tag = Tag(0xFFFE, 0xE00D);
const SEQUENCE_END: Tag = Tag(0xFFFE, 0xE0DD);
const META_GROUP: [u8; 2] = [2, 0];
/// The most nesting that the stack has room for, whatever the limits allow.
const DEEPEST: u64 = 256;

/// The sequences whose items matter. Others are skipped unread where they give their length.
const SEQUENCES: [Tag; 6] = [
    tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE,
    tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE,
    tags::PLANE_POSITION_SEQUENCE,
    tags::PLANE_ORIENTATION_SEQUENCE,
    tags::PIXEL_MEASURES_SEQUENCE,
    tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE,
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Syntax {
    Implicit,
    #[default]
    Explicit,
    ExplicitBigEndian,
}

pub(super) enum Value<'a> {
    Bytes(VR, &'a [u8]),
    Items(Vec<DataSet<'a>>),
    /// Compressed pixels. The first fragment is a table of offsets.
    Fragments(Vec<&'a [u8]>),
}

#[derive(Default)]
pub(super) struct DataSet<'a> {
    pub(super) syntax: Syntax,
    elements: Vec<(Tag, Value<'a>)>,
}

impl<'a> DataSet<'a> {
    pub(super) fn get(&self, tag: Tag) -> Option<&Value<'a>> {
        self.elements
            .iter()
            .find(|element| element.0 == tag)
            .map(|element| &element.1)
    }

    fn bytes(&self, tag: Tag) -> &'a [u8] {
        match self.get(tag) {
            Some(Value::Bytes(_, bytes)) => bytes,
            _ => &[],
        }
    }

    pub(super) fn items(&self, tag: Tag) -> &[Self] {
        match self.get(tag) {
            Some(Value::Items(items)) => items,
            _ => &[],
        }
    }

    /// Without its padding or control characters, and empty if it is missing.
    pub(super) fn text(&self, tag: Tag) -> String {
        to_name(self.bytes(tag))
            .replace(char::is_control, "")
            .trim()
            .to_owned()
    }

    pub(super) fn short(&self, tag: Tag) -> Option<u16> {
        let bytes = *self.bytes(tag).first_chunk()?;
        Some(match self.syntax {
            Syntax::ExplicitBigEndian => u16::from_be_bytes(bytes),
            _ => u16::from_le_bytes(bytes),
        })
    }

    /// `N` finite numbers that are stored as text, or `None` if the element is missing or empty.
    pub(super) fn numbers<const N: usize>(&self, tag: Tag) -> Result<Option<[f64; N]>> {
        let text = self.text(tag);
        if text.is_empty() {
            return Ok(None);
        }
        let number = |part: &str| part.trim().parse().ok().filter(|x: &f64| x.is_finite());
        let numbers = text.split('\\').map(number).collect::<Option<Vec<_>>>();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        numbers
            .map(Some)
            .ok_or_else(|| Error::invalid(format!("its {} is \"{text:.80}\"", name(tag))))
    }
}

pub(super) fn name(tag: Tag) -> String {
    let entry = StandardDataDictionary.by_tag(tag);
    entry.map_or_else(
        || format!("element {tag}"),
        |entry| format!("{} {tag}", entry.alias),
    )
}

/// Reads elements from `bytes[position..]`.
pub(super) struct Parser<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) position: usize,
    pub(super) limits: &'a Limits,
}

impl<'a> Parser<'a> {
    /// The elements at the start that describe the file, if there are any.
    pub(super) fn meta_group(&mut self) -> Result<DataSet<'a>> {
        let mut meta = DataSet::default();
        let mut end = usize::MAX;
        while self.position < end && self.bytes[self.position..].starts_with(&META_GROUP) {
            let header = self.header(Syntax::Explicit)?;
            let value = self.take(&header)?;
            // Deflated bytes may follow, and may look like one more of these elements.
            if let (tags::FILE_META_INFORMATION_GROUP_LENGTH, Ok(length)) =
                (header.tag, value.try_into())
            {
                end = self
                    .position
                    .saturating_add(u32::from_le_bytes(length) as usize);
            }
            meta.elements
                .push((header.tag, Value::Bytes(header.vr, value)));
        }
        Ok(meta)
    }

    /// The elements up to and including the pixels. Files often have padding or rubbish after them.
    pub(super) fn main(&mut self, syntax: Syntax) -> Result<DataSet<'a>> {
        self.data_set(syntax, Some(self.bytes.len()), 0)
    }

    /// Elements up to `end`, or else up to the end of an item.
    fn data_set(&mut self, syntax: Syntax, end: Option<usize>, depth: u64) -> Result<DataSet<'a>> {
        let mut elements = Vec::new();
        while end.is_none_or(|end| self.position < end) {
            let header = self.header(syntax)?;
            let is_listed = SEQUENCES.contains(&header.tag);
            let value = match header.tag {
                ITEM_END if end.is_none() => break,
                ITEM | ITEM_END | SEQUENCE_END => {
                    return Err(self.fault("an item starts or ends out of place"));
                }
                tags::PIXEL_DATA if header.len.is_undefined() => self.fragments(syntax)?,
                _ if header.len.is_undefined() || is_listed => {
                    self.items(&header, syntax, depth + 1)?
                }
                _ => Value::Bytes(header.vr, self.take(&header)?),
            };
            // Private elements are most of a file, and are never looked at.
            if header.tag.0 % 2 == 0 {
                elements.push((header.tag, value));
            }
            if header.tag == tags::PIXEL_DATA && depth == 0 {
                break;
            }
        }
        Ok(DataSet { syntax, elements })
    }

    fn items(
        &mut self,
        sequence: &DataElementHeader,
        syntax: Syntax,
        depth: u64,
    ) -> Result<Value<'a>> {
        let allowed = self.limits.max_nesting.min(DEEPEST);
        if depth > allowed {
            return Err(Error::LimitExceeded {
                path: None,
                limit: "max_nesting",
                needed: depth,
                allowed,
            });
        }
        // A sequence that its writer did not know keeps the default syntax inside.
        let syntax = if sequence.vr == VR::UN {
            Syntax::Implicit
        } else {
            syntax
        };
        let (end, mut items) = (self.end_of(sequence)?, Vec::new());
        while end.is_none_or(|end| self.position < end) {
            let item = self.header(syntax)?;
            match item.tag {
                ITEM => items.push(self.data_set(syntax, self.end_of(&item)?, depth)?),
                SEQUENCE_END => break,
                _ => {
                    return Err(self.fault(&format!(
                        "{} holds something that is no item",
                        name(sequence.tag)
                    )));
                }
            }
        }
        Ok(Value::Items(items))
    }

    fn fragments(&mut self, syntax: Syntax) -> Result<Value<'a>> {
        let mut fragments = Vec::new();
        loop {
            let item = self.header(syntax)?;
            match item.tag {
                ITEM => fragments.push(self.take(&item)?),
                SEQUENCE_END => return Ok(Value::Fragments(fragments)),
                _ => return Err(self.fault("the pixels hold something that is no fragment")),
            }
        }
    }

    fn header(&mut self, syntax: Syntax) -> Result<DataElementHeader> {
        let rest = &mut &self.bytes[self.position..];
        let decoded = match syntax {
            Syntax::Implicit => ImplicitVRLittleEndianDecoder::new().decode_header(rest),
            Syntax::Explicit => ExplicitVRLittleEndianDecoder::default().decode_header(rest),
            Syntax::ExplicitBigEndian => ExplicitVRBigEndianDecoder::default().decode_header(rest),
        };
        let (header, _) = decoded.map_err(|_| self.fault("the file is cut off"))?;
        self.position = self.bytes.len() - rest.len();
        Ok(header)
    }

    /// Where the value after `header` ends, if it says.
    fn end_of(&self, header: &DataElementHeader) -> Result<Option<usize>> {
        let left = self.bytes.len() - self.position;
        match header.len.get().map(|length| length as usize) {
            Some(length) if length > left => Err(self.fault(&format!(
                "the file is cut off: {} promises {length} bytes, but {left} are left",
                name(header.tag)
            ))),
            length => Ok(length.map(|length| self.position + length)),
        }
    }

    fn take(&mut self, header: &DataElementHeader) -> Result<&'a [u8]> {
        let end = self
            .end_of(header)?
            .ok_or_else(|| self.fault("a value gives no length"))?;
        let start = std::mem::replace(&mut self.position, end);
        Ok(&self.bytes[start..end])
    }

    fn fault(&self, cause: &str) -> Error {
        Error::invalid(cause).at(Place::Byte(self.position as u64))
    }
}
