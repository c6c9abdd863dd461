//! The inside of the `meshwright` program, which parses, calls and presents. It is not an API.

mod commands;
mod console;
mod files;
mod fit;
mod job;
mod kinds;
mod pictures;
mod report;
mod values;
mod voxels;

use std::{num::NonZeroU16, process::ExitCode};

use anyhow::Context;
use clap::Parser;

use crate::{commands::Command, console::Console, files::FileArgs, job::Job};

const BAD_INPUT: u8 = 1;
const WRONG_USAGE: u8 = 2;
const UNRELIABLE: u8 = 3;

/// Aligns meshes, scans and 3D images, and carries fields from one mesh to another.
#[derive(Parser)]
#[command(
    name = "meshwright",
    bin_name = "meshwright",
    version,
    after_help = "\
Example:
  meshwright map --from result.vtu --to scan.ply --align -o mapped.vtu

Exit status: 0 done, 1 bad input or a failed write, 2 wrong usage, 3 an alignment that cannot be trusted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the report as one JSON object
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Print only errors, and the report if --json asks for it
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
    /// Print each iteration and its cost
    #[arg(
        long,
        short,
        global = true,
        help_heading = "General",
        conflicts_with = "quiet"
    )]
    verbose: bool,
    /// How many threads to use; all cores by default
    #[arg(long, global = true, help_heading = "General", value_name = "N")]
    threads: Option<NonZeroU16>,
    #[command(flatten)]
    files: FileArgs,
}

/// Options that make no sense together, or for the given files.
#[derive(Debug)]
struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

#[doc(hidden)]
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new(arguments.quiet, arguments.verbose);
    match execute(arguments, &console) {
        Ok(status) => status,
        Err(error) => {
            console.error(&format!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() {
                WRONG_USAGE
            } else {
                BAD_INPUT
            })
        }
    }
}

fn execute(arguments: Arguments, console: &Console) -> anyhow::Result<ExitCode> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().into());
        pool.build_global()
            .with_context(|| format!("cannot start {threads} threads"))?;
    }
    let mut job = Job::new(arguments.files, console.clone());
    let Some(mut report) = arguments.command.run(&mut job)? else {
        return Ok(ExitCode::SUCCESS);
    };
    let doubt = job.finish(&mut report);
    if arguments.json {
        console.print(&report.to_json())?;
    } else if !arguments.quiet {
        console.print(&report.to_text())?;
    }
    Ok(doubt.map_or(ExitCode::SUCCESS, |doubt| {
        console.error(&doubt);
        ExitCode::from(UNRELIABLE)
    }))
}
