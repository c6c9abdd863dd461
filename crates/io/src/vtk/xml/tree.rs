//! An XML document as a flat list of its elements.

use std::borrow::Cow;

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

use crate::{
    Error, Limits,
    error::Result,
    scan::{Cursor, parse_integer},
};

pub(super) struct Tag<'a> {
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    /// The text directly inside it, with where that starts.
    pub(super) text: Vec<(usize, Cow<'a, str>)>,
    children: Vec<usize>,
    position: usize,
}

impl Tag<'_> {
    pub(super) fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes()
            .find(|(name, _)| *name == key)
            .map(|(_, value)| value)
    }

    pub(super) fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The attribute `key` as a count, if it is there.
    pub(super) fn count(&self, key: &str) -> Result<Option<usize>> {
        let Some(text) = self
            .attribute(key)
            .map(str::trim)
            .filter(|text| !text.is_empty())
        else {
            return Ok(None);
        };
        let count = parse_integer(text.as_bytes()).and_then(|count| count.try_into().ok());
        count
            .map(Some)
            .ok_or_else(|| Error::invalid(format!("{key} cannot be {text:?}")))
    }
}

pub(super) struct Tree<'a> {
    text: &'a str,
    /// The document itself, then its elements in order.
    pub(super) tags: Vec<Tag<'a>>,
}

impl<'a> Tree<'a> {
    /// With `is_whole`, every element must be closed. Otherwise the outermost may stay open.
    pub(super) fn parse(text: &'a str, is_whole: bool, limits: &Limits) -> Result<Self> {
        let mut tree = Self {
            text,
            tags: Vec::new(),
        };
        tree.add(&BytesStart::new(""), 0)?;
        let mut reader = Reader::from_str(text);
        let mut open = vec![0];
        loop {
            let position = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let cause = Error::invalid(format!("the XML is cut off or damaged: {cause}"));
                tree.place_at(cause, reader.error_position() as usize)
            })?;
            let parent = open.last().copied().unwrap_or(0);
            match event {
                Event::Start(ref start) | Event::Empty(ref start) => {
                    let child = tree.add(start, position)?;
                    tree.tags[parent].children.push(child);
                    limits.check_nesting(open.len())?;
                    if matches!(event, Event::Start(_)) {
                        open.push(child);
                    }
                }
                Event::End(_) => drop(open.pop()),
                Event::Text(text) if text.trim_ascii_start().is_empty() => {}
                Event::Text(text) => tree.tags[parent].text.push((position, text.into_inner())),
                Event::CData(text) => tree.tags[parent].text.push((position, text.into_inner())),
                Event::Eof if open.len() <= 2 - usize::from(is_whole) => return Ok(tree),
                Event::Eof => {
                    let name = &tree.tags[parent].name;
                    let cause =
                        Error::invalid(format!("the file is cut off: <{name}> is not closed"));
                    return Err(tree.place_at(cause, position));
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, start: &BytesStart, position: usize) -> Result<usize> {
        let damaged = |cause: &dyn std::fmt::Display| {
            self.place_at(
                Error::invalid(format!("an XML attribute is damaged: {cause}")),
                position,
            )
        };
        let mut attributes = Vec::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| damaged(&cause))?;
            // Older writers put a bare & into names.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.unwrap_or_else(|_| attribute.value.clone());
            attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        self.tags.push(Tag {
            name: start.name().0.to_owned(),
            attributes,
            text: Vec::new(),
            children: Vec::new(),
            position,
        });
        Ok(self.tags.len() - 1)
    }

    pub(super) fn children(&self, tag: &Tag) -> impl Iterator<Item = &Tag<'a>> {
        tag.children.iter().map(|&child| &self.tags[child])
    }

    pub(super) fn child(&self, tag: &Tag, name: &str) -> Option<&Tag<'a>> {
        self.children(tag).find(|child| child.name == name)
    }

    /// Gives `error` the line of `tag`.
    pub(super) fn place(&self, error: Error, tag: &Tag) -> Error {
        self.place_at(error, tag.position)
    }

    fn place_at(&self, error: Error, position: usize) -> Error {
        error.at(self.cursor(position, 0).place())
    }

    /// A cursor over `length` bytes from `position`, which knows its line in the whole.
    pub(super) fn cursor(&self, position: usize, length: usize) -> Cursor<'a> {
        let mut cursor =
            Cursor::new(&self.text.as_bytes()[..self.text.len().min(position + length)]);
        cursor.seek(position);
        cursor
    }
}
