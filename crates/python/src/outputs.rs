//! Results for Python. Large arrays are handed over without a copy.

use meshwright::{
    mesh_core::{IndexMap, Ragged},
    prelude::*,
};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyDict};

pub(crate) type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// A value that moves into Python as arrays or as a native object.
pub(crate) trait Output {
    fn output(self, py: Python<'_>) -> Object<'_>;
}

/// `record!(py, result => large; small)` is a dict of the named fields of `result`. The large ones
/// go through [`Output`], and the small ones through serde.
macro_rules! record {
    ($py:expr, $result:expr => $($large:ident),*; $($small:ident),*) => {{
        let (result, dict) = ($result, pyo3::types::PyDict::new($py));
        $(dict.set_item(stringify!($small), $crate::outputs::plain($py, &result.$small)?)?;)*
        $(dict.set_item(stringify!($large), $crate::outputs::Output::output(result.$large, $py)?)?;)*
        PyResult::Ok(dict.into_any())
    }};
}
pub(crate) use record;

/// A small value as strings, numbers, lists and dicts.
pub(crate) fn plain<'py>(py: Python<'py>, value: &impl serde::Serialize) -> Object<'py> {
    Ok(pythonize::pythonize(py, value)?)
}

macro_rules! flat_arrays {
    ($($number:ty),*) => {$(
        impl Output for Vec<$number> {
            fn output(self, py: Python<'_>) -> Object<'_> {
                Ok(PyArray1::from_vec(py, self).into_any())
            }
        }
    )*};
}
flat_arrays!(bool, u8, u32, u64, usize, f64);

macro_rules! tables {
    ($($row:ty => [$number:ty; $width:literal]),*) => {$(
        impl Output for Vec<$row> {
            fn output(self, py: Python<'_>) -> Object<'_> {
                let shape = [self.len(), $width];
                let flat = PyArray1::<$number>::from_vec(py, bytemuck::cast_vec(self));
                Ok(flat.reshape(shape)?.into_any())
            }
        }
    )*};
}
tables!(
    Point => [f64; 3], Vector => [f64; 3], [f64; 3] => [f64; 3], [f64; 4] => [f64; 4],
    [u32; 2] => [u32; 2], [u32; 3] => [u32; 3], [usize; 3] => [usize; 3]
);

impl Output for Ragged {
    fn output(self, py: Python<'_>) -> Object<'_> {
        let (offsets, values) = self.into_parts();
        (offsets.output(py)?, values.output(py)?).into_bound_py_any(py)
    }
}

impl Output for Elements {
    /// The types, as places in `ELEMENT_TYPES`, and the rows.
    fn output(self, py: Python<'_>) -> Object<'_> {
        let codes = crate::mesh::type_codes(self.types());
        (codes.output(py)?, self.connectivity().clone().output(py)?).into_bound_py_any(py)
    }
}

impl Output for IndexMap {
    fn output(self, py: Python<'_>) -> Object<'_> {
        record!(py, self => old_from_new, new_from_old;)
    }
}

impl Output for Field {
    /// The values: flat for one component, or else one row to an entry.
    fn output(self, py: Python<'_>) -> Object<'_> {
        let shape = [self.len(), self.components()];
        let flat = PyArray1::from_vec(py, self.into_values());
        Ok(match shape {
            [_, 1] => flat.into_any(),
            _ => flat.reshape(shape)?.into_any(),
        })
    }
}

impl<T: Output> Output for Option<T> {
    fn output(self, py: Python<'_>) -> Object<'_> {
        self.map_or_else(|| Ok(py.None().into_bound(py)), |value| value.output(py))
    }
}

/// Builds a dict of arrays from a list of answers, one array for each of their parts.
pub(crate) struct Columns<'py, 'a, T> {
    dict: Bound<'py, PyDict>,
    rows: &'a [T],
}

impl<'py, 'a, T> Columns<'py, 'a, T> {
    pub(crate) fn of(py: Python<'py>, rows: &'a [T]) -> Self {
        let dict = PyDict::new(py);
        Self { dict, rows }
    }

    pub(crate) fn column<V>(self, name: &str, part: impl Fn(&T) -> V) -> PyResult<Self>
    where
        Vec<V>: Output,
    {
        let values: Vec<V> = self.rows.iter().map(part).collect();
        self.with(name, values)
    }

    pub(crate) fn with(self, name: &str, value: impl Output) -> PyResult<Self> {
        self.dict.set_item(name, value.output(self.dict.py())?)?;
        Ok(self)
    }

    pub(crate) fn finish(self) -> Object<'py> {
        Ok(self.dict.into_any())
    }
}

/// What stands for the point of a miss.
pub(crate) const NOWHERE: Point = Point::new(f64::NAN, f64::NAN, f64::NAN);
