//! The program on real files.

use meshwright::{
    io::read_transform,
    mesh_core::{remove_unused_nodes, transform},
    prelude::*,
};
use meshwright_testkit::{random_pose, seeded, shared_path, subdivide};

use super::*;

fn desk_with(files: &[&str]) -> Desk {
    let desk = Desk::new();
    for file in files {
        desk.fetch(&shared_path(&format!("data/{file}")));
    }
    desk
}

/// How far a report's matrix is from that in a shared file, in degrees and in units.
fn miss(report: &Value, reference: &str) -> (f64, f64) {
    let right = read_transform(shared_path(reference)).unwrap();
    let found: Transform = parsed(&report["matrix"]);
    let cosine = ((found.rotation().transpose() * right.rotation()).trace() - 1.0) / 2.0;
    (
        cosine.min(1.0).acos().to_degrees(),
        (found.translation() - right.translation()).norm(),
    )
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_bunny_scans_align_with_no_starting_pose() {
    let desk = desk_with(&["scans/bun000.ply", "scans/bun045.ply"]);
    let report = desk.report("register --fixed bun000.ply --moving bun045.ply");
    let (degrees, units) = miss(&report, "data/scans/bun000_from_bun045.txt");
    assert!(degrees < 0.2 && units < 0.0005, "{degrees}°, {units}");
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_lidar_scans_align_by_icp() {
    let desk = desk_with(&["scans/lidar_target.ply", "scans/lidar_source.ply"]);
    let report = desk.report("register --fixed lidar_target.ply --moving lidar_source.ply --method icp --voxel 0.25 --max-distance 1");
    let (degrees, metres) = miss(&report, "data/scans/lidar_target_from_source.txt");
    assert!(degrees < 0.4 && metres < 0.03, "{degrees}°, {metres} m");
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn a_linear_field_goes_onto_a_finer_bunny() {
    let desk = desk_with(&["surfaces/stanford-bunny.obj"]);
    let bunny = desk.load("stanford-bunny.obj");
    let fine = subdivide(&remove_unused_nodes(&bunny).mesh);
    desk.save("a.vtu", &with_linear_field(bunny));
    desk.save("still.ply", &fine);
    desk.save(
        "moved.ply",
        &transform(&fine, &random_pose(&mut seeded(5), 1.0)).unwrap(),
    );
    let right = linear(&fine);
    for (job, tolerance) in [
        ("moved.ply --align", 1e-4),
        ("still.ply --mode closest", 1e-9),
        ("still.ply --mode normal", 1e-9),
    ] {
        desk.report(&format!("map --from a.vtu -o out.ply --to {job}"));
        let error = largest_error(values(&desk.load("out.ply"), "linear"), &right) / range(&right);
        assert!(error < tolerance, "{job}: {error}");
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn a_solvers_result_goes_onto_its_moved_outside() {
    let desk = desk_with(&["fe/bracket_tet10.vtu"]);
    desk.save("a.vtu", &with_linear_field(desk.load("bracket_tet10.vtu")));
    desk.report("convert bracket_tet10.vtu -o skin.obj --surface");
    desk.save_matrix("pose.txt", &random_pose(&mut seeded(6), 20.0));
    desk.report("transform skin.obj -o moved.ply --matrix pose.txt");
    desk.report("map --from a.vtu --to moved.ply --align -o out.ply --field linear");
    let right = linear(&desk.load("skin.obj"));
    assert!(largest_error(values(&desk.load("out.ply"), "linear"), &right) < 1e-4 * range(&right));
}
