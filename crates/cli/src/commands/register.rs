use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{register::register, render::draw_registration};

use crate::{
    files::{Output, check_outputs},
    fit::FitArgs,
    job::Job,
    kinds::KindArgs,
    pictures::PictureArgs,
    report::Report,
    values::positive,
};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  meshwright register --fixed cad.stl --moving scan.ply -o aligned.ply --save-matrix pose.txt"
)]
pub(crate) struct Args {
    /// The mesh or point cloud that stays where it is
    #[arg(long, value_name = "A")]
    fixed: PathBuf,
    /// The one that is moved onto it
    #[arg(long, value_name = "B")]
    moving: PathBuf,
    /// Write B here, moved
    #[arg(long, short)]
    output: Option<PathBuf>,
    /// Write the matrix that takes B onto A here
    #[arg(long, value_name = "FILE")]
    save_matrix: Option<PathBuf>,
    /// Do not pair points that are further apart than this
    #[arg(long, value_name = "D", value_parser = positive, allow_negative_numbers = true)]
    max_distance: Option<f64>,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    kinds: KindArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[
            Output::Mesh(self.output.as_deref()),
            Output::Matrix(self.save_matrix.as_deref()),
            self.picture.output(),
        ])?;
        let mut options = self.fit.options(job)?;
        options.max_distance = self.max_distance.or(options.max_distance);
        let fixed = job.read_mesh(&self.fixed)?;
        let moving = self
            .kinds
            .mark(job.read_mesh(&self.moving)?, &self.moving)?;
        let fit = register(&fixed, &moving, &options).with_context(|| {
            format!(
                "cannot align {} to {}",
                self.moving.display(),
                self.fixed.display()
            )
        })?;
        let report = self.fit.report(&fit, job);
        if fit.reliable || self.fit.force {
            self.picture.draw(job, |options| {
                draw_registration(&fixed, &moving, &fit.fixed_from_moving, &options)
            })?;
            if let Some(output) = &self.output {
                let moved = self.kinds.transform(&moving, &fit.fixed_from_moving, job)?;
                job.write_mesh(output, &moved)?;
            }
            job.write_matrix(self.save_matrix.as_deref(), &fit.fixed_from_moving)?;
        }
        Ok(report)
    }
}
