//! Maintenance of the workspace: `cargo xtask --help`.

mod api;
mod bench;
mod check;
mod fuzz;
mod package;
mod samples;
mod workspace;

use clap::Parser;

/// Maintenance of the meshwright workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check the crates' layers, their dependencies and the lock file.
    Check,
    /// Compare the public API with its snapshot.
    Api(api::Options),
    /// Write the samples and the picture that the README shows.
    Samples,
    /// Build every package and the wheel, install them outside the checkout, and run the main job.
    Package,
    /// Run cargo-fuzz on each parser.
    Fuzz(fuzz::Options),
    /// Time our own code, and print accuracy beside time.
    Bench(bench::Selection),
    /// Set up the Python peers, time both sides in one run, and print the table of ratios.
    Peers(bench::Selection),
}

fn main() -> anyhow::Result<()> {
    api::act_as_rustdoc()?;
    match Task::parse() {
        Task::Check => check::run(),
        Task::Api(options) => api::run(&options),
        Task::Samples => samples::run(),
        Task::Package => package::run(),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Bench(selection) => bench::run(&selection, false),
        Task::Peers(selection) => bench::run(&selection, true),
    }
}
