use anyhow::{Context, Result};
use meshwright_mesh_core::{Mesh, Point, WeldOptions, node_neighbors, unique_edges, weld};
use meshwright_testkit::{random_direction, seeded};

use super::{Array, Bench, Row, shapes::large_bunny};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (name, mesh) = large_bunny()?;
    let triangles = mesh
        .elements()
        .as_triangles()
        .context("the bunny is made of triangles")?;

    let corners: Vec<Point> = triangles
        .as_flattened()
        .iter()
        .map(|&node| mesh.nodes()[node as usize])
        .collect();
    let loose = Mesh::from_triangles(
        corners,
        (0..triangles.len() as u32)
            .map(|t| [3 * t, 3 * t + 1, 3 * t + 2])
            .collect(),
    )?;
    let (welded, seconds) = bench.time(|| weld(&loose, &WeldOptions::default()));
    let peer = bench.peer("weld", &[("corners", Array::points(loose.nodes()))])?;
    let accuracy = format!(
        "{} nodes left; {} is right",
        welded?.mesh.nodes().len(),
        mesh.nodes().len()
    );
    bench.report(
        Row::timed(format!("Weld the {name} as loose triangles"), seconds)
            .beside(peer, 0.5)
            .accuracy(accuracy),
    );

    let mut options = WeldOptions::default();
    options.tolerance = Some(1e-6);
    let mut rng = seeded(1);
    for (layout, spread) in [
        ("spread out", 1.0),
        ("at one spot", 0.0),
        ("within two tolerances", 1e-6),
    ] {
        let cloud = Mesh::from_points(
            (0..1_000_000)
                .map(|_| Point::from(random_direction(&mut rng) * spread))
                .collect(),
        )?;
        let (welded, seconds) = bench.time(|| weld(&cloud, &options));
        let accuracy = format!("{} left", welded?.mesh.nodes().len());
        bench.report(
            Row::timed(format!("Weld a million nodes, {layout}"), seconds).accuracy(accuracy),
        );
    }

    let (neighbors, seconds) = bench.time(|| node_neighbors(&mesh));
    let peer = bench.peer(
        "node_neighbors",
        &[("triangles", Array::triangles(triangles))],
    )?;
    let right = peer.as_ref().map_or(2 * unique_edges(&mesh).len(), |peer| {
        peer.figures["links"] as usize
    });
    let accuracy = format!("{} links; {right} is right", neighbors.values().len());
    bench.report(
        Row::timed(format!("Node neighbours of the {name}"), seconds)
            .beside(peer, 0.25)
            .accuracy(accuracy),
    );
    Ok(())
}
