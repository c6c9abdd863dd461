//! Projection, closest points and rays beside Embree.

use anyhow::{Context, Result};
use meshwright::{
    projection::{ProjectOptions, Projection, project_along, project_closest},
    spatial::{IndexKind, Ray, build_index},
};
use meshwright_mesh_core::{Aabb, Mesh, Point, Progress, Vector};
use meshwright_testkit::{offset_nodes, on_floor, random_direction, seeded, shafts, subdivide};
use rand::RngExt;

use super::{
    Array, Bench, Row,
    peer::PeerRun,
    shapes::{bunny, large_bunny},
};

pub(super) const INDEXES: [(&str, IndexKind); 2] =
    [("BVH", IndexKind::Bvh), ("octree", IndexKind::Octree)];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let ((name, plain), (large_name, large)) = (bunny()?, large_bunny()?);
    let (fine, slivers) = (subdivide(&plain), shafts(1000));
    projections(bench, &large_name, &large, &large, 0.5)?;
    projections(bench, name, &plain, &plain, 0.5)?;
    projections(bench, "48,000 slivers", &slivers, &slivers, 1.0)?;
    let standing = format!("fine {name} on two huge triangles");
    projections(bench, &standing, &on_floor(&fine), &fine, 1.0)?;
    random_rays(bench, &large_name, &large)
}

fn triangles(mesh: &Mesh) -> Result<&[[u32; 3]]> {
    let triangles = mesh.elements().as_triangles();
    triangles.context("the surface is made of triangles")
}

/// The octree has a target only for projection along normals, on ordinary surfaces.
fn compared(
    row: Row,
    peer: &Option<PeerRun>,
    index: IndexKind,
    targets: (f64, Option<f64>),
) -> Row {
    match (index, targets) {
        (IndexKind::Bvh, (target, _)) | (_, (_, Some(target))) => row.beside(peer.clone(), target),
        _ => row.next_to(peer.clone()),
    }
}

/// How many queries found something and how far away on average, for us and for the peer.
fn summary(distances: impl Iterator<Item = f64>, peer: &Option<PeerRun>) -> String {
    let (count, sum) = distances.fold((0, 0.0), |(count, sum), d| (count + 1, sum + d.abs()));
    let ours = format!(
        "{count} found, mean distance {:.4e}",
        sum / f64::from(count)
    );
    match peer.as_ref().map(|peer| &peer.figures) {
        Some(theirs) => format!("{ours} (peer: {}, {:.4e})", theirs["found"], theirs["mean"]),
        None => ours,
    }
}

/// Index and search, for the offset nodes of `object`, whose nodes are the first of `mesh`.
fn projections(
    bench: &mut Bench,
    name: &str,
    mesh: &Mesh,
    object: &Mesh,
    target: f64,
) -> Result<()> {
    let (points, normals) = offset_nodes(object, &mut seeded(1));
    let inputs = [
        ("nodes", Array::points(mesh.nodes())),
        ("triangles", Array::triangles(triangles(mesh)?)),
        ("points", Array::points(&points)),
        ("directions", Array::vectors(&normals)),
    ];
    // No point may end farther away than the node that it came from.
    let overshoots = |projection: &Projection| {
        let moves = points
            .iter()
            .zip(object.nodes())
            .map(|(point, node)| (point - node).norm());
        let pairs = projection.points.iter().zip(moves);
        pairs
            .filter(|(hit, moved)| hit.is_none_or(|hit| hit.distance.abs() > moved + 1e-9))
            .count()
    };
    for (function, work, inputs) in [
        ("along", "projection along normals", &inputs[..]),
        ("closest", "closest points", &inputs[..3]),
    ] {
        let peer = bench.peer(function, inputs)?;
        for (index_name, index) in INDEXES {
            let mut options = ProjectOptions::default();
            options.index = index;
            let (projection, seconds) = bench.time(|| match function {
                "along" => project_along(mesh, &points, &normals, &options),
                _ => project_closest(mesh, &points, &options),
            });
            let projection = projection?;
            let found = summary(
                projection.points.iter().flatten().map(|hit| hit.distance),
                &peer,
            );
            let accuracy = format!("{found}; {} beyond their own node", overshoots(&projection));
            let row = Row::timed(format!("Index + {work}, {name}, {index_name}"), seconds);
            let octree_target = (function == "along" && target < 1.0).then_some(2.0);
            bench.report(compared(row, &peer, index, (target, octree_target)).accuracy(accuracy));
        }
    }
    Ok(())
}

/// Rays from anywhere in the surface's box, in any direction.
fn random_rays(bench: &mut Bench, name: &str, mesh: &Mesh) -> Result<()> {
    let (bounds, mut rng) = (mesh.bounds().context("the surface has nodes")?, seeded(2));
    let draw = |_| (random_point(&bounds, &mut rng), random_direction(&mut rng));
    let (origins, directions): (Vec<Point>, Vec<Vector>) = (0..1_000_000).map(draw).unzip();
    let rays = origins
        .iter()
        .zip(&directions)
        .map(|(&from, &along)| Ray::new(from, along));
    let rays = rays.collect::<Result<Vec<_>, _>>()?;
    let inputs = [
        ("nodes", Array::points(mesh.nodes())),
        ("triangles", Array::triangles(triangles(mesh)?)),
        ("points", Array::points(&origins)),
        ("directions", Array::vectors(&directions)),
    ];
    let peer = bench.peer("cast", &inputs)?;
    for (index_name, kind) in INDEXES {
        let index = build_index(mesh.nodes(), triangles(mesh)?, kind)?;
        let (hits, seconds) = bench.time(|| index.nearest_hits(&rays, &Progress::default()));
        let accuracy = summary(hits?.iter().flatten().map(|hit| hit.distance), &peer);
        let row = Row::timed(
            format!("A million random rays, {name}, {index_name} built"),
            seconds,
        );
        bench.report(compared(row, &peer, kind, (1.25, None)).accuracy(accuracy));
    }
    Ok(())
}

pub(super) fn random_point(bounds: &Aabb, rng: &mut impl rand::Rng) -> Point {
    bounds.min + bounds.extents().map(|side| side * rng.random::<f64>())
}
