//! VTK's legacy and XML formats, which share their cell types.

mod attribute;
mod cells;
pub(crate) mod legacy;
mod wedges;
pub(crate) mod xml;

use crate::{draft::Draft, error::Result};

/// Our files carry this mark, which says that their wedges are wound as ours are.
const GENERATOR: &str = "meshwright";

/// Reads either format, since files of one are often named as the other.
pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let is_ours = match bytes.trim_ascii_start() {
        [b'<', ..] => xml::read(bytes, draft)?,
        _ => legacy::read(bytes, draft)?,
    };
    if !is_ours {
        wedges::settle_winding(draft);
    }
    Ok(())
}
