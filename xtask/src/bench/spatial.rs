//! Projection, closest points and rays beside Embree, and what a whole mapping costs.

use std::process::Command;

use anyhow::{Context, Result};
use meshwright::{
    projection::{
        MapOptions, ProjectOptions, Projection, map_fields, project_along, project_closest,
    },
    spatial::{IndexKind, Ray, build_index},
};
use meshwright_mesh_core::{Aabb, ElementType, Field, Location, Mesh, Point, Progress, Vector};
use meshwright_testkit::{
    block, offset_nodes, on_floor, part, random_direction, seeded, shafts, subdivide,
};
use rand::RngExt;

use super::{
    Array, Bench, Row,
    peer::PeerRun,
    shapes::{bunny, large_bunny},
};
use crate::workspace::output_of;

const INDEXES: [(&str, IndexKind); 2] = [("BVH", IndexKind::Bvh), ("octree", IndexKind::Octree)];

/// Names the one surface that a child process maps, to report its peak memory.
const MEMORY_OF: &str = "MESHWRIGHT_BENCH_MEMORY_OF";

/// The second part has ten times the triangles of the first.
const SMALL_AND_LARGE: [usize; 2] = [136, 430];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    if let Ok(surface) = std::env::var(MEMORY_OF) {
        return print_peak_memory(&surface);
    }
    let ((name, plain), (large_name, large)) = (bunny()?, large_bunny()?);
    let (fine, slivers) = (subdivide(&plain), shafts(1000));
    projections(bench, &large_name, &large, &large, 0.5)?;
    projections(bench, name, &plain, &plain, 0.5)?;
    projections(bench, "48,000 slivers", &slivers, &slivers, 1.0)?;
    let standing = format!("fine {name} on two huge triangles");
    projections(bench, &standing, &on_floor(&fine), &fine, 1.0)?;
    random_rays(bench, &large_name, &large)?;
    for (index_name, index) in INDEXES {
        let (seconds, accuracy) = time_mapping(bench, &large, index)?;
        let memory = peak_memory(&format!("{index_name} bunny"))?
            .map_or_else(String::new, |peak| {
                format!("; peak {peak:.0} MB (target 400)")
            });
        let work = format!("Map a field on the {large_name}, {index_name}");
        bench.report(Row::timed(work, seconds).accuracy(accuracy + &memory));
    }
    scaling(bench)?;
    volume_mapping(bench)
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

/// Index and search, for the offset nodes of `object`, which are the first nodes of `mesh`.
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

fn random_point(bounds: &Aabb, rng: &mut impl rand::Rng) -> Point {
    bounds.min + bounds.extents().map(|side| side * rng.random::<f64>())
}

/// The mesh with its x as a field.
fn with_x(mut mesh: Mesh) -> Result<Mesh> {
    let field = Field::scalar("x", mesh.nodes().iter().map(|node| node.x).collect());
    mesh.insert_field(Location::Node, field)?;
    Ok(mesh)
}

/// A surface with a field, and the same triangles on its offset nodes.
fn source_and_target(surface: Mesh) -> Result<(Mesh, Mesh)> {
    let (points, _) = offset_nodes(&surface, &mut seeded(1));
    Ok((with_x(surface.clone())?, surface.with_nodes(points)?))
}

fn map_options(index: IndexKind) -> MapOptions {
    let mut options = MapOptions::default();
    options.mapping.index = index;
    options
}

fn time_mapping(bench: &Bench, surface: &Mesh, index: IndexKind) -> Result<(f64, String)> {
    let (source, target) = source_and_target(surface.clone())?;
    let (mapped, seconds) = bench.time(|| map_fields(&source, &target, &map_options(index)));
    Ok((seconds, format!("{} unmapped", mapped?.unmapped)))
}

fn scaling(bench: &mut Bench) -> Result<()> {
    let [small, large] =
        SMALL_AND_LARGE.map(|size| time_mapping(bench, &part(size), IndexKind::Bvh));
    let mut figures = format!("{:.1} times the time (target 13)", large?.0 / small?.0);
    let [small, large] = SMALL_AND_LARGE.map(|size| peak_memory(&format!("BVH {size}")));
    if let (Some(small), Some(large)) = (small?, large?) {
        figures += &format!(", {:.1} times the memory (target 11)", large / small);
    }
    bench.report(
        Row::untimed("Map a field on 1,109,400 triangles against 110,976").accuracy(figures),
    );
    Ok(())
}

fn volume_mapping(bench: &mut Bench) -> Result<()> {
    for (own, cells) in [(ElementType::Tet10, 25), (ElementType::Hex8, 45)] {
        let source = with_x(block(own, [cells; 3], [1.0; 3]))?;
        let (bounds, mut rng) = (source.bounds().context("the block has nodes")?, seeded(3));
        let target = Mesh::from_points(
            (0..200_000)
                .map(|_| random_point(&bounds, &mut rng))
                .collect(),
        )?;
        let (mapped, seconds) = bench.time(|| map_fields(&source, &target, &MapOptions::default()));
        let mapped = mapped?.mesh;
        let pairs = mapped
            .find_field("x")?
            .1
            .values()
            .iter()
            .zip(target.nodes());
        let errors = pairs.map(|(x, node)| (x - node.x).abs());
        let error = errors.max_by(f64::total_cmp).unwrap_or_default();
        let work = format!(
            "Map 200,000 points inside {} {own}",
            source.elements().len()
        );
        bench.report(
            Row::timed(work, seconds).accuracy(format!("a linear field is off by {error:.0e}")),
        );
    }
    Ok(())
}

/// The most megabytes that a new process holds while it makes two meshes and maps between them.
/// Only Linux tells.
fn peak_memory(surface: &str) -> Result<Option<f64>> {
    if !cfg!(target_os = "linux") {
        return Ok(None);
    }
    let mut child = Command::new(std::env::current_exe()?);
    let report = output_of(child.args(["bench", "spatial"]).env(MEMORY_OF, surface))?;
    let line = report.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes: f64 = line
        .context("no peak was reported")?
        .trim_end_matches("kB")
        .trim()
        .parse()?;
    Ok(Some(kibibytes * 1024.0 / 1e6))
}

fn print_peak_memory(job: &str) -> Result<()> {
    let (index, surface) = job
        .split_once(' ')
        .context("a job is an index and a surface")?;
    let (_, index) = INDEXES
        .into_iter()
        .find(|known| known.0 == index)
        .context("no such index")?;
    let (source, target) = source_and_target(match surface {
        "bunny" => large_bunny()?.1,
        divisions => part(divisions.parse()?),
    })?;
    map_fields(&source, &target, &map_options(index))?;
    println!("{}", std::fs::read_to_string("/proc/self/status")?);
    Ok(())
}
