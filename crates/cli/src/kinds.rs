//! The options that say what a field means, since files rarely do.

use std::path::Path;

use anyhow::{Context, Result};
use meshwright::{mesh_core::transform, prelude::*};

use crate::job::Job;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Fields (each may be repeated)")]
pub(crate) struct KindArgs {
    /// This field is a vector, and turns with its mesh
    #[arg(long = "vector", value_name = "NAME")]
    pub(crate) vectors: Vec<String>,
    /// This field is a tensor (9 by rows, or xx yy zz xy yz xz), and turns with its mesh
    #[arg(long = "tensor", value_name = "NAME")]
    pub(crate) tensors: Vec<String>,
    /// This field holds labels, which are never blended
    #[arg(long = "label", value_name = "NAME")]
    pub(crate) labels: Vec<String>,
    /// This field is blended and does not turn, whatever its file says
    #[arg(long, value_name = "NAME")]
    pub(crate) plain: Vec<String>,
}

impl KindArgs {
    fn by_kind(&self) -> [(&'static str, FieldKind, &[String]); 4] {
        [
            ("--vector", FieldKind::Vector, &self.vectors),
            ("--tensor", FieldKind::Tensor, &self.tensors),
            ("--label", FieldKind::Label, &self.labels),
            ("--plain", FieldKind::Plain, &self.plain),
        ]
    }

    pub(crate) fn given(&self) -> [(&'static str, bool); 4] {
        self.by_kind()
            .map(|(flag, _, names)| (flag, !names.is_empty()))
    }

    /// The mesh from `path`, with the named fields given their kinds.
    pub(crate) fn mark(&self, mut mesh: Mesh, path: &Path) -> Result<Mesh> {
        for (_, kind, names) in self.by_kind() {
            names
                .iter()
                .try_for_each(|name| mesh.set_field_kind(name, kind))
                .with_context(|| path.display().to_string())?;
        }
        Ok(mesh)
    }

    /// The mesh moved, with a warning for each field that perhaps should have turned with it.
    pub(crate) fn transform(
        &self,
        mesh: &Mesh,
        new_from_old: &Transform,
        job: &mut Job,
    ) -> Result<Mesh> {
        let fields = [Location::Node, Location::Element]
            .into_iter()
            .flat_map(|location| mesh.fields(location));
        let unmarked = fields.filter(|field| !self.plain.iter().any(|name| name == field.name()));
        job.warn(unmarked.filter_map(|field| field.unturned_warning(new_from_old)));
        Ok(transform(mesh, new_from_old)?)
    }
}
