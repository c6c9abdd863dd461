use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    AlignAndCompareOptions, align_and_compare,
    prelude::*,
    projection::{DEVIATION_FIELD, compare},
    render::draw_deviation,
    spatial::IndexKind,
};

use crate::{
    files::{Output, check_outputs},
    fit::FitArgs,
    job::Job,
    pictures::PictureArgs,
    report::Report,
    values::{choice, set},
};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  meshwright compare cad.stl scan.ply --align -o deviation.vtu --picture deviation.png"
)]
pub(crate) struct Args {
    /// The reference. If it is closed, distances inside it are negative
    #[arg(value_name = "A")]
    reference: PathBuf,
    /// The shape whose nodes are measured
    #[arg(value_name = "B")]
    other: PathBuf,
    /// Write B here, in its own coordinates, with a deviation field
    #[arg(long, short)]
    output: Option<PathBuf>,
    /// Align the two first, as `register --fixed A --moving B` does
    #[arg(long)]
    align: bool,
    /// Use the known matrix that takes B onto A, as `register --save-matrix` writes it
    #[arg(long, value_name = "FILE", conflicts_with = "align")]
    matrix: Option<PathBuf>,
    /// The index over the surfaces; all give the same answers, and bvh is the default
    #[arg(long, value_parser = choice::<IndexKind>())]
    index: Option<IndexKind>,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[Output::Mesh(self.output.as_deref()), self.picture.output()])?;
        let register = self.fit.options_if(self.align, job)?;
        let mut options = AlignAndCompareOptions::default();
        options.compare.reference_from_other = job.read_matrix(self.matrix.as_deref())?;
        set(&mut options.compare.index, self.index);
        options.compare.progress = job.progress.clone();
        let (reference, mut other) = (job.read_mesh(&self.reference)?, job.read_mesh(&self.other)?);
        let failure = || {
            format!(
                "cannot compare {} with {}",
                self.other.display(),
                self.reference.display()
            )
        };
        let (deviation, alignment) = match register {
            None => (
                Some(compare(&reference, &other, &options.compare).with_context(failure)?),
                None,
            ),
            Some(register) => {
                (options.register, options.force) = (register, self.fit.force);
                let outcome =
                    align_and_compare(&reference, &other, &options).with_context(failure)?;
                (
                    outcome.deviation,
                    Some(self.fit.report(&outcome.alignment, job)),
                )
            }
        };
        if let Some(deviation) = &deviation {
            job.warn(&deviation.warnings);
            self.picture.draw(job, |options| {
                draw_deviation(&other, &deviation.distances, deviation.signed, &options)
            })?;
            if let Some(output) = &self.output {
                let replaced = other.field(Location::Node, DEVIATION_FIELD);
                job.warn(replaced.map(|_| {
                    format!(
                        "the output's field \"{DEVIATION_FIELD}\" replaces that of {}",
                        self.other.display()
                    )
                }));
                other.insert_field(Location::Node, deviation.distances.clone())?;
                job.write_mesh(output, &other)?;
            }
        }
        let found = deviation.as_ref();
        Ok(Report::default()
            .with("max", found.map(|found| found.max))
            .with("mean", found.map(|found| found.mean))
            .with("rms", found.map(|found| found.rms))
            .with("p95", found.map(|found| found.p95))
            .with("hausdorff", found.map(|found| found.hausdorff))
            .with("signed", found.map(|found| found.signed))
            .with("signed_mean", found.and_then(|found| found.signed_mean))
            .with("measured", found.map_or(0, |found| found.measured))
            .with("alignment", alignment))
    }
}
