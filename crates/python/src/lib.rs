//! The native part of the Python package. `python/meshwright` gives it types, docstrings and
//! arrays of the right kind; this side converts and calls.

mod call;
mod connectivity;
mod edits;
mod error;
mod files;
mod geometry;
mod image;
mod inputs;
mod mesh;
mod octree;
mod outputs;
mod projection;
mod register;
mod render;
mod spatial;

use pyo3::prelude::*;

/// Calls run on worker threads, where glibc hands large blocks back to the system at once. Faulting
/// them in again made calls up to 70% slower than from Rust.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Adds functions to a module.
macro_rules! add_functions {
    ($module:ident: $($function:ident),+ $(,)?) => {
        $($module.add_function(pyo3::wrap_pyfunction!($function, $module)?)?;)+
    };
}
use add_functions;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("NO_INDEX", meshwright::mesh_core::NO_INDEX)?;
    let parts = [
        call::add_to,
        connectivity::add_to,
        edits::add_to,
        files::add_to,
        geometry::add_to,
        image::add_to,
        mesh::add_to,
        projection::add_to,
        register::add_to,
        octree::add_to,
        render::add_to,
        spatial::add_to,
    ];
    parts.iter().try_for_each(|add_to| add_to(module))
}
