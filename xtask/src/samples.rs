//! Writes the files in `docs/samples`, and the picture of the main job on them.

use std::fs;

use anyhow::{Context, Result, ensure};
use meshwright::{
    io::{WriteOptions, write_file},
    mesh_core::transform,
    nalgebra::Isometry3,
    prelude::*,
    render::{DrawOptions, draw_mapping},
};
use meshwright_testkit::part;

use crate::workspace::root;

const MAX_BYTES: u64 = 500_000;

pub(crate) fn run() -> Result<()> {
    let folder = root().join("docs/samples");
    fs::create_dir_all(&folder)?;
    let pose = Isometry3::new(Vector::new(140.0, -60.0, 85.0), Vector::new(1.1, -1.9, 0.7));
    let (result, scan) = (result()?, transform(&part(37), &pose.try_into()?)?);
    let options = WriteOptions::default();
    let bytes = write_mesh(folder.join("result.vtu"), &result, &options)?.bytes
        + write_mesh(folder.join("scan.ply"), &scan, &options)?.bytes;
    ensure!(bytes < MAX_BYTES, "the samples take {bytes} bytes");

    let outcome = align_and_map(&result, &scan, &AlignAndMapOptions::default())?;
    let mapped = outcome.mapped.context("the samples do not align")?;
    let mut options = DrawOptions::default();
    options.field = Some("stress".to_owned());
    let source_from_target = Some(&outcome.alignment.fixed_from_moving);
    let picture = draw_mapping(&result, &mapped.mesh, source_from_target, &options)?;
    write_file(root().join("docs/main-job.png"), &picture.to_png())?;
    println!("wrote docs/samples ({bytes} bytes) and docs/main-job.png");
    Ok(())
}

/// The part, with made-up results of a simulation.
fn result() -> Result<Mesh> {
    let mut mesh = part(28);
    let peak = |node: &Point, at: [f64; 3], width: f64| {
        (-((node - Point::from(at)).norm() / width).powi(2)).exp()
    };
    let stress = mesh.nodes().iter().map(|node| {
        40.0 + 0.3 * node.y
            + 210.0 * peak(node, [42.0, 4.0, 14.0], 20.0)
            + 130.0 * peak(node, [-24.0, -22.0, 22.0], 17.0)
    });
    let stress = Field::scalar("stress", stress.collect());
    let twist = mesh
        .nodes()
        .iter()
        .flat_map(|node| [-1e-3 * node.y, 1e-3 * node.x, 0.0]);
    let displacement = Field::new("displacement", FieldKind::Vector, 3, twist.collect())?;
    mesh.insert_field(Location::Node, stress)?;
    mesh.insert_field(Location::Node, displacement)?;
    Ok(mesh)
}
