use meshwright_mesh_core::{Point, Transform, Vector};
use meshwright_register::Model;
use meshwright_testkit::part;
use serde_json::json;

use crate::cases::*;

#[test]
fn every_model_is_recovered_with_every_metric() {
    for model in MODELS {
        for metric in ["point-to-point", "point-to-plane", "generalized"] {
            for (method, pose) in [("icp", nudge()), ("auto", any_pose(1))] {
                let settings = json!({"model": model, "method": method, "metric": metric});
                let fit = Case::of_points(pose * distortion(model)).solve(&options(settings), 1e-9);
                assert!(fit.converged && fit.iterations > 0 && fit.warnings.is_empty());
            }
        }
    }
}

#[test]
fn it_finishes_against_the_faces_and_not_their_nodes() {
    for metric in ["point-to-plane", "generalized"] {
        let icp = options(json!({"method": "icp", "metric": metric}));
        let fit = Case::on_surface(nudge()).solve(&icp, 1e-9);
        assert!(fit.rms < 1e-7 && fit.overlap == 1.0);
    }
}

#[test]
fn kernels_and_trimming_resist_points_that_least_squares_follows() {
    let surface = part(12);
    let lifted = warped(samples(&surface, 1500, 1), |p| {
        p + Vector::z() * if p.x > 42.0 { 0.5 } else { 0.0 }
    });
    let case = Case::new(&surface, &lifted, nudge());
    let error = |icp| case.error(&case.fit(&options(json!({"method": "icp", "icp": icp}))));
    let plain = error(json!({"kernel": "squared"}));
    assert!(plain > 3e-4, "{plain}");
    for kernel in ["huber", "cauchy", "geman-mcclure", "tukey"] {
        let robust = error(json!({"kernel": kernel, "kernel_scale": 0.1}));
        assert!(robust < 0.6 * plain, "{kernel}: {robust} beside {plain}");
    }
    assert!(error(json!({"kernel": "squared", "trim": 0.3})) < 1e-6);
}

#[test]
fn the_starting_transform_is_honoured() {
    let mut case = Case::on_surface(any_pose(4) * turn_degrees([180.0, 0.0, 0.0]));
    let start = nudge() * case.fixed_from_moving;
    for method in ["icp", "powell", "auto"] {
        case.solve(&options(json!({"method": method, "initial": start})), 1e-4);
    }
    let only_scored = json!({"method": "icp", "initial": start, "icp": {"max_iterations": 0}});
    let fit = case.fit(&options(only_scored));
    assert_eq!((fit.fixed_from_moving, fit.iterations), (start, 0));
    assert!(!fit.reliable && !fit.converged);

    // A rigid fit keeps the change of units in its start.
    case = Case::on_surface(nudge() * scaling(25.4));
    case.solve(&options(json!({"initial": scaling(1.0 / 25.4)})), 1e-9);
}

#[test]
fn a_wrong_local_minimum_is_not_trusted() {
    for angles in [[180.0, 0.0, 0.0], [0.0, 0.0, 170.0], [0.0, 180.0, 40.0]] {
        let case = Case::on_surface(turn_degrees(angles));
        let fit = case.fit(&options(json!({"method": "icp"})));
        assert!(case.error(&fit) > 0.1 && !fit.reliable);
    }
}

#[test]
fn running_out_of_iterations_is_reported() {
    let hurried = options(json!({"method": "icp", "icp": {"max_iterations": 2}}));
    let fit = Case::on_surface(nudge()).fit(&hurried);
    assert_eq!((fit.iterations, fit.converged), (2, false));
    assert!(fit.warnings[0].contains("before it converged"));
}

#[test]
fn tight_limits_on_icp_do_not_hinder_the_search() {
    let tight = options(json!({"max_distance": 0.05, "icp": {"max_iterations": 8}}));
    let fit = Case::on_surface(any_pose(3)).solve(&tight, 1e-9);
    assert!(fit.converged && fit.iterations <= 8);
}

#[test]
fn a_distant_start_does_not_collapse_the_moving_side() {
    let case = Case::on_surface(shift([400.0, 0.0, 0.0]) * turn_degrees([90.0, 0.0, 120.0]));
    for model in [Model::Similarity, Model::Affine] {
        for method in ["icp", "nelder-mead"] {
            let budget = json!({"max_evaluations": 1500, "max_points": 48});
            let settings = json!({"method": method, "model": model, "optimizer": budget});
            let fit = case.fit(&options(settings));
            let stretches = fit.fixed_from_moving.linear().singular_values();
            assert!(stretches.min() > 0.2, "{model:?} {method}: {stretches}");
        }
    }
}

#[test]
fn the_score_is_of_all_points_whatever_the_decimation() {
    let surface = part(12);
    let scan = samples(&cropped(&surface, |p| p.x > -20.0), 3000, 2);
    let case = Case::new(&scan, &samples(&surface, 2000, 1), nudge());
    for mut settings in [json!({"decimation": 0.5}), json!({"voxel": 2.5})] {
        (settings["method"], settings["max_distance"]) = (json!("icp"), json!(4.0));
        let fit = case.fit(&options(settings));
        assert!(case.error(&fit) < 5e-3, "{}", case.error(&fit));
        let nearest = |p: &Point| {
            let squares = scan.nodes().iter().map(|q| (p - q).norm_squared());
            squares.fold(f64::INFINITY, f64::min)
        };
        let squares: Vec<f64> = (fit.moved.iter().map(nearest).filter(|&d| d <= 16.0)).collect();
        let rms = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
        assert_eq!(fit.overlap, squares.len() as f64 / 2000.0);
        assert!((fit.rms - rms).abs() < 1e-6 * rms && fit.overlap < 0.9);
    }
}

#[test]
fn decimation_follows_its_seed_which_is_zero_by_default() {
    let surface = part(12);
    let case = Case::new(
        &samples(&surface, 3000, 2),
        &samples(&surface, 3000, 1),
        nudge(),
    );
    let pose = |settings| -> Transform { case.fit(&options(settings)).fixed_from_moving };
    let [zero, one] =
        [0, 1].map(|seed| pose(json!({"method": "icp", "decimation": 0.4, "seed": seed})));
    assert_eq!(zero, pose(json!({"method": "icp", "decimation": 0.4})));
    assert_ne!(zero, one);
}
