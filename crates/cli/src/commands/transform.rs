use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{image, mesh_core::Plane, prelude::*};

use crate::{
    files::{Content, Output, check_outputs, refuse_on_image, refuse_on_mesh},
    job::Job,
    kinds::KindArgs,
    report::Report,
    values::numbers,
    voxels::ResampleArgs,
};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("motion").required(true).args(["matrix", "mirror"])))]
#[command(
    after_help = "Examples:\n  meshwright transform labels.nii.gz -o straight_labels.nii.gz --matrix pose.txt --order 0\n  meshwright transform left.stl -o right.stl --mirror x=0"
)]
pub(crate) struct Args {
    /// A mesh, an image, or a folder of slices
    input: PathBuf,
    /// The file to write
    #[arg(long, short)]
    output: PathBuf,
    /// The 4×4 matrix, as `register` and `align` save it
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,
    /// Apply the inverse of the matrix
    #[arg(long)]
    invert: bool,
    /// Mirror in a plane: x=1.5, y=0, z=-2, or a point and a normal as six numbers
    #[arg(long, value_name = "PLANE", value_parser = reflection, allow_hyphen_values = true)]
    mirror: Option<Transform>,
    #[command(flatten)]
    kinds: KindArgs,
    #[command(flatten)]
    resample: ResampleArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[Output::like(&self.input, Some(&self.output))])?;
        let given = job
            .read_matrix(self.matrix.as_deref())?
            .or(self.mirror)
            .unwrap_or_default();
        let new_from_old = if self.invert { given.inverse() } else { given };
        let name = || self.input.display().to_string();
        let written = match job.read(&self.input)? {
            Content::Mesh(mesh) => {
                refuse_on_mesh(&self.input, &self.resample.given())?;
                let moved = self
                    .kinds
                    .transform(&self.kinds.mark(*mesh, &self.input)?, &new_from_old, job)
                    .with_context(name)?;
                Report::of(job.write_mesh(&self.output, &moved)?)
            }
            Content::Image(image) => {
                refuse_on_image(&self.input, &self.kinds.given())?;
                let moved = image::transform(&image, &new_from_old, &self.resample.options(job))
                    .with_context(name)?;
                job.warn(&moved.warnings);
                Report::of(job.write_image(&self.output, &moved.image)?)
            }
        };
        Ok(Report::default()
            .with("matrix", new_from_old)
            .and(written.without("warnings")))
    }
}

fn reflection(text: &str) -> Result<Transform, String> {
    let plane = match text.to_lowercase().split_once('=') {
        Some(("x", value)) => Plane::x(numbers::<1>(value)?[0]),
        Some(("y", value)) => Plane::y(numbers::<1>(value)?[0]),
        Some(("z", value)) => Plane::z(numbers::<1>(value)?[0]),
        _ => {
            let [x, y, z, nx, ny, nz] =
                numbers(text).map_err(|six| format!("{six}, or x=, y= or z= and a number"))?;
            Plane {
                point: Point::new(x, y, z),
                normal: Vector::new(nx, ny, nz),
            }
        }
    };
    plane.reflection().map_err(|error| error.to_string())
}
