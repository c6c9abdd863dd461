//! Input decks of Abaqus and CalculiX: keyword lines that start with `*`, each with its data lines.

mod deck;
mod element_types;
mod elements;
mod fields;
mod nodes;
mod placement;
mod read;
mod row;
mod sets;
mod write;
mod write_fields;

pub(crate) use read::read;
pub(crate) use write::write;

/// An element set whose name starts like this keeps a solver's type, as in `type:C3D8R`.
pub(crate) const TYPE_PREFIX: &str = "type:";
/// The components of a stress in a deck are 11, 22, 33, 12, 13, 23: these of ours.
const STRESS_ORDER: [usize; 6] = [0, 1, 2, 3, 5, 4];
