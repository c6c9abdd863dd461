use std::fs;

use meshwright::{io::read_transform, mesh_core::transform, prelude::*};
use meshwright_testkit::{part, pose_error, random_pose, seeded, sphere, subdivide};

use super::*;

const MAIN_JOB: &str = "map --from result.vtu --to scan.ply --align";

#[test]
fn the_main_job_carries_values_and_turns_marked_vectors() {
    let desk = Desk::new();
    let (mut source, pose) = (
        with_linear_field(part(12)),
        random_pose(&mut seeded(2), 500.0),
    );
    let up = source
        .nodes()
        .iter()
        .flat_map(|_| [0.0, 0.0, 1.0])
        .collect();
    let up = Field::new("up", FieldKind::Plain, 3, up).unwrap();
    source.insert_field(Location::Node, up).unwrap();
    let fine = subdivide(&part(12));
    let target = transform(&fine, &pose).unwrap();
    desk.save("a.vtu", &source);
    desk.save("b.vtu", &target);

    let report = desk.report(
        "map --from a.vtu --to b.vtu --align -o out.vtu --vector up --picture out.png --width 300",
    );
    assert_eq!(report["alignment"]["reliable"], true);
    let mapped = desk.load("out.vtu");
    assert_eq!(
        (mapped.nodes(), mapped.elements()),
        (target.nodes(), target.elements())
    );
    let right = linear(&fine);
    assert!(largest_error(values(&mapped, "linear"), &right) < 1e-6 * range(&right));
    let turned = pose.linear() * Vector::z();
    assert!(largest_error(&values(&mapped, "up")[..3], turned.as_slice()) < 1e-6);
    assert!(desk.is_png("out.png"));

    desk.save_matrix("pose.txt", &pose.inverse());
    let unmarked = desk.report("map --from a.vtu --to b.vtu --matrix pose.txt -o out.vtu");
    assert!(unmarked["warnings"].to_string().contains("up"));
    assert!(largest_error(values(&desk.load("out.vtu"), "linear"), &right) < 1e-9 * range(&right));
}

#[test]
fn the_main_job_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::new();
    let [one, two, eight] = [1, 2, 8].map(|threads| {
        desk.report(&format!("{MAIN_JOB} -o out.vtu --threads {threads}"));
        fs::read(desk.path("out.vtu")).unwrap()
    });
    assert!(one == two && one == eight);
}

#[test]
fn the_main_job_gives_the_same_answers_with_baseline_instructions_and_any_index() {
    let desk = Desk::new();
    desk.report(&format!("{MAIN_JOB} -o fast.vtu"));
    let fast = desk.load("fast.vtu");
    for index in ["bvh", "octree"] {
        let mut plain = desk.command(&format!("{MAIN_JOB} -o plain.vtu --quiet --index {index}"));
        assert!(
            plain
                .env("MESHWRIGHT_SIMD", "baseline")
                .status()
                .unwrap()
                .success()
        );
        let plain = desk.load("plain.vtu");
        for name in ["stress", "displacement", "map_distance"] {
            let right = values(&fast, name);
            assert!(
                largest_error(values(&plain, name), right) <= 1e-9 * range(right),
                "{name}"
            );
        }
    }
}

#[test]
fn register_saves_the_matrix_and_the_moved_mesh() {
    let desk = Desk::new();
    let pose = random_pose(&mut seeded(3), 100.0);
    let inches = Transform::from_parts(pose.linear() / 25.4, *pose.translation()).unwrap();
    let moving = transform(&part(12), &inches).unwrap();
    desk.save("a.vtu", &part(12));
    desk.save("b.vtu", &moving);
    let job = "register --fixed a.vtu --moving b.vtu";
    let report = desk.report(&format!("{job} --transform similarity -o on.vtu --save-matrix pose.txt --picture fit.png --width 300"));
    let found: Transform = parsed(&report["matrix"]);
    assert_eq!(found, read_transform(desk.path("pose.txt")).unwrap());
    assert!(pose_error(&found, &inches.inverse(), moving.nodes()) < 1e-6);
    assert!(largest_error(&linear(&desk.load("on.vtu")), &linear(&part(12))) < 1e-5);
    assert!(number(&report["overlap"]) > 0.99 && desk.is_png("fit.png"));

    let refined = desk.run(&format!(
        "{job} --method icp --initial pose.txt --verbose --set icp.kernel=tukey"
    ));
    assert!(refined.status.success() && text(&refined.stderr).contains("iteration"));
}

#[test]
fn an_alignment_that_cannot_be_trusted_writes_nothing_unless_forced() {
    let desk = Desk::new();
    desk.save("ball.vtu", &with_linear_field(sphere(8)));
    desk.save("other.vtu", &sphere(10));
    for job in [
        "register --fixed ball.vtu --moving other.vtu",
        "map --from ball.vtu --to other.vtu --align",
        "compare ball.vtu other.vtu --align",
    ] {
        let report = desk.report_with(3, &format!("{job} -o out.vtu"));
        let fit = report.get("alignment").unwrap_or(&report);
        assert!(
            fit["reliable"] == false && fit["reason"].is_string(),
            "{job}"
        );
        assert!(!desk.path("out.vtu").exists(), "{job}");
        desk.report_with(3, &format!("{job} -o out.vtu --force"));
        fs::remove_file(desk.path("out.vtu")).unwrap();
    }
}
