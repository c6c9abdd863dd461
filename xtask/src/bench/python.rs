//! The Python package, beside the same calls from Rust and beside MyMesh.

use anyhow::{Context, Result};
use meshwright::{
    geometry::node_normals,
    mesh_core::node_neighbors,
    prelude::*,
    projection::{map_fields, project_along},
};
use meshwright_testkit::{offset_nodes, seeded};

use super::{
    Array, Bench, Row,
    peer::PeerRun,
    shapes::{bunny, large_bunny},
};

/// MyMesh would need minutes for all the bunny's points.
const MYMESH_POINTS: usize = 2000;

/// The two sides take turns this often, since one turn varies by more than the 10% in question.
const ROUNDS: usize = 4;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let Some(python) = bench.python() else {
        return Ok(());
    };
    crate::package::install_package(python)?;

    let (name, mut mesh) = large_bunny()?;
    let heights = mesh.nodes().iter().map(|node| node.z).collect();
    mesh.insert_field(Location::Node, Field::scalar("height", heights))?;
    let (points, normals) = offset_nodes(&mesh, &mut seeded(1));
    let cloud = Mesh::from_points(points.clone())?;
    let calls: [(&str, &dyn Fn() -> Result<()>); 4] = [
        ("projection", &|| {
            Ok(project_along(&mesh, &points, &normals, &Default::default()).map(drop)?)
        }),
        ("mapping", &|| {
            Ok(map_fields(&mesh, &cloud, &Default::default()).map(drop)?)
        }),
        ("normals", &|| {
            Ok(node_normals(&mesh, &Default::default()).map(drop)?)
        }),
        ("node_neighbors", &|| {
            Ok(_ = std::hint::black_box(node_neighbors(&mesh)))
        }),
    ];
    let large = inputs(&mesh, &points, &normals)?;
    for (call, in_rust) in calls {
        let (mut rust, mut python) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            let (outcome, seconds) = bench.time(in_rust);
            outcome?;
            rust = rust.min(seconds);
            python = python.min(
                bench
                    .peer(call, &large)?
                    .context("Python is set up")?
                    .seconds,
            );
        }
        let from_rust = PeerRun {
            name: "the same call from Rust".to_owned(),
            seconds: rust,
            figures: Default::default(),
        };
        let row = Row::timed(format!("Python: {} on the {name}", spoken(call)), python);
        bench.report(row.beside(Some(from_rust), 1.1));
    }

    let (name, mesh) = bunny()?;
    let (points, normals) = offset_nodes(&mesh, &mut seeded(1));
    let stride = points.len() / MYMESH_POINTS;
    let (points, normals): (Vec<_>, Vec<_>) = points
        .into_iter()
        .zip(normals)
        .step_by(stride)
        .take(MYMESH_POINTS)
        .unzip();
    let inputs = inputs(&mesh, &points, &normals)?;
    for call in ["projection", "normals", "node_neighbors"] {
        let ours = bench.peer(call, &inputs)?.context("Python is set up")?;
        let theirs = bench
            .peer(&format!("mymesh_{call}"), &inputs)?
            .context("Python is set up")?;
        let accuracy = format!(
            "{:.1}% of the answers agree",
            100.0 * theirs.figures["agreement"]
        );
        let row = Row::timed(
            format!("Python: {} on the {name}", spoken(call)),
            ours.seconds,
        );
        bench.report(row.beside(Some(theirs), 0.02).accuracy(accuracy));
    }
    Ok(())
}

fn spoken(call: &str) -> String {
    call.replace("node_neighbors", "node neighbours")
}

fn inputs<'a>(
    mesh: &'a Mesh,
    points: &[Point],
    normals: &[Vector],
) -> Result<[(&'static str, Array<'a>); 4]> {
    let triangles = mesh
        .elements()
        .as_triangles()
        .context("the bunny is made of triangles")?;
    Ok([
        ("nodes", Array::points(mesh.nodes())),
        ("triangles", Array::triangles(triangles)),
        ("points", Array::points(points)),
        ("directions", Array::vectors(normals)),
    ])
}
