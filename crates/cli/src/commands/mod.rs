//! One file for each command: its arguments, and the calls that carry it out.

mod align;
mod bbox;
mod clean;
mod compare;
mod convert;
mod info;
mod map;
mod register;
mod transform;
mod view;

use anyhow::Result;
use clap::CommandFactory;

use crate::{Arguments, job::Job, report::Report};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Carry fields from one mesh, or grey values from an image, to another mesh
    Map(map::Args),
    /// Find the transform that takes one mesh or scan onto another
    Register(register::Args),
    /// Measure how far one shape is from another
    Compare(compare::Args),
    /// Turn a mesh, or the object in an image, so that it lies along x, y and z
    Align(align::Args),
    /// Move a mesh or an image by a matrix, or mirror it
    Transform(transform::Args),
    /// Describe a mesh or an image
    Info(info::Args),
    /// Find the smallest box around a mesh, with a proven lower bound
    Bbox(bbox::Args),
    /// Weld nodes, and remove degenerate, duplicate and unused parts
    Clean(clean::Args),
    /// Write a file in another format, or an image's voxels as a mesh
    Convert(convert::Args),
    /// Draw a mesh, a field or an image
    View(view::Args),
    /// Print the script that completes commands in a shell
    #[command(
        after_help = "Example:\n  meshwright completions bash > ~/.local/share/bash-completion/completions/meshwright"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// The report, for the commands that have one.
    pub(crate) fn run(&self, job: &mut Job) -> Result<Option<Report>> {
        Ok(Some(match self {
            Self::Map(args) => args.run(job)?,
            Self::Register(args) => args.run(job)?,
            Self::Compare(args) => args.run(job)?,
            Self::Align(args) => args.run(job)?,
            Self::Transform(args) => args.run(job)?,
            Self::Info(args) => args.run(job)?,
            Self::Bbox(args) => args.run(job)?,
            Self::Clean(args) => args.run(job)?,
            Self::Convert(args) => args.run(job)?,
            Self::View(args) => args.run(job)?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    *shell,
                    &mut Arguments::command(),
                    "meshwright",
                    &mut script,
                );
                job.console.print(&String::from_utf8_lossy(&script))?;
                return Ok(None);
            }
        }))
    }
}
