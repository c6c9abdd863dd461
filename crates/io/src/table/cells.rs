//! Cutting a line into cells, and reading a cell as a number.

use crate::scan::{parse_float, words};

/// What separates cells. A blank stands for any run of blanks and tabs.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Separator(pub(super) u8);

impl Separator {
    pub(super) const BLANKS: Self = Self(b' ');

    /// The separator of a line of numbers.
    pub(super) fn of_numbers(line: &[u8]) -> Self {
        let splits = |byte| Self(byte).cells(line).nth(1).is_some();
        // In `1,5 2,5 3,5` the commas are decimal, and in `1, 2, 3` they are not.
        let commas_separate = words(line).nth(1).is_none()
            || Self::BLANKS
                .cells(line)
                .any(|cell| cell.contains(&b',') && number(cell).is_none());
        let tabs_separate = Self(b'\t')
            .cells(line)
            .all(|cell| words(cell).filter_map(number).count() < 2);
        match () {
            () if splits(b';') => Self(b';'),
            () if splits(b'|') => Self(b'|'),
            () if splits(b'\t') && tabs_separate && !line.windows(2).any(|pair| pair == b",\t") => {
                Self(b'\t')
            }
            () if line.contains(&b',') && commas_separate => Self(b','),
            () => Self::BLANKS,
        }
    }

    /// The cells of `line`, without their blanks and their quotes.
    pub(super) fn cells(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut rest = Some(line);
        std::iter::from_fn(move || {
            let is_padding = |&&byte: &&u8| {
                (byte == b' ' || byte == b'\t') && (byte != self.0 || self == Self::BLANKS)
            };
            let line = rest?;
            let line = &line[line.iter().take_while(is_padding).count()..];
            if line.is_empty() && self == Self::BLANKS {
                return None;
            }
            let mut in_quotes = false;
            let end = line.iter().position(|&byte| {
                in_quotes ^= byte == b'"' && line[0] == b'"';
                !in_quotes && (byte == self.0 || (byte == b'\t' && self == Self::BLANKS))
            });
            rest = end.map(|end| &line[end + 1..]);
            match trim(&line[..end.unwrap_or(line.len())]) {
                [b'"', cell @ .., b'"'] | cell => Some(trim(cell)),
            }
        })
    }
}

/// `cell` without blanks around it, no-break ones included.
fn trim(mut cell: &[u8]) -> &[u8] {
    loop {
        cell = match cell.trim_ascii() {
            [0xC2, 0xA0, rest @ ..] | [rest @ .., 0xC2, 0xA0] | [rest @ .., 0x1A] => rest,
            trimmed => return trimmed,
        };
    }
}

/// The number in `cell`, which may have a decimal comma.
#[inline]
pub(super) fn number(cell: &[u8]) -> Option<f64> {
    match cell.iter().position(|&byte| byte == b',') {
        None => parse_float(cell),
        Some(comma) if comma > 0 && cell.get(comma + 1)?.is_ascii_digit() => {
            parse_float(&[&cell[..comma], b".", &cell[comma + 1..]].concat())
        }
        Some(_) => None,
    }
}

/// Whether `cell` is how some program says that there is no value.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    let words = ["", "-", "na", "n/a", "#n/a", "null", "none"];
    words
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// How a column spells its numbers, which shows whether a comma in them is decimal.
#[derive(Clone, Default)]
pub(super) struct Spelling {
    pub(super) has_point: bool,
    pub(super) has_comma: bool,
    /// A number such as `12`, without a point or a comma.
    pub(super) has_bare: bool,
    /// A number such as `0,125` or `1,5`, whose comma cannot stand between thousands.
    pub(super) has_decimal_comma: bool,
}

impl Spelling {
    #[inline]
    pub(super) fn add(&mut self, cell: &[u8]) {
        match cell.iter().position(|byte| b".,".contains(byte)) {
            None => self.has_bare = true,
            Some(mark) if cell[mark] == b'.' => self.has_point = true,
            Some(mark) => {
                let whole = cell[..mark].strip_prefix(b"-").unwrap_or(&cell[..mark]);
                self.has_comma = true;
                self.has_decimal_comma |=
                    whole.len() > 3 || whole.starts_with(b"0") || cell.len() - mark != 4;
            }
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        !self.has_point && !self.has_comma
    }
}
