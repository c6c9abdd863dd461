//! Registration on the shared files, and with the mapping that follows it.

use meshwright::{
    AlignAndMapOptions, align_and_map,
    io::{read_mesh, read_transform},
    register::{Doubt, Method, RegisterOptions, register},
};
use meshwright_mesh_core::{Field, Location, Mesh, Point, Transform, Vector, transform};
use meshwright_testkit::{ScanPair, random_pose, seeded, shared_path, subdivide};

fn mesh(name: &str) -> Mesh {
    let path = shared_path(&format!("data/{name}"));
    read_mesh(path, &Default::default()).unwrap().mesh
}

#[track_caller]
fn assert_near(found: &Transform, reference: &str, degrees: f64, distance: f64) {
    let right = read_transform(shared_path(&format!("data/scans/{reference}"))).unwrap();
    let cosine = (found.rotation().dot(&right.rotation()) - 1.0) / 2.0;
    let angle = cosine.min(1.0).acos().to_degrees();
    let shift = (found.translation() - right.translation()).norm();
    assert!(angle < degrees && shift < distance, "{angle}° and {shift}");
}

#[test]
#[ignore = "needs the shared data"]
fn the_bunny_scans_align_from_any_pose() {
    let (fixed, moving) = (mesh("scans/bun000.ply"), mesh("scans/bun045.ply"));
    let poses = (1..5).map(|seed| random_pose(&mut seeded(seed), 1.0));
    for pose in poses.chain([Transform::identity()]) {
        let moved = transform(&moving, &pose).unwrap();
        let fit = register(&fixed, &moved, &RegisterOptions::default()).unwrap();
        assert_near(
            &(fit.fixed_from_moving * pose),
            "bun000_from_bun045.txt",
            0.2,
            5e-4,
        );
        assert!(fit.reliable && fit.converged);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn icp_aligns_the_lidar_pair() {
    let (fixed, moving) = (
        mesh("scans/lidar_target.ply"),
        mesh("scans/lidar_source.ply"),
    );
    let mut options = RegisterOptions::default();
    (options.method, options.voxel, options.max_distance) = (Method::Icp, Some(0.25), Some(1.0));
    let fit = register(&fixed, &moving, &options).unwrap();
    assert_near(
        &fit.fixed_from_moving,
        "lidar_target_from_source.txt",
        0.4,
        0.03,
    );
    assert!(fit.reliable && fit.converged);
}

#[test]
#[ignore = "needs the shared data"]
fn scans_of_one_surface_are_aligned_and_those_of_two_are_doubted() {
    let names = [
        "fandisk.obj",
        "footbones.ply",
        "rocker-arm.obj",
        "spot.obj",
        "stanford-bunny.obj",
    ];
    let (mut rng, mut before) = (seeded(7), None::<ScanPair>);
    for name in names {
        let surface = mesh(&format!("surfaces/{name}"));
        let pairs = [1.0, 0.5, 0.7].map(|shared| ScanPair::new(&surface, shared, &mut rng));
        for pair in &pairs {
            let fit = register(&pair.fixed, &pair.moving, &RegisterOptions::default()).unwrap();
            assert!(
                pair.error(&fit.fixed_from_moving) < 1e-3 && fit.reliable,
                "{name}"
            );
        }
        let [.., pair] = pairs;
        if let Some(other) = before {
            let scale = pair.diagonal / other.diagonal;
            let moving: Vec<Point> = other.moving.iter().map(|point| point * scale).collect();
            let fit = register(&pair.fixed, &moving, &RegisterOptions::default()).unwrap();
            assert!(!fit.reliable, "{name}");
        }
        before = Some(pair);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn a_finite_element_result_aligns_with_a_scan_of_its_outside() {
    // The bracket looks the same after each quarter turn, so it needs a rough start.
    for (name, is_symmetric) in [("can.vtu", false), ("bracket_tet10.vtu", true)] {
        let solid = mesh(&format!("fe/{name}"));
        let scans = ScanPair::new(&solid, 1.0, &mut seeded(1));
        let mut options = RegisterOptions::default();
        let mut fit = register(&solid, &scans.moving, &options).unwrap();
        if is_symmetric {
            assert_eq!(fit.reason, Some(Doubt::RivalPose));
            let tilt = Transform::rotation_between(&Vector::x(), &Vector::new(1.0, 0.15, 0.05));
            options.initial = Some(tilt.unwrap() * scans.fixed_from_moving);
            fit = register(&solid, &scans.moving, &options).unwrap();
        }
        assert_eq!(fit.reason, None, "{name}");
        assert!(scans.error(&fit.fixed_from_moving) < 1e-3, "{name}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn a_linear_field_reaches_a_subdivided_moved_bunny() {
    let linear = |mesh: &Mesh| -> Vec<f64> {
        mesh.nodes()
            .iter()
            .map(|p| 3.0 * p.x - 2.0 * p.y + p.z)
            .collect()
    };
    let mut source = mesh("surfaces/stanford-bunny.obj");
    let copy = subdivide(&source);
    let field = Field::scalar("linear", linear(&source));
    source.insert_field(Location::Node, field).unwrap();
    let target = transform(&copy, &random_pose(&mut seeded(1), 1.0)).unwrap();

    let outcome = align_and_map(&source, &target, &AlignAndMapOptions::default()).unwrap();
    let mapped = outcome.mapped.unwrap().mesh;
    let right = linear(&copy);
    let extreme = |pick: fn(f64, f64) -> f64| right.iter().copied().reduce(pick).unwrap();
    let range = extreme(f64::max) - extreme(f64::min);
    let found = mapped.field(Location::Node, "linear").unwrap().values();
    assert!(
        found
            .iter()
            .zip(&right)
            .all(|(a, b)| (a - b).abs() < 1e-8 * range)
    );
}
