//! The encodings that text files come in.

use std::borrow::Cow;

use crate::{Error, error::Result};

/// What Windows puts where Latin-1 has control characters.
const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// As [`decode_any`], but a file with nothing in it is refused.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let text = decode_any(bytes)?;
    if text.iter().all(u8::is_ascii_whitespace) {
        return Err(Error::invalid("the file is empty"));
    }
    Ok(text)
}

/// The file's text without a byte-order mark, with UTF-16 and UTF-32 turned into UTF-8. Other
/// bytes pass unchanged, so a text header may lead to binary data.
pub(crate) fn decode_any(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    refuse_other_kinds(bytes)?;
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Cow::Borrowed(rest),
        [0xFF, 0xFE, 0, 0, rest @ ..] => from_utf32(rest, u32::from_le_bytes)?.into(),
        [0, 0, 0xFE, 0xFF, rest @ ..] => from_utf32(rest, u32::from_be_bytes)?.into(),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes)?.into(),
        [1..=127, 0, 1..=255, 0, ..] => from_utf16(bytes, u16::from_le_bytes)?.into(),
        [0, 1..=127, 0, 1..=255, ..] => from_utf16(bytes, u16::from_be_bytes)?.into(),
        _ => Cow::Borrowed(bytes),
    };
    Ok(text)
}

/// Names what people mistake for the file that they want.
fn refuse_other_kinds(bytes: &[u8]) -> Result<()> {
    const SIGNS: [(&[u8], &str); 4] = [
        (b"\x1F\x8B\x08", "is compressed with gzip; unpack it first"),
        (b"PK\x03\x04", "is a zip archive or a workbook, not text"),
        (b"version https://git-lfs", "is a Git LFS pointer"),
        (b"<!DOCTYPE html", "is a web page"),
    ];
    match SIGNS.iter().find(|(sign, _)| bytes.starts_with(sign)) {
        Some((_, what)) => Err(Error::invalid(format!("the file {what}"))),
        None => Ok(()),
    }
}

fn code_units<const N: usize>(bytes: &[u8]) -> Result<&[[u8; N]]> {
    match bytes.as_chunks() {
        (units, []) => Ok(units),
        _ => Err(Error::invalid(format!(
            "the UTF-{} text is cut off in the middle of a character",
            8 * N
        ))),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>> {
    let text: String = char::decode_utf16(code_units(bytes)?.iter().copied().map(unit))
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    Ok(text.into_bytes())
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Vec<u8>> {
    let text: String = code_units(bytes)?
        .iter()
        .map(|&code| char::from_u32(unit(code)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    Ok(text.into_bytes())
}

/// A name from a file: UTF-8 if it is that, and otherwise Latin-1 as Windows extends it.
pub(crate) fn to_name(bytes: &[u8]) -> String {
    let latin = |&byte: &u8| {
        let extension = byte.checked_sub(0x80);
        extension
            .and_then(|at| FROM_0X80.chars().nth(at.into()))
            .unwrap_or(byte.into())
    };
    match str::from_utf8(bytes) {
        Ok(name) => name.to_owned(),
        Err(_) => bytes.iter().map(latin).collect(),
    }
}

/// Whether `name` looks like text of another code page that was read as Latin-1.
pub(crate) fn is_garbled(name: &str) -> bool {
    let is_latin = |c: char| matches!(c, '\u{80}'..='\u{FF}') || FROM_0X80.contains(c);
    let mut runs = name.split(|c| !is_latin(c));
    runs.any(|run| run.chars().count() > 3)
}

/// The start of a piece of a file, in quotes and safe to print.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const MOST: usize = 48;
    let more = if bytes.len() > MOST { "..." } else { "" };
    format!("{:?}{more}", to_name(&bytes[..bytes.len().min(MOST)]))
}

/// The runs of `line` between blanks.
pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| byte <= b' ')
        .filter(|word| !word.is_empty())
}
