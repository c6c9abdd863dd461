use std::{num::NonZeroUsize, path::PathBuf};

use anyhow::{Context, Result};
use meshwright::{describe, image};

use crate::{
    files::{Content, refuse_on_mesh},
    job::Job,
    report::Report,
    values::set,
};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  meshwright info result.vtu --json")]
pub(crate) struct Args {
    /// A mesh, an image, or a folder of slices
    file: PathBuf,
    /// The side, in voxels, of the blocks of an image's noise figure; 30 by default
    #[arg(long, value_name = "N")]
    block_size: Option<NonZeroUsize>,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        match job.read(&self.file)? {
            Content::Mesh(mesh) => {
                refuse_on_mesh(&self.file, &[("--block-size", self.block_size.is_some())])?;
                let description = describe(&mesh)?;
                job.warn(&description.warnings);
                Ok(Report::of(description).without("warnings"))
            }
            Content::Image(image) => {
                let mut options = image::StatisticsOptions::default();
                set(
                    &mut options.block_size,
                    self.block_size.map(NonZeroUsize::get),
                );
                let statistics = image::statistics(&image, &options)
                    .with_context(|| self.file.display().to_string())?;
                let grid = image.grid();
                Ok(Report::default()
                    .with("shape", grid.shape())
                    .with("spacing", grid.spacing())
                    .with("unit", grid.unit())
                    .with("origin", grid.origin())
                    .with(
                        "direction",
                        <[[f64; 3]; 3]>::from(grid.direction().transpose()),
                    )
                    .with("sample_type", image.sample_type())
                    .and(Report::of(statistics)))
            }
        }
    }
}
