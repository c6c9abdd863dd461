//! Makes the decoder give the numbers that a page stores, as ImageJ and tifffile do.
//!
//! ImageJ marks a stack with an inverting look-up table as "white is zero", and one with any other
//! table as a palette. The decoder would invert the first and refuse the second, so it is shown a
//! file in which such pages say "black is zero".

use std::io::{self, Read, Seek, SeekFrom};

use crate::image::read::Input;

const PHOTOMETRIC_TAG: u64 = 262;
const BLACK_IS_ZERO: u8 = 1;

/// A view of a file in which the bytes at some offsets read as [`BLACK_IS_ZERO`].
pub(super) struct StoredValues<'a> {
    input: &'a mut dyn Input,
    position: u64,
    offsets: std::collections::BTreeSet<u64>,
}

impl<'a> StoredValues<'a> {
    pub(super) fn new(input: &'a mut dyn Input) -> Self {
        Self {
            input,
            position: 0,
            offsets: Default::default(),
        }
    }

    /// Marks the page whose directory is at `directory` as "black is zero".
    pub(super) fn mark(&mut self, directory: u64) -> io::Result<()> {
        let mut start = [0; 4];
        self.rewind()?;
        self.read_exact(&mut start)?;
        let (big_endian, is_big_tiff) = (start[0] == b'M', start[2..].contains(&43));
        let (count_bytes, value_bytes) = if is_big_tiff { (8, 8) } else { (2, 4) };
        self.seek(SeekFrom::Start(directory))?;
        for _ in 0..self.number(count_bytes, big_endian)? {
            let tag = self.number(2, big_endian)?;
            self.number(2, big_endian)?;
            self.number(value_bytes, big_endian)?;
            if tag == PHOTOMETRIC_TAG {
                self.offsets.insert(self.position + u64::from(big_endian));
            }
            self.number(value_bytes, big_endian)?;
        }
        Ok(())
    }

    fn number(&mut self, size: usize, big_endian: bool) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.read_exact(&mut bytes[..size])?;
        if big_endian {
            bytes[..size].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }
}

impl Read for StoredValues<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (start, count) = (self.position, self.input.read(bytes)?);
        self.position += count as u64;
        for offset in self.offsets.range(start..self.position) {
            bytes[(offset - start) as usize] = BLACK_IS_ZERO;
        }
        Ok(count)
    }
}

impl Seek for StoredValues<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.input.seek(to)?;
        Ok(self.position)
    }
}
