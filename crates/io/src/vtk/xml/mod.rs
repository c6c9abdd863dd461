//! VTU and VTP: XML whose arrays are text, base64 or raw bytes, in blocks that may be compressed.

mod codec;
mod data_array;
mod read;
mod tree;
mod write;

pub use codec::Compression;
pub(super) use read::read;
pub(crate) use write::{write_grid, write_poly_data};

use crate::scan::Scalar;

const TYPES: [(&str, Scalar); 10] = [
    ("Int8", Scalar::I8),
    ("UInt8", Scalar::U8),
    ("Int16", Scalar::I16),
    ("UInt16", Scalar::U16),
    ("Int32", Scalar::I32),
    ("UInt32", Scalar::U32),
    ("Int64", Scalar::I64),
    ("UInt64", Scalar::U64),
    ("Float32", Scalar::F32),
    ("Float64", Scalar::F64),
];

/// The lists of polygonal data, in the order of `POLY_TYPES`.
const POLY_LISTS: [&str; 4] = ["Verts", "Lines", "Polys", "Strips"];

/// Our own attribute of an array of the whole data set that lists a set's members: `node` or
/// `element`. Other programs drop it when they save, so a list that has gone stale is not read.
const SET_OF: &str = "SetOf";

/// Our own attribute of an array, which holds the field's kind.
const KIND: &str = "FieldKind";
