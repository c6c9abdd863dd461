use serde::{Deserialize, Serialize};

use crate::{Error, error::Result};

/// What any file may expand to, however small it is.
const FREE_BYTES: u64 = 1 << 28;

/// How much a file may ask for. The defaults lie well above what real files need; lower them for
/// files from strangers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The size of one file. Default: 1 TiB.
    pub max_file_bytes: u64,
    /// The nodes of a mesh. Default: 4 billion.
    pub max_nodes: u64,
    /// The elements of a mesh. Default: 4 billion.
    pub max_elements: u64,
    /// The bytes that a file may expand to, by decompression or by other shorthand, such as
    /// instances and generated sets. Default: 1 TiB.
    pub max_expanded_bytes: u64,
    /// How many times its own size a file may expand to, beyond the first 256 MiB. Default: 2000.
    pub max_expansion_ratio: u64,
    /// The depth of XML elements, and of files that include files. Default: 64.
    pub max_nesting: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_file_bytes: 1 << 40,
            max_nodes: 4_000_000_000,
            max_elements: 4_000_000_000,
            max_expanded_bytes: 1 << 40,
            max_expansion_ratio: 2000,
            max_nesting: 64,
        }
    }
}

impl Limits {
    pub(crate) fn check_file(&self, bytes: u64) -> Result<()> {
        check("max_file_bytes", bytes, self.max_file_bytes)
    }

    pub(crate) fn check_nodes(&self, count: usize) -> Result<()> {
        check("max_nodes", count as u64, indexable(self.max_nodes))
    }

    pub(crate) fn check_elements(&self, count: usize) -> Result<()> {
        check("max_elements", count as u64, indexable(self.max_elements))
    }

    pub(crate) fn check_nesting(&self, depth: usize) -> Result<()> {
        check("max_nesting", depth as u64, self.max_nesting)
    }

    /// Checks that a file of `file_bytes` may grow to `expanded_bytes` in memory.
    pub(crate) fn check_expansion(&self, file_bytes: u64, expanded_bytes: u64) -> Result<()> {
        let by_ratio = file_bytes
            .saturating_mul(self.max_expansion_ratio)
            .saturating_add(FREE_BYTES);
        let absolute = self.max_expanded_bytes.min(isize::MAX as u64);
        check("max_expanded_bytes", expanded_bytes, absolute)?;
        check("max_expansion_ratio", expanded_bytes, by_ratio)
    }
}

fn indexable(count: u64) -> u64 {
    count.min(u64::from(u32::MAX) - 1)
}

fn check(limit: &'static str, needed: u64, allowed: u64) -> Result<()> {
    if needed <= allowed {
        return Ok(());
    }
    Err(Error::LimitExceeded {
        path: None,
        limit,
        needed,
        allowed,
    })
}
