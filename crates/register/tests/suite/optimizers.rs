use std::sync::{
    Arc,
    atomic::{AtomicU32, Ordering},
};

use meshwright_mesh_core::{Point, Transform};
use meshwright_register::{Metric, Model};
use meshwright_testkit::{part, pose_error};
use serde_json::json;

use crate::cases::*;

pub(crate) const LOCAL: [&str; 3] = ["nelder-mead", "powell", "lbfgs"];
pub(crate) const GLOBAL: [&str; 5] = [
    "direct",
    "direct-l",
    "differential-evolution",
    "particle-swarm",
    "grid",
];

/// The mean squared error of four landmarks.
fn landmark_cost(right: Transform) -> impl Fn(&Transform) -> f64 {
    let corners = [[50, 0, 0], [0, 50, 0], [0, 0, 50], [-30, -30, -30]];
    let corners = corners.map(|corner| Point::from(corner.map(f64::from)));
    move |found| pose_error(found, &right, &corners).powi(2)
}

#[test]
fn each_local_method_recovers_each_model() {
    for model in MODELS {
        let case = Case::of_points(nudge() * distortion(model));
        for method in LOCAL {
            let settings =
                json!({"model": model, "method": method, "optimizer": {"max_points": 100}});
            assert!(case.solve(&options(settings), 1e-4).converged, "{method}");
        }
    }
}

#[test]
fn each_global_method_recovers_a_pose_that_no_local_one_does() {
    let case = Case::of_points(shift([90.0, -40.0, 60.0]) * turn_degrees([160.0, 30.0, -110.0]));
    let settings = |method| options(json!({"method": method, "optimizer": {"max_points": 200}}));
    assert!(case.error(&case.fit(&settings("powell"))) > 0.1);
    for method in GLOBAL {
        case.solve(&settings(method), 1e-4);
    }
}

#[test]
fn each_global_method_recovers_a_scale_and_a_shear() {
    for model in [Model::Similarity, Model::Affine] {
        let case = Case::of_points(turn_degrees([20.0, -25.0, 35.0]) * distortion(model));
        for method in GLOBAL {
            let settings = json!({
                "model": model,
                "method": method,
                "bounds": {"rotation_degrees": [[-60, 60], [-60, 60], [-60, 60]]},
                "optimizer": {"max_points": 100}, });
            case.solve(&options(settings), 1e-3);
        }
    }
}

#[test]
fn each_metric_leads_to_the_pose() {
    let case = Case::new(&part(12), &part(12), nudge());
    for metric in ["mean-squared", "symmetric", "hausdorff"] {
        let budget = json!({"max_points": 60, "max_evaluations": 1500});
        let settings = json!({"method": "nelder-mead", "metric": metric, "optimizer": budget});
        case.solve(&options(settings), 1e-4);
    }
}

#[test]
fn the_callers_metric_is_given_whole_transforms_and_the_budget_is_kept() {
    let case = Case::of_few_points(any_pose(1));
    for method in LOCAL.into_iter().chain(GLOBAL) {
        for budget in [1, 37, 6000] {
            let calls = Arc::new(AtomicU32::new(0));
            let (counter, cost) = (calls.clone(), landmark_cost(case.fixed_from_moving));
            let mut options = options(json!({
                "method": method,
                "initial": nudge() * case.fixed_from_moving,
                "optimizer": {"max_evaluations": budget},
            }));
            options.metric = Some(Metric::custom(move |found| {
                counter.fetch_add(1, Ordering::Relaxed);
                cost(found)
            }));
            let fit = case.fit(&options);
            assert_eq!(fit.evaluations, calls.load(Ordering::Relaxed), "{method}");
            assert!(fit.evaluations <= budget, "{method}");
            assert_eq!(case.error(&fit) < 1e-5, budget == 6000, "{method} {budget}");
            assert!(budget == 6000 || !fit.converged, "{method} {budget}");
        }
    }
}

#[test]
fn global_methods_find_the_minimum_without_polishing() {
    let case = Case::of_few_points(turn_degrees([70.0, 20.0, -100.0]));
    // The grid has five steps along each parameter.
    for (method, tolerance) in GLOBAL.into_iter().zip([1e-2, 1e-2, 1e-3, 2e-2, 0.2]) {
        let mut options = options(json!({"method": method, "optimizer": {"polish": false}}));
        options.metric = Some(Metric::custom(landmark_cost(case.fixed_from_moving)));
        let error = case.error(&case.fit(&options));
        assert!(error < tolerance, "{method}: {error}");
    }
}

#[test]
fn a_metric_that_is_not_a_number_counts_as_the_worst() {
    let case = Case::of_few_points(nudge());
    for method in LOCAL.into_iter().chain(GLOBAL) {
        let mut options =
            options(json!({"method": method, "optimizer": {"max_evaluations": 4000}}));
        options.metric = Some(Metric::custom(|_| f64::NAN));
        let fit = case.fit(&options);
        assert!(!fit.converged && !fit.reliable, "{method}");

        let cost = landmark_cost(case.fixed_from_moving);
        options.metric = Some(Metric::custom(move |found| {
            Some(cost(found)).filter(|&c| c < 400.0).unwrap_or(f64::NAN)
        }));
        case.solve(&options, 1e-4);
    }
}
