//! A position in a file, from which lines, words and numbers are taken.

use std::fmt::Display;

use meshwright_mesh_core::Point;

use super::{Encoding, Scalar, number::leading_integer, parse_float, parse_integer, quoted};
use crate::{Error, Place, error::Result};

/// Lines end in LF, CRLF or CR. Between words, `#` starts a comment that runs to the line's end.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Where the last thing that was taken starts, which is where an error points.
    mark: usize,
    /// How [`value`](Self::value) finds numbers stored.
    pub(crate) encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: 0,
            mark: 0,
            encoding: Encoding::Text,
        }
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    #[inline]
    pub(crate) fn seek(&mut self, position: usize) {
        self.at = position.min(self.bytes.len());
        self.mark = self.at;
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The place of the last thing that was taken. This counts lines, so it is slow.
    pub(crate) fn place(&self) -> Place {
        if self.encoding != Encoding::Text {
            return Place::Byte(self.mark as u64);
        }
        let ends = memchr::memchr2_iter(b'\n', b'\r', &self.bytes[..self.mark]);
        let ends = ends.filter(|&at| !self.bytes[at..].starts_with(b"\r\n"));
        Place::Line(ends.count() as u64 + 1)
    }

    #[cold]
    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::invalid(cause).at(self.place())
    }

    /// The error for finding `word`, or the end of the file, in place of `what`.
    #[cold]
    pub(crate) fn expected(&self, what: &str, word: Option<&[u8]>) -> Error {
        self.error(match word {
            Some(word) => format!("expected {what}, but found {}", quoted(word)),
            None if self.rest().is_empty() => format!("the file is cut off: {what} is missing"),
            None => format!("the line ends where {what} should be"),
        })
    }

    /// The rest of the line, without its end.
    #[inline]
    pub(crate) fn line(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest();
        if rest.is_empty() {
            return None;
        }
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let end = match rest[length..] {
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
        self.mark = self.at;
        self.at += length + end;
        Some(&rest[..length])
    }

    /// Skips blanks and a comment, and tells whether the line holds no more.
    #[inline]
    pub(crate) fn at_line_end(&mut self) -> bool {
        // Nearly always a number follows, after at most one blank.
        match self.rest() {
            [b'+'..=b'9', ..] => false,
            [b' ', b'+'..=b'9', ..] => {
                self.at += 1;
                false
            }
            [b'\n', ..] => true,
            _ => self.skip_to_word(),
        }
    }

    /// As [`at_line_end`](Self::at_line_end), whatever follows.
    fn skip_to_word(&mut self) -> bool {
        loop {
            match self.bytes.get(self.at) {
                None | Some(b'\n' | b'\r') => return true,
                Some(b' ' | b'\t' | 0x0B | 0x0C | 0x1A) => self.at += 1,
                Some(b'#') => {
                    let rest = self.rest();
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                Some(b'\\') if self.skip_continuation() => {}
                Some(_) => return false,
            }
        }
    }

    /// A backslash at the end of a line joins the next line to it.
    #[cold]
    fn skip_continuation(&mut self) -> bool {
        let after = &self.rest()[1..];
        let next = after.iter().find(|byte| !matches!(byte, b' ' | b'\t'));
        matches!(next, None | Some(b'\n' | b'\r')) && self.line().is_some()
    }

    /// Skips blanks, comments and empty lines, and tells whether the file holds no more.
    #[inline]
    pub(crate) fn at_end(&mut self) -> bool {
        while self.at_line_end() {
            if self.at == self.bytes.len() {
                return true;
            }
            self.at += 1;
        }
        false
    }

    /// The next word, on this line or a later one.
    #[inline]
    pub(crate) fn word(&mut self) -> Option<&'a [u8]> {
        (!self.at_end()).then(|| self.take_word())
    }

    /// The next word on this line.
    #[inline]
    pub(crate) fn word_on_line(&mut self) -> Option<&'a [u8]> {
        (!self.at_line_end()).then(|| self.take_word())
    }

    /// Takes the next word if it is `keyword`, in any case.
    #[inline]
    pub(crate) fn take_keyword(&mut self, keyword: &str) -> bool {
        self.at_end();
        let start = self.rest().get(..keyword.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
            && self.take_if_word(keyword.len())
    }

    /// Takes the next word, which must be `keyword` in any case.
    #[inline]
    pub(crate) fn keyword(&mut self, keyword: &str) -> Result<()> {
        if self.take_keyword(keyword) {
            return Ok(());
        }
        let word = self.word();
        Err(self.expected(&format!("{keyword:?}"), word))
    }

    #[inline]
    fn take_word(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let ends = |&byte: &u8| matches!(byte, 9..=13 | b' ' | 0x1A);
        let mut length = rest.iter().position(ends).unwrap_or(rest.len());
        if length > 1 && rest[length - 1] == b'\\' {
            length -= 1;
        }
        self.advance(length);
        &rest[..length]
    }

    #[inline]
    fn advance(&mut self, length: usize) {
        self.mark = self.at;
        self.at += length;
    }

    /// Takes the next `length` bytes if they are a whole word.
    #[inline]
    fn take_if_word(&mut self, length: usize) -> bool {
        let whole = matches!(
            self.bytes.get(self.at + length),
            None | Some(9..=13 | b' ' | b'#' | 0x1A)
        );
        if whole {
            self.advance(length);
        }
        whole
    }

    /// The next word as a number. `what` names it in an error.
    #[inline]
    pub(crate) fn float(&mut self, what: &str) -> Result<f64> {
        self.at_end();
        if let Ok((value, length)) = fast_float2::parse_partial(self.rest())
            && self.take_if_word(length)
        {
            return Ok(value);
        }
        let word = self.word();
        word.and_then(parse_float)
            .ok_or_else(|| self.expected(what, word))
    }

    /// The next word as a whole number.
    #[inline]
    pub(crate) fn integer(&mut self, what: &str) -> Result<i64> {
        self.at_end();
        if let Some(value) = self.plain_integer() {
            return Ok(value);
        }
        let word = self.word();
        word.and_then(parse_integer)
            .ok_or_else(|| self.expected(what, word))
    }

    /// The word that starts here, if it is only digits after any minus sign.
    #[inline]
    pub(crate) fn plain_integer(&mut self) -> Option<i64> {
        let (value, length) = leading_integer(self.rest())?;
        self.take_if_word(length).then_some(value)
    }

    /// The next number, in the cursor's encoding.
    #[inline(always)]
    pub(crate) fn value(&mut self, scalar: Scalar, what: &str) -> Result<f64> {
        if self.encoding == Encoding::Text {
            return self.float(what);
        }
        match scalar.first(self.rest(), self.encoding) {
            Some(value) => {
                self.advance(scalar.size());
                Ok(value)
            }
            None => {
                self.seek(usize::MAX);
                Err(self.expected(what, None))
            }
        }
    }

    /// The next number, in the cursor's encoding, which must be whole and not negative.
    #[inline(always)]
    pub(crate) fn count(&mut self, scalar: Scalar, what: &str) -> Result<usize> {
        let value = match self.encoding {
            Encoding::Text => self.integer(what)? as f64,
            _ => self.value(scalar, what)?,
        };
        let whole = value as i64;
        match usize::try_from(whole) {
            Ok(count) if whole as f64 == value && whole < 1 << 53 => Ok(count),
            _ => Err(self.error(format!("{what} cannot be {value}"))),
        }
    }

    /// As [`count`](Self::count), for one that is text even in a binary file.
    pub(crate) fn text_count(&mut self, what: &str) -> Result<usize> {
        let value = self.integer(what)?;
        usize::try_from(value).map_err(|_| self.error(format!("{what} cannot be {value}")))
    }

    /// `index`, which was just taken, if it is one of `0..count`.
    #[inline]
    pub(crate) fn node_index(&self, index: f64, count: usize) -> Result<u32> {
        let node = index as u32;
        if f64::from(node) == index && (node as usize) < count {
            return Ok(node);
        }
        Err(self.error(format!(
            "node index {index} is out of range: there are {count} nodes, counted from 0"
        )))
    }

    /// The next three words, all on this line, as a point.
    #[inline]
    pub(crate) fn point_on_line(&mut self) -> Result<Point> {
        let mut point = Point::origin();
        for coordinate in point.iter_mut() {
            if self.at_line_end() {
                return Err(self.expected("a coordinate", None));
            }
            *coordinate = self.float("a coordinate")?;
        }
        self.finite(point)
    }

    #[inline]
    pub(crate) fn finite(&self, point: Point) -> Result<Point> {
        match point.iter().find(|x| !x.is_finite()) {
            Some(x) => Err(self.error(format!("a coordinate is {x}, which is not finite"))),
            None => Ok(point),
        }
    }

    /// Refuses `count` things of at least `size` bytes each, if the rest of the file is too short.
    pub(crate) fn check_room(&self, count: usize, size: usize, what: &str) -> Result<()> {
        let left = self.rest().len();
        // The last word of a text needs no blank after it.
        let slack = usize::from(self.encoding == Encoding::Text);
        if count.saturating_mul(size) <= left + slack {
            return Ok(());
        }
        Err(self.error(format!(
            "the file is cut off: it promises {count} {what}, but only {left} bytes are left"
        )))
    }

    /// The fewest bytes that one number takes in the cursor's encoding.
    pub(crate) fn least_size(&self, scalar: Scalar) -> usize {
        match self.encoding {
            Encoding::Text => 2,
            _ => scalar.size(),
        }
    }
}
