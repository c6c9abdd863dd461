//! What a whole mapping costs in time and memory, and how that grows.

use std::{process::Command, time::Instant};

use anyhow::{Context, Result};
use meshwright::projection::{MapOptions, map_fields};
use meshwright_mesh_core::{ElementType, Field, Location, Mesh};
use meshwright_testkit::{block, offset_nodes, part, seeded};

use super::{
    Bench, Row,
    shapes::large_bunny,
    spatial::{INDEXES, random_point},
};
use crate::workspace::output_of;

/// Tells a child process the index and the surface of its one mapping.
const JOB: &str = "MESHWRIGHT_BENCH_MAPPING";

/// One mapping in a new process, whose memory is as fresh as that of the program.
struct Cost {
    seconds: f64,
    /// The most that the process held, both meshes included. Only Linux tells.
    megabytes: Option<f64>,
    unmapped: f64,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    if let Ok(job) = std::env::var(JOB) {
        return map_once(&job);
    }
    let (name, _) = large_bunny()?;
    for (index, _) in INDEXES {
        let cost = Cost::best_of(3, &format!("{index} bunny"))?;
        let memory = cost
            .megabytes
            .map(|peak| format!("; peak {peak:.0} MB (target 400)"));
        let accuracy = format!("{} unmapped{}", cost.unmapped, memory.unwrap_or_default());
        let work = format!("Map a field on the {name}, {index}");
        bench.report(Row::timed(work, cost.seconds).accuracy(accuracy));
    }

    let (small, large) = (Cost::best_of(5, "BVH 136")?, Cost::best_of(5, "BVH 430")?);
    let mut figures = format!(
        "{:.1} times the time (target 13)",
        large.seconds / small.seconds
    );
    if let (Some(small), Some(large)) = (small.megabytes, large.megabytes) {
        figures += &format!(", {:.1} times the memory (target 11)", large / small);
    }
    let work = "Map a field on 1,109,400 triangles, against 110,976";
    bench.report(Row::timed(work, large.seconds).accuracy(figures));
    volume_mapping(bench)
}

impl Cost {
    fn best_of(runs: usize, job: &str) -> Result<Self> {
        let costs: Result<Vec<Self>> = (0..runs).map(|_| Self::of(job)).collect();
        let best = costs?
            .into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        best.context("there was no run")
    }

    fn of(job: &str) -> Result<Self> {
        let mut child = Command::new(std::env::current_exe()?);
        let report = output_of(child.args(["bench", "mapping"]).env(JOB, job))?;
        let figure = |name: &str| -> Option<f64> {
            let line = report.lines().find_map(|line| line.strip_prefix(name))?;
            line.split_whitespace().next()?.parse().ok()
        };
        Ok(Self {
            seconds: figure("Seconds:").context("no time was reported")?,
            megabytes: figure("VmHWM:").map(|kibibytes| kibibytes * 1024.0 / 1e6),
            unmapped: figure("Unmapped:").context("no count was reported")?,
        })
    }
}

/// Maps a field from a surface to the same triangles on its offset nodes, and prints the cost.
fn map_once(job: &str) -> Result<()> {
    let (index, surface) = job
        .split_once(' ')
        .context("a job is an index and a surface")?;
    let surface = match surface {
        "bunny" => large_bunny()?.1,
        divisions => part(divisions.parse()?),
    };
    let (points, _) = offset_nodes(&surface, &mut seeded(1));
    let (source, target) = (with_x(surface.clone())?, surface.with_nodes(points)?);
    let mut options = MapOptions::default();
    let index = INDEXES.into_iter().find(|known| known.0 == index);
    options.mapping.index = index.context("there is no such index")?.1;

    let start = Instant::now();
    let mapped = map_fields(&source, &target, &options)?;
    println!("Seconds: {}", start.elapsed().as_secs_f64());
    println!("Unmapped: {}", mapped.unmapped);
    println!(
        "{}",
        std::fs::read_to_string("/proc/self/status").unwrap_or_default()
    );
    Ok(())
}

/// The mesh with its x as a field.
fn with_x(mut mesh: Mesh) -> Result<Mesh> {
    let field = Field::scalar("x", mesh.nodes().iter().map(|node| node.x).collect());
    mesh.insert_field(Location::Node, field)?;
    Ok(mesh)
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
