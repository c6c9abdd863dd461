use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    image::Threshold,
    render::{draw_image, draw_mesh},
};

use crate::{
    files::{Content, Output, check_outputs, refuse_on_image, refuse_on_mesh},
    job::Job,
    pictures::LookArgs,
    report::Report,
    values::set,
};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  meshwright view mapped.vtu -o mapped.png --field stress")]
pub(crate) struct Args {
    /// A mesh, a point cloud, an image, or a folder of slices
    file: PathBuf,
    /// The picture to write
    #[arg(long, short, value_name = "PNG")]
    output: PathBuf,
    /// The node or element field that colours a mesh
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// Which voxels of an image are drawn: otsu (the default), midrange, above a value, or LOW,HIGH
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threshold: Option<Threshold>,
    #[command(flatten)]
    look: LookArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[Output::Picture(Some(&self.output))])?;
        let mut options = self.look.options(job);
        options.field.clone_from(&self.field);
        set(&mut options.threshold, self.threshold);
        let picture = match job.read(&self.file)? {
            Content::Mesh(mesh) => {
                refuse_on_mesh(&self.file, &[("--threshold", self.threshold.is_some())])?;
                draw_mesh(&mesh, &options)
            }
            Content::Image(image) => {
                refuse_on_image(&self.file, &[("--field", self.field.is_some())])?;
                draw_image(&image, &options)
            }
        };
        let picture = picture.with_context(|| self.file.display().to_string())?;
        job.write_picture(&self.output, &picture)?;
        Ok(Report::default()
            .with("output", self.output.to_string_lossy())
            .with("width", picture.width())
            .with("height", picture.height()))
    }
}
