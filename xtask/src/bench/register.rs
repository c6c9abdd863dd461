use std::time::Instant;

use anyhow::{Context, Result};
use meshwright::register::{Method, Model, RegisterOptions, Registration, register};
use meshwright_io::{read_mesh, read_transform};
use meshwright_mesh_core::{Mesh, Point, Transform, Vector, transform};
use meshwright_testkit::{
    ScanPair, part, pose_error, random_pose, seeded, subdivide, try_shared_path,
};
use nalgebra::Matrix3;

use super::{Array, Bench, Row, shapes::bunny};

const SURFACES: [&str; 5] = [
    "fandisk.obj",
    "footbones.ply",
    "rocker-arm.obj",
    "spot.obj",
    "stanford-bunny.obj",
];
const PAIRS: usize = 30;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let shared = SURFACES.map(|name| shared_mesh(&format!("surfaces/{name}")));
    let shared: Option<Vec<Mesh>> = shared.into_iter().collect::<Result<_>>()?;
    let surfaces = shared.unwrap_or_else(|| vec![part(60)]);
    for percent in [100, 70, 50, 30] {
        scan_pairs(bench, &surfaces, percent)?;
    }
    unrelated_pairs(bench, &surfaces)?;
    copies(bench)?;
    remeshed(bench)?;
    bunny_scans(bench)?;
    lidar_scans(bench)
}

fn shared_mesh(name: &str) -> Result<Option<Mesh>> {
    let path = try_shared_path(&format!("data/{name}"));
    let loaded = path.map(|path| read_mesh(path, &Default::default()));
    Ok(loaded.transpose()?.map(|loaded| loaded.mesh))
}

/// Two shared scans, and the transform between them.
fn shared_scans(names: [&str; 3]) -> Result<Option<(Mesh, Mesh, Transform)>> {
    let Some(folder) = try_shared_path("data/scans") else {
        return Ok(None);
    };
    let [fixed, moving, right] = names.map(|name| folder.join(name));
    let read = |path| read_mesh(path, &Default::default()).map(|loaded| loaded.mesh);
    Ok(Some((read(fixed)?, read(moving)?, read_transform(right)?)))
}

fn scan_pairs(bench: &mut Bench, surfaces: &[Mesh], percent: u32) -> Result<()> {
    let mut rng = seeded(percent.into());
    let pairs: Vec<ScanPair> = (surfaces.iter().cycle().take(PAIRS))
        .map(|surface| ScanPair::new(surface, f64::from(percent) / 100.0, &mut rng))
        .collect();
    let (mut times, mut solved, mut trusted, mut misled) = (Vec::new(), 0, 0, 0);
    for pair in &pairs {
        let start = Instant::now();
        let fit = register(&pair.fixed, &pair.moving, &RegisterOptions::default())?;
        times.push(start.elapsed().as_secs_f64());
        let is_right = pair.error(&fit.fixed_from_moving) < 0.01;
        solved += usize::from(is_right);
        trusted += usize::from(is_right && fit.reliable);
        misled += usize::from(!is_right && fit.reliable);
    }
    times.sort_by(f64::total_cmp);

    let fixed: Vec<Point> = pairs.iter().flat_map(|pair| pair.fixed.clone()).collect();
    let moving: Vec<Point> = pairs.iter().flat_map(|pair| pair.moving.clone()).collect();
    let right: Vec<[[f64; 4]; 4]> = pairs.iter().map(|p| p.fixed_from_moving.into()).collect();
    let diagonals: Vec<f64> = pairs.iter().map(|pair| pair.diagonal).collect();
    let inputs = [
        ("fixed", Array::points(&fixed)),
        ("moving", Array::points(&moving)),
        ("right", Array::new("float64", &[PAIRS, 4, 4], &right)),
        ("diagonals", Array::new("float64", &[PAIRS], &diagonals)),
    ];
    let peer = bench.peer("scan_pairs", &inputs)?;
    let theirs = peer
        .as_ref()
        .map(|peer| format!(" (peer: {})", peer.figures["solved"]));
    let accuracy = format!(
        "{solved} of {PAIRS} solved{}; reliable: {trusted} right, {misled} wrong",
        theirs.unwrap_or_default()
    );
    let work = format!("Align scans that share {percent}% (median)");
    let median = 0.5 * (times[(PAIRS - 1) / 2] + times[PAIRS / 2]);
    bench.report(
        Row::timed(work, median)
            .beside(peer, 0.5)
            .accuracy(accuracy),
    );
    Ok(())
}

fn unrelated_pairs(bench: &mut Bench, surfaces: &[Mesh]) -> Result<()> {
    let (mut rng, mut tried, mut trusted) = (seeded(1), 0, 0);
    for shared in [1.0, 0.3] {
        let scans: Vec<_> = surfaces
            .iter()
            .map(|s| ScanPair::new(s, shared, &mut rng))
            .collect();
        for (at, one) in scans.iter().enumerate() {
            for other in &scans[at + 1..] {
                let scale = one.diagonal / other.diagonal;
                let moving: Vec<Point> = other.moving.iter().map(|point| point * scale).collect();
                let fit = register(&one.fixed, &moving, &RegisterOptions::default())?;
                (tried, trusted) = (tried + 1, trusted + usize::from(fit.reliable));
            }
        }
    }
    if tried > 0 {
        let accuracy = format!("{trusted} of {tried} called reliable");
        bench.report(Row::untimed("Align scans of unrelated shapes").accuracy(accuracy));
    }
    Ok(())
}

