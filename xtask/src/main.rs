//! Maintenance of the workspace: `cargo xtask --help`.

mod bench;
mod workspace;

use clap::Parser;

/// Maintenance of the meshwright workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time our own code, and print accuracy beside time.
    Bench(bench::Selection),
    /// Set up the Python peers, time both sides in one run, and print the table of ratios.
    Peers(bench::Selection),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(selection) => bench::run(&selection, false),
        Task::Peers(selection) => bench::run(&selection, true),
    }
}
