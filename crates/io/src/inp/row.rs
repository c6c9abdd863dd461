use super::deck::Spot;
use crate::{
    Error,
    error::Result,
    scan::{parse_float, parse_integer, quoted},
};

/// The cells of one line, between its commas and without their blanks. Commas at its end make none.
#[derive(Clone)]
pub(super) struct Row<'a> {
    rest: &'a [u8],
    pub(super) ends_in_comma: bool,
    pub(super) spot: Spot,
}

impl<'a> Row<'a> {
    pub(super) fn new(line: &'a [u8], spot: Spot) -> Self {
        let length = line
            .iter()
            .rposition(|&byte| byte > b' ' && byte != b',')
            .map_or(0, |last| last + 1);
        Self {
            rest: &line[..length],
            ends_in_comma: line[length..].contains(&b','),
            spot,
        }
    }

    /// The next cell as a node's or an element's number.
    pub(super) fn number(&mut self, what: &str) -> Result<u64> {
        let cell = self.next().unwrap_or_default();
        to_number(cell).ok_or_else(|| expected(what, cell))
    }

    /// The next `N` cells as numbers. An empty or absent cell is 0, as solvers have it.
    pub(super) fn floats<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, cell) in values
            .iter_mut()
            .zip(self)
            .filter(|(_, cell)| !cell.is_empty())
        {
            *value = parse_float(cell)
                .filter(|x| x.is_finite())
                .ok_or_else(|| expected("a finite number", cell))?;
        }
        Ok(values)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }
}

impl<'a> Iterator for Row<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let mut in_quotes = false;
        let end = self.rest.iter().position(|&byte| {
            in_quotes ^= byte == b'"';
            byte == b',' && !in_quotes
        });
        let cell = &self.rest[..end.unwrap_or(self.rest.len())];
        self.rest = end.map_or(&[], |end| &self.rest[end + 1..]);
        Some(cell.trim_ascii())
    }
}

pub(super) fn to_number(cell: &[u8]) -> Option<u64> {
    parse_integer(cell)?.try_into().ok()
}

pub(super) fn expected(what: &str, cell: &[u8]) -> Error {
    Error::invalid(format!("expected {what}, but found {}", quoted(cell)))
}
