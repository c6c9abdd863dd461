//! Arguments from Python. The package has already made arrays contiguous and of the right type.

use std::ops::Deref;

use meshwright::{mesh_core::Ragged, prelude::*};
use numpy::{PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::{
    prelude::*,
    types::{IntoPyDict, PyDict},
};
use pythonize::depythonize;
use serde::de::DeserializeOwned;

use crate::error::{exception, invalid};

pub(crate) type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;
pub(crate) type Indices<'py> = PyReadonlyArray1<'py, u32>;
/// Offsets and values.
pub(crate) type Rows<'py> = (PyReadonlyArray1<'py, usize>, Indices<'py>);
/// Name, kind, components and values.
pub(crate) type FieldParts<'py> = (String, Plain<FieldKind>, usize, Floats<'py>);

/// The array as points, vectors or other groups of numbers, without a copy.
pub(crate) fn groups<'a, T: bytemuck::Pod>(array: &'a Floats<'_>) -> PyResult<&'a [T]> {
    bytemuck::try_cast_slice(array.as_slice()?).map_err(|_| invalid("an array has the wrong shape"))
}

pub(crate) fn ragged((offsets, values): &Rows<'_>) -> PyResult<Ragged> {
    Ragged::from_parts(offsets.as_slice()?.to_vec(), values.as_slice()?.to_vec()).map_err(exception)
}

pub(crate) fn field((name, kind, components, values): &FieldParts<'_>) -> PyResult<Field> {
    Field::new(name, kind.0, *components, values.as_slice()?.to_vec()).map_err(exception)
}

/// A small value that comes as strings, numbers, lists and dicts.
pub(crate) struct Plain<T>(pub(crate) T);

impl<T> Deref for Plain<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'py, T: DeserializeOwned> FromPyObject<'_, 'py> for Plain<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        depythonize(&object).map(Self).map_err(invalid)
    }
}

/// Options from keywords. An error names the keyword that is to blame.
pub(crate) fn parse_options<T: DeserializeOwned>(keywords: &Bound<'_, PyDict>) -> PyResult<T> {
    let parse = |keywords: &Bound<'_, PyDict>| depythonize::<T>(keywords);
    parse(keywords).map_err(
        |error| match culprit(keywords, &|part| parse(part).is_err()) {
            Some(name) => invalid(format!("option {name}: {error}")),
            None => invalid(error),
        },
    )
}

/// The first keyword that fails when it is given alone, looking into nested options too.
fn culprit(
    keywords: &Bound<'_, PyDict>,
    fails: &dyn Fn(&Bound<'_, PyDict>) -> bool,
) -> Option<String> {
    keywords.iter().find_map(|(name, value)| {
        let fails_with = |value: &Bound<'_, PyAny>| {
            [(&name, value)]
                .into_py_dict(keywords.py())
                .is_ok_and(|alone| fails(&alone))
        };
        let inner = value.cast::<PyDict>().ok();
        fails_with(&value).then(|| {
            match inner.and_then(|inner| culprit(inner, &|part| fails_with(part))) {
                Some(inner) => format!("{name}.{inner}"),
                None => name.to_string(),
            }
        })
    })
}
