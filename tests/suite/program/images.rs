use meshwright::{
    image::{Grid, SampleType},
    io::{read_image, write_image},
    prelude::*,
};
use meshwright_testkit::{random_pose, seeded};
use serde_json::json;

use super::*;

/// A crooked 30 × 16 × 8 block of the value 100, in voxels of 1 × 1 × 1.5.
fn desk_with_scan() -> Desk {
    let grid = Grid::with_spacing([44, 44, 30], Vector::new(1.0, 1.0, 1.5)).unwrap();
    let turn = random_pose(&mut seeded(4), 0.0);
    let inside = |voxel| {
        let at = (turn.linear() * (grid.position(voxel) - grid.center())).abs();
        100.0 * f64::from(at.x < 15.0 && at.y < 8.0 && at.z < 4.0)
    };
    let (desk, image) = (
        Desk::new(),
        Image::from_fn(grid, SampleType::Int16, inside).unwrap(),
    );
    write_image(desk.path("scan.nii.gz"), &image, &Default::default()).unwrap();
    desk
}

const VOLUME: f64 = 30.0 * 16.0 * 8.0;

#[test]
fn an_image_is_described_converted_and_meshed() {
    let desk = desk_with_scan();
    desk.report("convert scan.nii.gz -o scan.tif");
    let report = desk.report("info scan.tif");
    assert_eq!(
        (&report["shape"], &report["spacing"]),
        (&json!([44, 44, 30]), &json!([1.0, 1.0, 1.5]))
    );
    assert_eq!(
        [number(&report["min"]), number(&report["max"])],
        [0.0, 100.0]
    );
    let share = VOLUME / (44.0 * 44.0 * 45.0);
    assert!(
        (number(&report["mean"]) / (100.0 * share) - 1.0).abs() < 0.02 && report["snr"].is_f64()
    );

    desk.report("convert scan.nii.gz -o voxels.vtu --threshold 50");
    assert!((number(&desk.report("info voxels.vtu")["volume"]) / VOLUME - 1.0).abs() < 0.02);
    desk.refuses(
        1,
        "convert scan.nii.gz -o none.vtu --threshold 500",
        &["scan.nii.gz", "100"],
    );
    desk.report("view scan.nii.gz -o scan.png --width 300");
    assert!(desk.is_png("scan.png"));
}

#[test]
fn an_image_is_straightened_and_its_matrix_moves_another() {
    let desk = desk_with_scan();
    let report = desk.report("align scan.nii.gz -o straight.nii.gz --order 0 --save-matrix pose.txt --picture turn.png --width 300");
    assert!((parsed::<Vector>(&report["extents"]) - Vector::new(30.0, 16.0, 8.0)).amax() < 1.0);
    desk.report("transform scan.nii.gz -o again.nii.gz --matrix pose.txt --order 0");
    let [straight, again] = ["straight.nii.gz", "again.nii.gz"].map(|name| {
        read_image(desk.path(name), &Default::default())
            .unwrap()
            .image
    });
    assert!(straight == again && desk.is_png("turn.png"));
    assert_eq!(
        [straight.get([34, 22, 15]), straight.get([22, 34, 15])],
        [Some(100.0), Some(0.0)]
    );
}

#[test]
fn grey_values_go_onto_a_mesh() {
    let desk = desk_with_scan();
    let probes = [[21.5, 21.5, 21.75], [1.0, 1.0, 1.0], [-9.0, 0.0, 0.0]];
    desk.save(
        "probes.vtu",
        &Mesh::from_points(probes.map(Point::from).to_vec()).unwrap(),
    );
    let report = desk.report("map --from scan.nii.gz --to probes.vtu -o grey.vtu --field grey --picture grey.png --width 300");
    let mapped = desk.load("grey.vtu");
    let grey = values(&mapped, "grey");
    assert!(grey[..2] == [100.0, 0.0] && grey[2].is_nan() && report["unmapped"] == 1);
}
