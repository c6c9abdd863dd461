use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    geometry::{MinimumBoxOptions, minimum_box},
    render::draw_box,
};

use crate::{files::check_outputs, job::Job, pictures::PictureArgs, report::Report, values::set};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  meshwright bbox part.stl --picture box.png")]
pub(crate) struct Args {
    /// A mesh or a point cloud; nodes that no element uses are left out
    file: PathBuf,
    /// Stop after this many cells of rotations, which round shapes need; 500000 by default
    #[arg(long, value_name = "N")]
    max_cells: Option<u64>,
    #[command(flatten)]
    picture: PictureArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[self.picture.output()])?;
        let mesh = job.read_mesh(&self.file)?;
        let mut options = MinimumBoxOptions::default();
        set(&mut options.max_cells, self.max_cells);
        options.progress = job.progress.clone();
        let found = minimum_box(&mesh.used_points(), &options)
            .with_context(|| self.file.display().to_string())?;
        job.warn(&found.warnings);
        let smallest = &found.oriented_box;
        self.picture
            .draw(job, |options| draw_box(&mesh, smallest, &options))?;
        Ok(Report::default()
            .with("volume", smallest.volume)
            .with("lower_bound", found.lower_bound)
            .with("converged", found.converged)
            .with("extents", smallest.extents)
            .with("center", smallest.center)
            .with("axes", smallest.axes)
            .with("corners", smallest.corners))
    }
}
