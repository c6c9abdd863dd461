//! Gmsh's MSH: sections between `$Name` and `$EndName`, as text or with binary numbers.

mod data;
mod element_types;
mod groups;
mod read;
mod sections;
mod write;

pub(crate) use read::read;
pub use write::MshVersion;
pub(crate) use write::write;

/// Our own section, for notes on fields. Other programs pass over sections that they do not know.
const NOTES: &str = "MeshwrightNotes";
/// The group that we give elements of no set, since meshio needs all in groups if any is.
const NO_SET: &str = "(no set)";
/// The field that keeps the tags of physical groups where those are not simply 1, 2, 3 and so on.
const TAG_FIELD: &str = "physical_tag";
