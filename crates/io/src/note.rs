//! Notes that keep a field's name and kind where a format has no place for them. They go where
//! other programs do not look: into comments, or sections of their own.

use std::{
    collections::HashMap,
    fmt::{self, Write},
};

use meshwright_mesh_core::{FieldKind, Location};
use serde::{
    Deserialize,
    de::value::{Error, StrDeserializer},
};

use crate::{
    draft::Draft,
    scan::{parse_integer, to_name, words},
};

/// Reads `meshwright node vector 3 stored_name True%20name`.
#[derive(Debug, Clone)]
pub(crate) struct Note {
    pub(crate) location: Location,
    /// `None` for an array that stands for a set or for the numbers.
    pub(crate) kind: Option<FieldKind>,
    pub(crate) components: usize,
    /// The name of the array, or of its first column, in the file.
    pub(crate) stored_as: String,
    pub(crate) name: String,
}

impl Note {
    pub(crate) fn parse(line: &[u8]) -> Option<Self> {
        let mut words = words(line);
        words.next().filter(|word| word == b"meshwright")?;
        Some(Self {
            location: from_keyword(words.next()?)?,
            kind: from_keyword(words.next()?),
            components: parse_integer(words.next()?)?.try_into().ok()?,
            stored_as: unescape(words.next()?),
            name: unescape(words.next().unwrap_or_default()),
        })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = self.kind.map_or("-".to_owned(), |kind| kind.to_string());
        let (stored_as, name) = (escape(&self.stored_as), escape(&self.name));
        let (location, components) = (self.location, self.components);
        write!(
            f,
            "meshwright {location} {kind} {components} {stored_as} {name}"
        )
    }
}

/// Gives the draft's arrays the names and kinds that `notes` have for them.
pub(crate) fn apply(notes: &[Note], draft: &mut Draft) {
    let notes: HashMap<_, _> = notes
        .iter()
        .map(|note| ((note.location, note.stored_as.as_str()), note))
        .collect();
    for location in [Location::Node, Location::Element] {
        for array in &mut draft.on(location).arrays {
            if let Some(&note) = notes.get(&(location, array.name.as_str()))
                && note.components == array.components
            {
                (array.name, array.kind) = (note.name.clone(), note.kind);
            }
        }
    }
}

/// The variant of an enum that `word` names.
pub(crate) fn from_keyword<T: for<'a> Deserialize<'a>>(word: &[u8]) -> Option<T> {
    T::deserialize(StrDeserializer::<Error>::new(str::from_utf8(word).ok()?)).ok()
}

/// `name` as one word of plain ASCII, with `%20` for a blank and so on.
pub(crate) fn escape(name: &str) -> String {
    name.bytes().fold(String::new(), |mut word, byte| {
        if byte.is_ascii_graphic() && !b"%\"#\\".contains(&byte) {
            word.push(byte.into());
        } else {
            write!(word, "%{byte:02X}").ok();
        }
        word
    })
}

/// Undoes [`escape`]. A `%` without two hexadecimal digits stands for itself.
pub(crate) fn unescape(mut word: &[u8]) -> String {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = word {
        word = rest;
        if let (b'%', [high, low, rest @ ..]) = (first, rest)
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
        {
            bytes.push((high * 16 + low) as u8);
            word = rest;
        } else {
            bytes.push(*first);
        }
    }
    to_name(&bytes)
}
