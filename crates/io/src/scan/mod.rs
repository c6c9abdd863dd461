//! What every reader needs to get words and numbers out of bytes.

mod cursor;
mod number;
mod numbers;
mod scalar;
mod text;

pub(crate) use cursor::Cursor;
pub(crate) use number::{parse_float, parse_integer};
pub(crate) use numbers::Numbers;
pub(crate) use scalar::{Encoding, Scalar};
pub(crate) use text::{decode, decode_any, is_garbled, quoted, to_name, words};
