//! The options and the report of a registration, which `register`, `map` and `compare` share.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use meshwright::register::{Method, Metric, Model, RegisterOptions, Registration};

use crate::{
    Usage,
    job::Job,
    report::Report,
    values::{choice, fraction, positive, set, with_settings},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Alignment")]
pub(crate) struct FitArgs {
    /// Start from the matrix in this file, as `register --save-matrix` writes it
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// The kind of transform; rigid by default
    #[arg(long, value_name = "MODEL", value_parser = choice::<Model>())]
    transform: Option<Model>,
    /// How to find it; auto, the default, needs no starting pose
    #[arg(long, value_parser = choice::<Method>())]
    method: Option<Method>,
    /// What to make small; the first three suit auto and icp, the rest the optimizers
    #[arg(long, value_parser = choice::<Metric>())]
    metric: Option<Metric>,
    /// Fit with this fraction of the points; the score is of all
    #[arg(long, value_name = "F", value_parser = fraction, allow_negative_numbers = true)]
    decimation: Option<f64>,
    /// Fit with one point for each cube of this side
    #[arg(long, value_name = "D", value_parser = positive, allow_negative_numbers = true)]
    voxel: Option<f64>,
    /// How much the two surfaces may differ in a reliable fit, as two specimens do
    #[arg(long, value_name = "D", value_parser = positive, allow_negative_numbers = true)]
    noise: Option<f64>,
    /// The seed of decimation and of the random optimizers
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Change any other setting, such as icp.kernel=tukey or bounds.scale=[[1,2],[1,2],[1,2]]
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Write the outputs even if the alignment cannot be trusted; the status is still 3
    #[arg(long)]
    pub(crate) force: bool,
}

impl FitArgs {
    pub(crate) fn options(&self, job: &mut Job) -> Result<RegisterOptions> {
        let mut options = RegisterOptions::default();
        options.initial = job.read_matrix(self.initial.as_deref())?;
        set(&mut options.model, self.transform);
        set(&mut options.method, self.method);
        set(&mut options.decimation, self.decimation);
        set(&mut options.seed, self.seed);
        (options.metric, options.voxel, options.noise) =
            (self.metric.clone(), self.voxel, self.noise);
        let mut options = with_settings(options, "--set", &self.settings)?;
        options.progress = job.progress.clone();
        Ok(options)
    }

    /// The options if `--align` was given. Without it, any of these flags is wrong usage.
    pub(crate) fn options_if(&self, align: bool, job: &mut Job) -> Result<Option<RegisterOptions>> {
        let options = self.options(job)?;
        let is_given = self.transform.is_some()
            || Report::of(&options).to_json() != Report::of(RegisterOptions::default()).to_json();
        ensure!(
            align || !is_given,
            Usage("the alignment's options need --align".to_owned())
        );
        Ok(align.then_some(options))
    }

    /// The report of `fit`. Its warnings and its doubt go to the job.
    pub(crate) fn report(&self, fit: &Registration, job: &mut Job) -> Report {
        let reason = fit.reason.map(|reason| reason.to_string());
        job.warn(&fit.warnings);
        let outcome = if self.force {
            "it was used all the same"
        } else {
            "nothing was written (--force writes it all the same)"
        };
        job.doubt = reason
            .as_ref()
            .map(|reason| format!("the alignment cannot be trusted: {reason}; {outcome}"));
        Report::default()
            .with("matrix", fit.fixed_from_moving)
            .with("rms", fit.rms)
            .with("overlap", fit.overlap)
            .with("inlier_distance", fit.inlier_distance)
            .with("iterations", fit.iterations)
            .with("converged", fit.converged)
            .with("reliable", fit.reliable)
            .with("reason", reason)
    }
}
