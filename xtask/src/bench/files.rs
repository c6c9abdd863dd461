use std::{env, path::Path, process::Command};

use anyhow::{Context, Result};
use meshwright_io::{Compression, ReadOptions, WriteOptions, read_mesh, write_mesh};
use meshwright_mesh_core::{Mesh, Point};

use super::{
    Array, Bench, Row,
    image::peak_bytes,
    shapes::{bunny, large_bunny},
};
use crate::workspace::output_of;

/// Names the file whose reading a fresh process is to measure.
const MEASURED_FILE: &str = "MESHWRIGHT_MEASURED_FILE";

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    if let Some(path) = env::var_os(MEASURED_FILE) {
        return print_growth(Path::new(&path));
    }
    let ((name, large), (_, small)) = (large_bunny()?, bunny()?);
    let folder = tempfile::tempdir()?;
    for (form, extension, compression) in [
        ("binary PLY", "ply", Compression::None),
        ("binary STL", "stl", Compression::None),
        ("OBJ", "obj", Compression::None),
        ("VTU with zlib", "vtu", Compression::Zlib),
        ("uncompressed VTU", "vtu", Compression::None),
    ] {
        let path = folder.path().join(format!("mesh.{extension}"));
        let mut options = WriteOptions::default();
        options.compression = compression;
        let measure = |mesh| -> Result<_> {
            let bytes = write_mesh(&path, mesh, &options)?.bytes as f64;
            let (loaded, seconds) = bench.time(|| read_mesh(&path, &ReadOptions::default()));
            let mut costs = format!("{:.0} MB/s", bytes / seconds / 1e6);
            if let Some(growth) = growth_in_fresh_process(&path)? {
                costs += &format!(" and {:.1} times the file in memory", growth / bytes);
            }
            Ok((largest_shift(&loaded?.mesh, mesh)?, seconds, costs))
        };
        let (.., small_costs) = measure(&small)?;
        let (shift, seconds, costs) = measure(&large)?;
        let text = path.to_str().context("the path is not UTF-8")?;
        let peer = bench.peer("read", &[("path", Array::new("str", &[], text.as_bytes()))])?;
        let accuracy =
            format!("corners off by {shift:.0e}; {costs}; at a 16th of the size {small_costs}");
        let row = Row::timed(format!("Read the {name} as {form}"), seconds);
        bench.report(row.beside(peer, 1.0).accuracy(accuracy));
    }
    Ok(())
}

/// How far any corner of any element of `copy` lies from its place in `mesh`.
fn largest_shift(copy: &Mesh, mesh: &Mesh) -> Result<f64> {
    let [found, right] = [copy, mesh].map(|mesh| -> Vec<Point> {
        let nodes = mesh.elements().connectivity().values().iter();
        nodes.map(|&node| mesh.nodes()[node as usize]).collect()
    });
    anyhow::ensure!(found.len() == right.len(), "elements were lost");
    let shifts = found.iter().zip(&right).map(|(a, b)| (a - b).norm());
    Ok(shifts.fold(0.0, f64::max))
}

/// The bytes by which reading `path` raises the peak of a process that has freed nothing yet.
/// `None` where the system does not tell.
fn growth_in_fresh_process(path: &Path) -> Result<Option<f64>> {
    let mut command = Command::new(env::current_exe()?);
    let output = output_of(command.args(["bench", "files"]).env(MEASURED_FILE, path))?;
    Ok(output.lines().find_map(|line| line.parse().ok()))
}

fn print_growth(path: &Path) -> Result<()> {
    let before = peak_bytes();
    read_mesh(path, &ReadOptions::default())?;
    if let Some((before, after)) = before.zip(peak_bytes()) {
        println!("{}", after - before);
    }
    Ok(())
}
