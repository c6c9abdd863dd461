use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    image::{VoxelMeshOptions, voxel_mesh},
    io::is_image,
    mesh_core::outer_surface,
};

use crate::{
    files::{Content, Output, check_outputs, refuse, refuse_on_mesh},
    job::Job,
    report::Report,
    voxels::ObjectArgs,
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  meshwright convert part.inp -o part.vtu\n  meshwright convert scan.nii.gz -o voxels.vtu --threshold 300"
)]
pub(crate) struct Args {
    /// A mesh, an image, or a folder of slices
    input: PathBuf,
    /// The file to write; its extension gives the format
    #[arg(long, short)]
    output: PathBuf,
    /// Write only the surface: the outside of solids, and surface elements
    #[arg(long)]
    surface: bool,
    #[command(flatten)]
    object: ObjectArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        let to_image = is_image(&self.input) && is_image(&self.output);
        check_outputs(&[if to_image {
            Output::Image(Some(&self.output))
        } else {
            Output::Mesh(Some(&self.output))
        }])?;
        let report = Report::default().with("output", self.output.to_string_lossy());
        let mut mesh = match job.read(&self.input)? {
            Content::Mesh(mesh) => {
                refuse_on_mesh(&self.input, &self.object.given())?;
                *mesh
            }
            Content::Image(image) if to_image => {
                refuse(
                    &[&self.object.given()[..], &[("--surface", self.surface)]].concat(),
                    "is for making a mesh, and the output is an image",
                )?;
                return Ok(report
                    .and(Report::of(job.write_image(&self.output, &image)?).without("warnings")));
            }
            Content::Image(image) => {
                let mut options = VoxelMeshOptions::default();
                self.object
                    .apply(&mut options.threshold, &mut options.largest_object);
                options.progress = job.progress.clone();
                voxel_mesh(&image, &options).with_context(|| self.input.display().to_string())?
            }
        };
        if self.surface {
            mesh = outer_surface(&mesh).mesh;
            anyhow::ensure!(
                !mesh.elements().is_empty(),
                "{} has no surface",
                self.input.display()
            );
        }
        Ok(report.and(Report::of(job.write_mesh(&self.output, &mesh)?).without("warnings")))
    }
}
