//! Aligns two scans that each show only a part of an object.
//!
//! `cargo run --release --example align_scans`, in the checkout.

use meshwright::{
    mesh_core::transform,
    nalgebra::Isometry3,
    prelude::*,
    register::{RegisterOptions, register},
};

fn main() -> Result<(), meshwright::Error> {
    let part = read_mesh("docs/samples/scan.ply", &Default::default())?.mesh;
    // Each scan misses another sixth of the nodes.
    let (nodes, sixth) = (part.nodes(), part.nodes().len() / 6);
    let fixed = Mesh::from_points(nodes[sixth..].to_vec())?;
    let pose: Transform =
        Isometry3::new(Vector::new(9.0, 4.0, -7.0), Vector::new(2.0, 0.5, -1.0)).try_into()?;
    let moving = transform(&Mesh::from_points(nodes[..5 * sixth].to_vec())?, &pose)?;

    let fit = register(&fixed, &moving, &RegisterOptions::default())?;
    match fit.reason {
        None => println!("{:.0}% overlap, rms {:.1e}", 100.0 * fit.overlap, fit.rms),
        Some(doubt) => println!("the pose cannot be trusted: {doubt}"),
    }
    assert!(fit.reliable && (fit.moved[0] - nodes[0]).norm() < 0.1);
    Ok(())
}
