//! Our errors as Python's exceptions.

use std::fmt::Display;

use pyo3::prelude::*;

pyo3::import_exception!(meshwright._errors, Error);
pyo3::import_exception!(meshwright._errors, FileError);

/// What library calls give, so that `?` works on the errors of all crates.
pub(crate) type Outcome<T> = Result<T, meshwright::Error>;

pub(crate) fn exception(error: impl Into<meshwright::Error>) -> PyErr {
    let error = error.into();
    match error {
        meshwright::Error::Io(_) | meshwright::Error::MappingFile { .. } => {
            FileError::new_err(error.to_string())
        }
        _ => invalid(error),
    }
}

pub(crate) fn invalid(message: impl Display) -> PyErr {
    Error::new_err(message.to_string())
}
