//! Benchmarks. Each area times our side, and has its peers' side in `xtask/peers/<area>.py`.

mod files;
mod frame;
mod geometry;
mod image;
mod mapping;
mod mesh_core;
mod peer;
mod python;
mod register;
mod shapes;
mod spatial;

use anyhow::{Result, ensure};

use frame::{Bench, Row};
use peer::Array;

type Area = (&'static str, fn(&mut Bench) -> Result<()>);

const AREAS: &[Area] = &[
    // The name is also that of the peers' module.
    ("mesh_core", mesh_core::run),
    ("geometry", geometry::run),
    ("image", image::run),
    ("spatial", spatial::run),
    ("mapping", mapping::run),
    ("register", register::run),
    ("python", python::run),
    ("files", files::run),
];

/// Which benchmarks to run.
#[derive(clap::Args)]
pub(crate) struct Selection {
    /// The areas to run; all by default.
    areas: Vec<String>,
}

pub(crate) fn run(selection: &Selection, with_peers: bool) -> Result<()> {
    let names: Vec<&str> = AREAS.iter().map(|area| area.0).collect();
    for area in &selection.areas {
        ensure!(
            names.contains(&area.as_str()),
            "there is no area {area}; choose from {}",
            names.join(", ")
        );
    }
    let python = with_peers.then(peer::set_up).transpose()?;
    Bench::print_heading(with_peers);
    for &(name, run) in AREAS {
        if selection.areas.is_empty() || selection.areas.iter().any(|area| area == name) {
            run(&mut Bench::new(name, python.clone()))?;
        }
    }
    Ok(())
}
