//! The mesh, and its element types.

use meshwright::{
    mesh_core::{self, infer_elements},
    prelude::*,
};
use numpy::PyReadonlyArray1;
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    call::run,
    error::{exception, invalid},
    inputs::{FieldParts, Floats, Indices, Plain, Rows, field, groups, ragged},
    outputs::{Columns, Object, Output, plain},
};

#[pyclass(frozen, name = "Mesh", module = "meshwright._native")]
pub(crate) struct NativeMesh(pub(crate) Mesh);

impl Output for Mesh {
    fn output(self, py: Python<'_>) -> Object<'_> {
        NativeMesh(self).into_bound_py_any(py)
    }
}

/// The place of each type in `ELEMENT_TYPES`.
pub(crate) fn type_codes(types: &[ElementType]) -> Vec<u8> {
    let code = |wanted| {
        ElementType::ALL
            .iter()
            .take_while(|known| *known != wanted)
            .count() as u8
    };
    types.iter().map(code).collect()
}

/// Fields, sets and numbers for the nodes or the elements.
type Attributes<'py> = (
    Plain<Location>,
    Vec<FieldParts<'py>>,
    Vec<(String, Indices<'py>)>,
    Option<PyReadonlyArray1<'py, u64>>,
);

fn attach(mut mesh: Mesh, attributes: &[Attributes<'_>]) -> PyResult<NativeMesh> {
    for (location, fields, sets, numbers) in attributes {
        for parts in fields {
            mesh.insert_field(location.0, field(parts)?)
                .map_err(exception)?;
        }
        for (name, members) in sets {
            mesh.insert_set(location.0, name, members.as_slice()?.to_vec())
                .map_err(exception)?;
        }
        if let Some(numbers) = numbers {
            mesh.set_numbers(location.0, Some(numbers.as_slice()?.to_vec()))
                .map_err(exception)?;
        }
    }
    Ok(NativeMesh(mesh))
}

#[pymethods]
impl NativeMesh {
    #[new]
    fn new(
        py: Python<'_>,
        nodes: Floats<'_>,
        rows: Rows<'_>,
        codes: Option<PyReadonlyArray1<'_, u8>>,
        attributes: Vec<Attributes<'_>>,
    ) -> PyResult<Self> {
        let (nodes, rows) = (groups::<Point>(&nodes)?, ragged(&rows)?);
        let known = |&code: &u8| ElementType::ALL.get(usize::from(code)).copied();
        let types = match &codes {
            None => None,
            Some(codes) => {
                let types: Option<Vec<_>> = codes.as_slice()?.iter().map(known).collect();
                Some(types.ok_or_else(|| invalid("an element type is unknown"))?)
            }
        };
        let mesh = run(py, || {
            let elements = match types {
                Some(types) => Elements::from_parts(types, rows)?,
                None => infer_elements(nodes, rows)?,
            };
            Ok(Mesh::new(nodes.to_vec(), elements)?)
        })?;
        attach(mesh, &attributes)
    }

    fn with_attributes(&self, attributes: Vec<Attributes<'_>>) -> PyResult<Self> {
        attach(self.0.clone(), &attributes)
    }

    fn with_nodes(&self, py: Python<'_>, nodes: Floats<'_>) -> PyResult<Self> {
        let nodes = groups::<Point>(&nodes)?;
        run(py, || Ok(Self(self.0.clone().with_nodes(nodes.to_vec())?)))
    }

    fn without_field(&self, location: Plain<Location>, name: &str) -> Self {
        let mut mesh = self.0.clone();
        mesh.remove_field(location.0, name);
        Self(mesh)
    }

    fn without_set(&self, location: Plain<Location>, name: &str) -> Option<Self> {
        let mut mesh = self.0.clone();
        mesh.remove_set(location.0, name).map(|_| Self(mesh))
    }

    fn count(&self, location: Plain<Location>) -> usize {
        self.0.count(location.0)
    }

    fn nodes<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.0.nodes().to_vec().output(py)
    }

    fn rows<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.0.elements().connectivity().clone().output(py)
    }

    fn codes<'py>(&self, py: Python<'py>) -> Object<'py> {
        type_codes(self.0.elements().types()).output(py)
    }

    fn type_counts<'py>(&self, py: Python<'py>) -> Object<'py> {
        plain(py, &self.0.elements().type_counts())
    }

    fn kind<'py>(&self, py: Python<'py>) -> Object<'py> {
        plain(py, &self.0.kind())
    }

    fn used_nodes<'py>(&self, py: Python<'py>) -> Object<'py> {
        run(py, || Ok(self.0.used_nodes()))?.output(py)
    }

    fn field_names(&self, location: Plain<Location>) -> Vec<&str> {
        self.0.fields(location.0).iter().map(Field::name).collect()
    }

    /// The location, the kind and the values.
    fn field<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        location: Plain<Option<Location>>,
    ) -> Object<'py> {
        let (location, field) = match location.0 {
            None => self.0.find_field(name).map_err(exception)?,
            Some(at) => {
                let missing = || {
                    let names = self.field_names(Plain(at)).join(", ");
                    invalid(format!(
                        "there is no {at} field \"{name}\"; there are: {names}"
                    ))
                };
                (at, self.0.field(at, name).ok_or_else(missing)?)
            }
        };
        (
            plain(py, &location)?,
            plain(py, &field.kind())?,
            field.clone().output(py)?,
        )
            .into_bound_py_any(py)
    }

    fn sets<'py>(&self, py: Python<'py>, location: Plain<Location>) -> Object<'py> {
        let sets = self.0.sets(location.0);
        sets.iter()
            .try_fold(Columns::of(py, sets), |all, set| {
                all.with(&set.name, set.members.clone())
            })?
            .finish()
    }

    fn numbers<'py>(&self, py: Python<'py>, location: Plain<Location>) -> Object<'py> {
        self.0.numbers(location.0).map(<[u64]>::to_vec).output(py)
    }
}

#[pyfunction]
fn describe<'py>(py: Python<'py>, mesh: &NativeMesh) -> Object<'py> {
    plain(py, &run(py, || meshwright::describe(&mesh.0))?)
}

#[pyfunction]
fn shape_functions<'py>(
    py: Python<'py>,
    element_type: Plain<ElementType>,
    local: Floats<'_>,
) -> Object<'py> {
    let values = |local| element_type.shape_functions(local).to_vec();
    let values = groups::<Point>(&local)?.iter().flat_map(values).collect();
    mesh_core::Field::new(
        "shape functions",
        FieldKind::Plain,
        element_type.node_count(),
        values,
    )
    .map_err(exception)?
    .output(py)
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let names = ElementType::ALL.iter().map(|known| known.name());
    module.add("ELEMENT_TYPES", names.collect::<Vec<_>>())?;
    crate::add_functions!(module: describe, shape_functions);
    module.add_class::<NativeMesh>()
}
