//! Each reason for `reliable: false`.

use std::f64::consts::TAU;

use meshwright_mesh_core::{ElementType, Mesh, Point, Transform, Vector};
use meshwright_register::{Doubt, RegisterOptions, register};
use meshwright_testkit::{ScanPair, block, part, seeded, sphere, torus};
use serde_json::json;

use crate::cases::*;

fn doubt(case: &Case, settings: serde_json::Value) -> Option<Doubt> {
    let fit = case.fit(&options(settings));
    assert_eq!(fit.reliable, fit.reason.is_none());
    fit.reason
}

/// A ring with five lobes, and a bump of this height on one of them.
fn star(divisions: usize, bump: f64) -> Mesh {
    warped(torus(divisions), |p| {
        let lobe = (5.0 * p.y.atan2(p.x)).cos();
        let near = (1.0 - (p - Point::new(1.0, 0.0, 0.35)).norm_squared() / 0.09).max(0.0);
        let radial = 1.0 + 0.12 * lobe;
        Point::new(p.x * radial, p.y * radial, p.z + 0.1 * lobe + bump * near) * 40.0
    })
}

#[test]
fn a_sliver_of_overlap_is_too_little() {
    let surface = part(20);
    let halves = [1.0, -1.0].map(|sign| cropped(&surface, |p| sign * p.x > -2.0));
    let case = Case::new(&halves[0], &halves[1], Transform::identity());
    let settings = json!({"method": "icp", "max_distance": 0.5});
    assert_eq!(doubt(&case, settings), Some(Doubt::LowOverlap));
}

#[test]
fn inputs_that_never_meet_have_no_overlap_and_a_finite_score() {
    let case = Case::of_points(shift([1000.0, 0.0, 0.0]));
    let fit = case.fit(&options(json!({"method": "icp", "max_distance": 1})));
    assert_eq!((fit.reason, fit.overlap), (Some(Doubt::LowOverlap), 0.0));
    assert!((880.0..1000.0).contains(&fit.rms) && !fit.converged);
}

#[test]
fn a_warped_copy_has_a_high_residual_unless_that_is_expected() {
    let bent = warped(part(20), |p| p + Vector::z() * 2.0 * (p.x / 9.0).sin());
    let case = Case::new(&part(20), &bent, any_pose(1));
    assert_eq!(doubt(&case, json!({})), Some(Doubt::HighResidual));
    case.solve(&options(json!({"noise": 1.0})), 1e-2);
}

#[test]
fn planes_cylinders_spheres_and_rings_leave_a_direction_free() {
    let plane = block(ElementType::Tri3, [48, 4, 1], [TAU, 3.0, 0.0]);
    let cylinder = warped(plane.clone(), |p| Point::new(p.x.cos(), p.x.sin(), p.y));
    for (index, shape) in [plane, cylinder, sphere(8), torus(16)].iter().enumerate() {
        let small_move = shift([0.01; 3]) * turn_degrees([1.0, 2.0, 3.0]);
        let scans = [1, 2].map(|seed| samples(shape, 1000, seed));
        for (fixed, moving, method) in [(shape, shape, "icp"), (&scans[0], &scans[1], "auto")] {
            let found = doubt(
                &Case::new(fixed, moving, small_move),
                json!({"method": method}),
            );
            assert_eq!(found, Some(Doubt::FreeDirection), "{index} {method}");
        }
    }
}

#[test]
fn points_on_a_line_are_not_trusted() {
    let line = cloud((0..50).map(|i| Point::new(i.into(), 0.0, 0.0)).collect());
    for method in ["auto", "icp", "powell"] {
        assert!(doubt(&Case::new(&line, &line, nudge()), json!({"method": method})).is_some());
    }
}

#[test]
fn bounds_can_hold_a_free_direction() {
    let case = Case::new(&sphere(8), &sphere(8), shift([0.1, 0.0, -0.05]));
    let still = json!({"rotation_degrees": [[0, 0], [0, 0], [0, 0]]});
    case.solve(&options(json!({"method": "icp", "bounds": still})), 1e-9);
}

#[test]
fn a_symmetric_part_has_a_rival_pose() {
    let brick = block(ElementType::Hex8, [3, 2, 1], [70.0, 40.0, 25.0]);
    let scan = samples(&brick, 5000, 1);
    for (a, b) in [
        (&brick, &brick),
        (&brick, &scan),
        (&star(20, 0.0), &star(33, 0.0)),
    ] {
        let case = Case::new(a, b, any_pose(1));
        assert_eq!(doubt(&case, json!({})), Some(Doubt::RivalPose));
    }
}

#[test]
fn a_starting_pose_settles_a_symmetry_with_a_warning() {
    let case = Case::new(&star(20, 0.0), &star(33, 0.0), any_pose(1));
    let start = nudge() * case.fixed_from_moving;
    let fit = case.solve(&options(json!({"initial": start})), 1e-3);
    assert!(fit.warnings[0].contains("nearest to the starting"));
    let halfway = turn_degrees([0.0, 0.0, 36.0]) * case.fixed_from_moving;
    assert_eq!(
        doubt(&case, json!({"initial": halfway})),
        Some(Doubt::RivalPose)
    );
}

#[test]
fn one_small_feature_decides_between_nearly_symmetric_poses() {
    let scan = cloud(ScanPair::new(&star(50, 0.1), 1.0, &mut seeded(1)).fixed);
    for (seed, other) in [(1, star(41, 0.1)), (2, scan)] {
        Case::new(&star(24, 0.1), &other, any_pose(seed)).solve(&RegisterOptions::default(), 1e-3);
    }
}

#[test]
fn a_local_method_on_the_wrong_lobe_is_not_trusted() {
    let case = Case::new(
        &star(24, 0.1),
        &star(41, 0.1),
        turn_degrees([0.0, 0.0, 70.0]),
    );
    assert_eq!(
        doubt(&case, json!({"method": "icp"})),
        Some(Doubt::RivalPose)
    );
}

#[test]
fn halves_of_a_symmetric_part_are_not_trusted_for_being_alike() {
    let brick = block(ElementType::Hex8, [1; 3], [70.0, 40.0, 4.0]);
    let pair = ScanPair::new(&brick, 0.5, &mut seeded(1));
    let fit = register(&pair.fixed, &pair.moving, &RegisterOptions::default()).unwrap();
    assert!(!fit.reliable);
}

#[test]
fn unrelated_shapes_are_never_trusted() {
    let ring = warped(torus(20), |p| p * 35.0);
    let shapes = [part(20), bracket(ElementType::Hex8, 2), star(20, 0.1), ring];
    let scans = [0, 1, 2, 3].map(|index| samples(&shapes[index], 1500, 1));
    for (index, (fixed, moving, model)) in [
        (&shapes[0], &scans[1], "rigid"),
        (&shapes[1], &shapes[2], "rigid"),
        (&scans[2], &scans[3], "similarity"),
        (&scans[3], &scans[0], "affine"),
    ]
    .into_iter()
    .enumerate()
    {
        assert!(
            !register(fixed, moving, &options(json!({"model": model})))
                .unwrap()
                .reliable,
            "{index}"
        );
    }
}