fn copies(bench: &mut Bench) -> Result<()> {
    let (name, mesh) = bunny()?;
    let scaled = Matrix3::from_diagonal_element;
    let sheared = Matrix3::new(1.2, 0.3, 0.1, 0.0, 0.8, 0.25, 0.1, 0.0, 1.1);
    let subdivided = subdivide(&mesh);
    for (what, copy, model, linear) in [
        ("subdivided", &subdivided, Model::Rigid, scaled(1.0)),
        ("scaled by 0.5", &mesh, Model::Similarity, scaled(0.5)),
        ("scaled by 25.4", &mesh, Model::Similarity, scaled(25.4)),
        ("scaled by 1000", &mesh, Model::Similarity, scaled(1000.0)),
        ("sheared", &mesh, Model::Affine, sheared),
    ] {
        let work = format!("Align the {name} and a copy, {what}");
        let change = Transform::from_parts(linear, Vector::zeros())?;
        known_pose(bench, work, [&mesh, copy], change, model)?;
    }
    Ok(())
}

fn remeshed(bench: &mut Bench) -> Result<()> {
    let (coarse, fine) = (part(13), part(107));
    let scan = Mesh::from_points(ScanPair::new(&fine, 1.0, &mut seeded(1)).fixed)?;
    for (what, other) in [("a fine one", &fine), ("a noisy scan", &scan)] {
        let work = format!("Align a coarse mesh of the part and {what}");
        known_pose(
            bench,
            work,
            [&coarse, other],
            Transform::identity(),
            Model::Rigid,
        )?;
    }
    Ok(())
}

/// Aligns `other` after `change` and a random pose have taken it off `fixed`.
fn known_pose(
    bench: &mut Bench,
    work: String,
    [fixed, other]: [&Mesh; 2],
    change: Transform,
    model: Model,
) -> Result<()> {
    let diagonal = fixed.bounds().context("the mesh has nodes")?.diagonal();
    let pose = random_pose(&mut seeded(1), diagonal) * change;
    let moving = transform(other, &pose)?;
    let mut options = RegisterOptions::default();
    options.model = model;
    let (fit, seconds) = bench.time(|| register(fixed, &moving, &options));
    let fit = fit?;
    let error = pose_error(&fit.fixed_from_moving, &pose.inverse(), moving.nodes()) / diagonal;
    let accuracy = format!("off by {error:.0e} of the diagonal; {}", verdict(&fit));
    bench.report(Row::timed(work, seconds).accuracy(accuracy));
    Ok(())
}

fn bunny_scans(bench: &mut Bench) -> Result<()> {
    const POSES: usize = 10;
    let names = ["bun000.ply", "bun045.ply", "bun000_from_bun045.txt"];
    let Some((fixed, moving, right)) = shared_scans(names)? else {
        return Ok(());
    };
    let options = RegisterOptions::default();
    let (fit, seconds) = bench.time(|| register(&fixed, &moving, &options));
    let fit = fit?;
    let [mut degrees, mut shift] = difference(&fit.fixed_from_moving, &right);
    let (mut rng, mut trusted) = (seeded(1), usize::from(fit.reliable));
    for pose in (1..POSES).map(|_| random_pose(&mut rng, 1.0)) {
        let fit = register(&fixed, &transform(&moving, &pose)?, &options)?;
        let errors = difference(&(fit.fixed_from_moving * pose), &right);
        (degrees, shift) = (degrees.max(errors[0]), shift.max(errors[1]));
        trusted += usize::from(fit.reliable);
    }
    let accuracy =
        format!("from {POSES} poses, within {degrees:.3}° and {shift:.5}; {trusted} reliable");
    bench.report(Row::timed("Align the bunny scans", seconds).accuracy(accuracy));
    Ok(())
}

fn lidar_scans(bench: &mut Bench) -> Result<()> {
    let names = [
        "lidar_target.ply",
        "lidar_source.ply",
        "lidar_target_from_source.txt",
    ];
    let Some((fixed, moving, right)) = shared_scans(names)? else {
        return Ok(());
    };
    let mut options = RegisterOptions::default();
    (options.method, options.voxel, options.max_distance) = (Method::Icp, Some(0.25), Some(1.0));
    let (fit, seconds) = bench.time(|| register(&fixed, &moving, &options));
    let fit = fit?;
    let (matrix, threads) = (
        [<[[f64; 4]; 4]>::from(right)],
        [rayon::current_num_threads() as u32],
    );
    let inputs = [
        ("fixed", Array::points(fixed.nodes())),
        ("moving", Array::points(moving.nodes())),
        ("right", Array::new("float64", &[1, 4, 4], &matrix)),
        ("threads", Array::new("uint32", &[1], &threads)),
    ];
    let peer = bench.peer("lidar", &inputs)?;
    let spell = |[degrees, shift]: [f64; 2]| format!("{degrees:.2}° and {shift:.3} m");
    let ours = spell(difference(&fit.fixed_from_moving, &right));
    let theirs = (peer.as_ref()).map(|peer| {
        format!(
            " (peer: {})",
            spell(["degrees", "shift"].map(|name| peer.figures[name]))
        )
    });
    let accuracy = format!(
        "off by {ours}{}; {}",
        theirs.unwrap_or_default(),
        verdict(&fit)
    );
    bench.report(
        Row::timed("ICP on the lidar pair", seconds)
            .beside(peer, 1.0)
            .accuracy(accuracy),
    );
    Ok(())
}

/// The angle in degrees and the distance between two rigid transforms.
fn difference(a: &Transform, b: &Transform) -> [f64; 2] {
    let cosine = (a.rotation().dot(&b.rotation()) - 1.0) / 2.0;
    [
        cosine.min(1.0).acos().to_degrees(),
        (a.translation() - b.translation()).norm(),
    ]
}

fn verdict(fit: &Registration) -> &'static str {
    if fit.reliable {
        "reliable"
    } else {
        "not reliable"
    }
}
