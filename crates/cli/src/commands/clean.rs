use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::mesh_core::{CleanOptions, clean};

use crate::{
    files::{Output, check_outputs},
    job::Job,
    report::Report,
    values::non_negative,
};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  meshwright clean scan.obj -o clean.ply --tolerance 0.001")]
pub(crate) struct Args {
    /// A mesh
    input: PathBuf,
    /// The file to write
    #[arg(long, short)]
    output: PathBuf,
    /// Weld nodes that are no further apart than this; 1e-9 of the diagonal by default
    #[arg(long, value_name = "D", value_parser = non_negative, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Also remove triangles with an angle under this, up to 30
    #[arg(long, value_name = "DEGREES", value_parser = non_negative, allow_negative_numbers = true)]
    min_angle_degrees: Option<f64>,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[Output::Mesh(Some(&self.output))])?;
        let mesh = job.read_mesh(&self.input)?;
        let mut options = CleanOptions::default();
        (options.tolerance, options.min_angle_degrees) = (self.tolerance, self.min_angle_degrees);
        options.progress = job.progress.clone();
        let cleaned = clean(&mesh, &options).with_context(|| self.input.display().to_string())?;
        job.warn(&cleaned.warnings);
        let written = job.write_mesh(&self.output, &cleaned.mesh)?;
        Ok(Report::default()
            .with("merged_nodes", cleaned.merged_nodes)
            .with("removed_nodes", cleaned.removed_nodes)
            .with("removed_elements", cleaned.removed_elements)
            .with("changed_elements", cleaned.changed_elements)
            .with("nodes", written.nodes)
            .with("elements", written.elements))
    }
}
