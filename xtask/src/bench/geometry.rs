use anyhow::{Context, Result};
use meshwright::geometry::{MinimumBoxOptions, minimum_box, node_normals, volume};
use meshwright_io::read_mesh;
use meshwright_mesh_core::{ElementType, Point, Vector};
use meshwright_testkit::{block, part, random_direction, random_pose, seeded, try_shared_path};

use super::{Array, Bench, Row, shapes::large_bunny};

/// The shared surfaces, and the volumes of their smallest boxes by an independent search.
const SURFACES: [(&str, f64); 5] = [
    ("fandisk.obj", 64.289_250_03),
    ("footbones.ply", 132.342_699_9),
    ("rocker-arm.obj", 0.152_476_624_1),
    ("spot.obj", 2.260_589_123),
    ("stanford-bunny.obj", 0.002_406_856_3),
];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    five_boxes(bench)?;
    box_of_a_sphere(bench)?;
    normals(bench)?;
    volumes(bench)
}

fn five_boxes(bench: &mut Bench) -> Result<()> {
    let (mut rng, mut clouds, mut listed) = (seeded(1), Vec::new(), Vec::new());
    for (index, (name, volume)) in SURFACES.into_iter().enumerate() {
        let mesh = match try_shared_path(&format!("data/surfaces/{name}")) {
            Some(path) => {
                listed.push(volume);
                read_mesh(path, &Default::default())?.mesh
            }
            None => part(25 + 15 * index),
        };
        let pose = random_pose(&mut rng, 1.0);
        clouds.push(
            mesh.used_points()
                .iter()
                .map(|point| pose.apply(point))
                .collect::<Vec<_>>(),
        );
    }
    let options = MinimumBoxOptions::default();
    let (found, seconds) = bench.time(|| {
        clouds
            .iter()
            .map(|points| minimum_box(points, &options))
            .collect::<Result<Vec<_>, _>>()
    });
    let found = found?;
    let volumes: Vec<f64> = found.iter().map(|it| it.oriented_box.volume).collect();
    let gap = largest(
        found
            .iter()
            .map(|it| 1.0 - it.lower_bound / it.oriented_box.volume),
    );
    let mut accuracy = format!("proven to {gap:.1e}");
    if !listed.is_empty() {
        let error = largest(
            volumes
                .iter()
                .zip(&listed)
                .map(|(ours, listed)| ours / listed - 1.0),
        );
        accuracy += &format!("; within {error:.1e} of the listed volumes");
    }
    let counts: Vec<u32> = clouds.iter().map(|points| points.len() as u32).collect();
    let inputs = [
        ("points", Array::points(&clouds.concat())),
        ("counts", Array::new("uint32", &[counts.len()], &counts)),
        ("ours", Array::new("float64", &[volumes.len()], &volumes)),
    ];
    let peer = bench.peer("boxes", &inputs)?;
    if let Some(peer) = &peer {
        accuracy += &format!(
            "; the peer's are up to {:.1e} larger",
            peer.figures["excess"]
        );
    }
    let name = if listed.is_empty() {
        "parts"
    } else {
        "real surfaces"
    };
    bench.report(
        Row::timed(format!("Smallest boxes of five {name}"), seconds)
            .beside(peer, 0.25)
            .accuracy(accuracy),
    );
    Ok(())
}

fn box_of_a_sphere(bench: &mut Bench) -> Result<()> {
    let mut rng = seeded(2);
    let points: Vec<Point> = (0..100_000)
        .map(|_| random_direction(&mut rng).into())
        .collect();
    let (found, seconds) = bench.time(|| minimum_box(&points, &MinimumBoxOptions::default()));
    let found = found?;
    let peer = bench.peer("convex_hull", &[("points", Array::points(&points))])?;
    let accuracy = format!(
        "volume {:.5}; none is below {:.5}",
        found.oriented_box.volume, found.lower_bound
    );
    bench.report(
        Row::timed("Smallest box of 100,000 points on a sphere", seconds)
            .beside(peer, 5.0)
            .accuracy(accuracy),
    );
    Ok(())
}

fn normals(bench: &mut Bench) -> Result<()> {
    let (name, mesh) = large_bunny()?;
    let triangles = mesh
        .elements()
        .as_triangles()
        .context("the bunny is made of triangles")?;
    let (found, seconds) = bench.time(|| node_normals(&mesh, &Default::default()));
    let found = found?;
    let inputs = [
        ("nodes", Array::points(mesh.nodes())),
        ("triangles", Array::triangles(triangles)),
        ("ours", Array::vectors(&found.normals)),
    ];
    let peer = bench.peer("node_normals", &inputs)?;
    let accuracy = peer.as_ref().map_or_else(
        || format!("{} nodes have none", found.undefined_nodes.len()),
        |peer| format!("within {:.1e} of the peer's", peer.figures["difference"]),
    );
    bench.report(
        Row::timed(format!("Angle-weighted normals of the {name}"), seconds)
            .beside(peer, 0.25)
            .accuracy(accuracy),
    );
    Ok(())
}

fn volumes(bench: &mut Bench) -> Result<()> {
    let (mut rng, size) = (seeded(3), Vector::new(1.0, 2.0, 3.0));
    let mut errors = Vec::new();
    for &element_type in ElementType::ALL.iter().filter(|it| it.dimension() == 3) {
        let mesh = block(element_type, [4, 5, 6], size.into());
        let displaced = |node: &Point| {
            let is_inside = node.coords.min().min((size - node.coords).min()) > 1e-9;
            node + random_direction(&mut rng) * if is_inside { 0.01 } else { 0.0 }
        };
        let nodes = mesh.nodes().iter().map(displaced).collect();
        errors.push(volume(&mesh)? - 6.0);
        errors.push(volume(&mesh.with_nodes(nodes)?)? - 6.0);
    }
    let row = Row::untimed(
        "Volume of a 1 × 2 × 3 block in each solid type, also with inner nodes displaced",
    );
    bench.report(row.accuracy(format!("within {:.1e} of 6", largest(errors.into_iter()))));
    Ok(())
}

fn largest(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}
