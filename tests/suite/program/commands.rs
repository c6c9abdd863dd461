use std::fs;

use meshwright::{
    mesh_core::{merge, transform},
    prelude::*,
};
use meshwright_testkit::{block, random_pose, seeded, sphere};
use serde_json::json;

use super::*;

fn brick() -> Mesh {
    block(ElementType::Hex8, [2, 2, 2], [1.0, 2.0, 3.0])
}

#[test]
fn info_counts_and_measures_a_solid() {
    let desk = Desk::new();
    desk.save("brick.vtu", &with_linear_field(brick()));
    let report = desk.report("info brick.vtu");
    let expected = json!({
        "nodes": 27, "elements": 8, "element_types": {"hex8": 8}, "closed": true, "components": 1,
        "bounds": {"min": [0.0, 0.0, 0.0], "max": [1.0, 2.0, 3.0]},
        "node_fields": {"linear": 1}, "element_fields": {},
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&report[name], value, "{name}");
    }
    assert!((number(&report["area"]) - 22.0).abs() < 1e-12);
    assert!((number(&report["volume"]) - 6.0).abs() < 1e-12);
    assert!(text(&desk.run("info brick.vtu").stdout).contains("hex8 (8)"));
}

#[test]
fn an_open_surface_has_no_volume() {
    let desk = Desk::new();
    desk.save(
        "sheet.obj",
        &block(ElementType::Tri3, [2, 2, 1], [1.0, 2.0, 0.0]),
    );
    let report = desk.report("info sheet.obj");
    assert_eq!(
        (&report["volume"], &report["closed"]),
        (&json!(null), &json!(false))
    );
}

#[test]
fn convert_says_what_a_format_cannot_hold() {
    let desk = Desk::new();
    let report = desk.report("convert result.vtu -o part.STL --ascii");
    assert!(report["warnings"].to_string().contains("stress"));
    assert!(
        fs::read(desk.path("part.STL"))
            .unwrap()
            .starts_with(b"solid")
    );
    let quiet = desk.run("convert result.vtu -o part.stl --quiet");
    assert!(quiet.status.success() && quiet.stdout.is_empty() && quiet.stderr.is_empty());

    desk.save("brick.inp", &brick());
    assert_eq!(
        desk.report("convert brick.inp -o skin.vtk --surface")["elements"],
        24
    );
}

#[test]
fn clean_reports_what_changed_and_keeps_a_solids_inside() {
    let desk = Desk::new();
    let twice = merge(&[&brick(), &brick()], &Default::default())
        .unwrap()
        .mesh;
    desk.save("twice.vtu", &twice);
    let report = desk.report("clean twice.vtu -o once.vtu --tolerance 1e-6");
    let counts =
        ["merged_nodes", "removed_elements", "changed_elements"].map(|name| number(&report[name]));
    assert_eq!(counts, [27.0, 8.0, 0.0]);
    assert_eq!(desk.load("once.vtu"), brick());
}

#[test]
fn bbox_and_align_find_a_crooked_brick() {
    let desk = Desk::new();
    desk.save(
        "brick.vtu",
        &transform(&brick(), &random_pose(&mut seeded(1), 50.0)).unwrap(),
    );
    let report = desk.report("bbox brick.vtu --picture box.png --width 300");
    assert!((number(&report["volume"]) - 6.0).abs() < 1e-9);
    assert!((6.0 - 1e-5..=6.0 + 1e-9).contains(&number(&report["lower_bound"])));
    assert_eq!(parsed::<Vec<Point>>(&report["corners"]).len(), 8);

    let report = desk.report("align brick.vtu -o straight.vtu --axis-order 1,2,0 --center -1,0,0 --picture turn.png --width 300");
    let bounds = desk.load("straight.vtu").bounds().unwrap();
    assert!((bounds.max - Point::new(0.5, 0.5, 1.0)).norm() < 1e-9);
    assert!((parsed::<Vector>(&report["extents"]) - Vector::new(3.0, 1.0, 2.0)).norm() < 1e-9);
    assert!(desk.is_png("box.png") && desk.is_png("turn.png"));
}

#[test]
fn transform_applies_a_matrix_its_inverse_and_a_mirror() {
    let desk = Desk::new();
    desk.save("brick.vtu", &brick());
    fs::write(
        desk.path("pose.txt"),
        "0 -1 0 5\n1 0 0 0\n0 0 1 0\n0 0 0 1\n",
    )
    .unwrap();
    desk.report("transform brick.vtu -o moved.vtu --matrix pose.txt");
    assert_eq!(
        desk.load("moved.vtu").bounds().unwrap().min,
        Point::new(3.0, 0.0, 0.0)
    );
    desk.report("transform moved.vtu -o back.vtu --matrix pose.txt --invert");
    assert_eq!(desk.load("back.vtu").nodes(), brick().nodes());

    desk.report("transform brick.vtu -o mirrored.vtu --mirror z=-1");
    let report = desk.report("info mirrored.vtu");
    assert_eq!(
        (&report["bounds"]["min"][2], &report["inverted_elements"]),
        (&json!(-5.0), &json!(0))
    );
}

#[test]
fn compare_measures_the_gap_between_two_spheres() {
    let desk = Desk::new();
    let inner = sphere(8).nodes().iter().map(|node| node * 0.75).collect();
    desk.save("outer.vtu", &sphere(24));
    desk.save("inner.vtu", &sphere(8).with_nodes(inner).unwrap());
    let report =
        desk.report("compare outer.vtu inner.vtu -o gap.vtu --picture gap.png --width 300");
    for figure in ["max", "mean", "rms", "p95", "hausdorff"] {
        assert!((number(&report[figure]) - 0.25).abs() < 0.01, "{figure}");
    }
    let gap = desk.load("gap.vtu");
    assert!(
        values(&gap, "deviation")
            .iter()
            .all(|gap| (gap + 0.25).abs() < 0.01)
    );
    assert!(desk.is_png("gap.png"));
}

#[test]
fn map_interpolates_in_a_solid_and_leaves_far_nodes_as_nan() {
    let desk = Desk::new();
    desk.save("brick.vtu", &with_linear_field(brick()));
    fs::write(desk.path("probes.csv"), "x,y,z\n0.25,0.5,2\n9,9,9\n").unwrap();
    let report = desk.report("map --from brick.vtu --to probes.csv -o out.vtu --max-distance 1");
    assert_eq!(
        (&report["mapped"], &report["unmapped"]),
        (&json!(1), &json!(1))
    );
    assert_eq!(
        (&report["mode"], &report["alignment"]),
        (&json!("volume"), &json!(null))
    );
    assert!(report["timings"]["index"].is_f64() && report["timings"]["search"].is_f64());
    let mapped = desk.load("out.vtu");
    let found = values(&mapped, "linear");
    assert!((found[0] - 1.0).abs() < 1e-12 && found[1].is_nan());
    desk.refuses(
        1,
        "map --from brick.vtu --to scan.ply -o no.vtu --max-distance 1",
        &["align", "units"],
    );
}

#[test]
fn every_command_has_an_example_and_completions() {
    let desk = Desk::new();
    let script = desk.run("completions bash");
    let commands = "map register compare align transform info bbox clean convert view completions";
    for command in commands.split(' ') {
        let help = desk.run(&format!("{command} --help"));
        assert!(
            text(&help.stdout).contains(&format!("\n  meshwright {command} ")),
            "{command}"
        );
        assert!(
            text(&script.stdout).contains(&format!("meshwright,{command})")),
            "{command}"
        );
    }
}
