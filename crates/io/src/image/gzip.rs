//! A gzip stream that is compressed on all cores. Each block is deflated on its own and ends on a
//! byte, so together they are one ordinary stream, and the same on any number of threads.

use std::io::{self, Write};

use flate2::{Compression, Crc, write::DeflateEncoder};
use rayon::prelude::*;

pub(super) const MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Deflate, with no name, time or operating system.
const HEADER: [u8; 10] = [MAGIC[0], MAGIC[1], 8, 0, 0, 0, 0, 0, 0, 255];
const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
const BLOCK: usize = 1 << 19;
/// Higher levels take several times as long, and gain a few percent on noisy scans.
const LEVEL: Compression = Compression::new(2);

type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

#[derive(Default)]
pub(super) struct Encoder {
    checksum: Option<Crc>,
}

impl Encoder {
    pub(super) fn compress(&mut self, bytes: &[u8], emit: Emit) -> io::Result<()> {
        if self.checksum.is_none() {
            emit(&HEADER)?;
        }
        self.checksum.get_or_insert_default().update(bytes);
        let blocks = bytes.par_chunks(BLOCK).map(|block| {
            let mut encoder = DeflateEncoder::new(Vec::new(), LEVEL);
            encoder.write_all(block)?;
            encoder.flush_finish()
        });
        blocks
            .collect::<io::Result<Vec<_>>>()?
            .iter()
            .try_for_each(|block| emit(block))
    }

    /// Ends a stream that has had some bytes.
    pub(super) fn finish(self, emit: Emit) -> io::Result<()> {
        let checksum = self.checksum.unwrap_or_default();
        emit(&EMPTY_LAST_BLOCK)?;
        emit(&checksum.sum().to_le_bytes())?;
        emit(&checksum.amount().to_le_bytes())
    }
}
