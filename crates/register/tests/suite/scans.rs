//! The search, on point sets in any pose.

use meshwright_mesh_core::{ElementType, Transform};
use meshwright_register::{Model, RegisterOptions, Target, register};
use meshwright_testkit::{ScanPair, part, seeded};
use nalgebra::Matrix3;
use serde_json::json;

use crate::cases::*;

#[test]
fn noisy_scans_that_overlap_in_part_align_from_any_pose() {
    for (seed, shared) in [(1, 1.0), (2, 0.7), (3, 0.5), (4, 0.3)] {
        let pair = ScanPair::new(&part(40), shared, &mut seeded(seed));
        let fit = register(&pair.fixed, &pair.moving, &RegisterOptions::default()).unwrap();
        let error = pair.error(&fit.fixed_from_moving);
        assert!(error < 1e-3, "{shared}: {error}");
        assert!(fit.reliable && fit.converged, "{shared}: {:?}", fit.reason);
        assert!((fit.overlap - shared).abs() < 0.05, "{}", fit.overlap);
    }
}

#[test]
fn a_small_piece_finds_its_place_on_either_side() {
    let whole = part(40);
    let piece = samples(&cropped(&whole, |p| p.x > 28.0), 2000, 1);
    let whole = samples(&whole, 10_000, 2);
    Case::new(&whole, &piece, any_pose(1)).solve(&RegisterOptions::default(), 2e-3);
    Case::new(&piece, &whole, any_pose(2)).solve(&RegisterOptions::default(), 1e-2);
}

#[test]
fn a_scaled_copy_is_recovered_in_any_pose() {
    for (seed, scale) in [(1, 0.5), (2, 25.4), (3, 1000.0)] {
        let case = Case::of_points(any_pose(seed) * scaling(scale));
        let fit = case.solve(&options(json!({"model": "similarity"})), 1e-9);
        let found = fit.fixed_from_moving.linear().determinant().cbrt();
        assert!((found * scale - 1.0).abs() < 1e-9, "{found}");
    }
}

#[test]
fn a_scaled_scan_is_recovered_from_a_partial_overlap() {
    let pair = ScanPair::new(&part(40), 0.7, &mut seeded(5));
    let fixed_from_moving = pair.fixed_from_moving * scaling(1.0 / 25.4);
    let moving = warped(cloud(pair.moving), |p| p * 25.4);
    let case = Case {
        fixed: cloud(pair.fixed),
        moving,
        fixed_from_moving,
    };
    case.solve(&options(json!({"model": "similarity"})), 2e-3);
}

#[test]
fn a_sheared_copy_is_recovered_in_any_pose() {
    let shear = linear(Matrix3::new(1.3, 0.4, 0.1, 0.0, 0.8, 0.3, 0.1, 0.0, 1.1));
    let affine = options(json!({"model": "affine"}));
    Case::of_points(any_pose(1) * shear).solve(&affine, 1e-9);
    let solid = bracket(ElementType::Hex8, 1);
    Case::new(&solid, &solid, any_pose(2) * shear * scaling(25.4)).solve(&affine, 1e-9);
}

#[test]
fn a_mirror_image_is_neither_mirrored_back_nor_trusted() {
    let mirror = linear(Matrix3::from_diagonal(&[-1.0, 1.0, 1.0].into()));
    let case = Case::of_points(any_pose(1) * mirror);
    for model in [Model::Rigid, Model::Similarity] {
        let fit = case.fit(&options(json!({"model": model})));
        assert!(!fit.fixed_from_moving.mirrors() && !fit.reliable);
    }
}

#[test]
fn a_rigid_fit_of_a_scaled_copy_stays_rigid_and_is_not_trusted() {
    let fit = Case::on_surface(any_pose(1) * scaling(1.1)).fit(&RegisterOptions::default());
    let linear = fit.fixed_from_moving.linear();
    assert!((linear * linear.transpose() - Matrix3::identity()).norm() < 1e-12);
    assert!(!fit.reliable);
}

#[test]
fn a_prepared_target_gives_what_the_one_call_does() {
    let target = Target::new(&Case::on_surface(Transform::identity()).fixed).unwrap();
    for (seed, settings) in [(1, json!({})), (2, json!({"decimation": 0.5}))] {
        let (case, options) = (Case::on_surface(any_pose(seed)), options(settings));
        let again = target.register(&case.moving, &options).unwrap();
        assert_eq!(again, case.solve(&options, 1e-9));
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let pair = ScanPair::new(&part(40), 0.5, &mut seeded(1));
    let (near, solid) = (Case::on_surface(nudge()), bracket(ElementType::Tet4, 1));
    let remeshed = Case::new(&solid, &bracket(ElementType::Hex8, 3), any_pose(1));
    let swarm = json!({"method": "particle-swarm", "optimizer": {"max_evaluations": 150}});
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(|| {
            [
                register(&pair.fixed, &pair.moving, &RegisterOptions::default()).unwrap(),
                remeshed.fit(&RegisterOptions::default()),
                near.fit(&options(json!({"method": "icp", "model": "affine"}))),
                near.fit(&options(swarm.clone())),
            ]
        })
    });
    assert!(one == five);
}
