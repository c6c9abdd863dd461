//! Turns loose triangles, one of them twice and one of no area, into a closed surface.
//!
//! `cargo run --release --example clean_mesh`

use meshwright::{
    geometry::enclosed_volume,
    mesh_core::{CleanOptions, clean},
    prelude::*,
};

fn main() -> Result<(), meshwright::Error> {
    let corners = [[0., 0., 0.], [1., 0., 0.], [0., 2., 0.], [0., 0., 3.]].map(Point::from);
    let faces = [
        [0, 2, 1],
        [0, 1, 3],
        [1, 2, 3],
        [2, 0, 3],
        [2, 0, 3],
        [1, 1, 2],
    ];
    let nodes = faces
        .as_flattened()
        .iter()
        .map(|&corner: &usize| corners[corner])
        .collect();
    let loose = Mesh::new(
        nodes,
        Elements::uniform(ElementType::Tri3, (0..18).collect())?,
    )?;
    if let Err(error) = enclosed_volume(&loose) {
        println!("before: {error}");
    }

    let cleaned = clean(&loose, &CleanOptions::default())?;
    let volume = enclosed_volume(&cleaned.mesh)?;
    println!(
        "after merging {} nodes and removing {} triangles: volume {volume}",
        cleaned.merged_nodes, cleaned.removed_elements
    );
    assert!((volume - 1.0).abs() < 1e-12);
    Ok(())
}
