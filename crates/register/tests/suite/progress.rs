use std::{
    ops::ControlFlow,
    sync::{Arc, Mutex},
};

use meshwright_mesh_core::Progress;
use meshwright_register::{Error, Registration, register};
use serde_json::json;

use crate::{
    cases::*,
    optimizers::{GLOBAL, LOCAL},
};

/// The outcome when the callback cancels at its call number `last`, and the cost in each call.
fn watch(method: &str, last: usize) -> (Result<Registration, Error>, Vec<Option<f64>>) {
    let costs = Arc::new(Mutex::new(Vec::new()));
    let heard = costs.clone();
    let budget = json!({"max_points": 20, "max_evaluations": 600});
    let mut options = options(json!({"method": method, "optimizer": budget}));
    options.progress = Progress::new(move |step| {
        assert!(step.done <= step.total, "{}", step.stage);
        let mut costs = heard.lock().unwrap();
        costs.push(step.cost);
        if costs.len() == last {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    });
    let case = Case::of_few_points(nudge());
    let outcome = register(&case.fixed, &case.moving, &options);
    (outcome, costs.lock().unwrap().clone())
}

#[test]
fn each_iteration_is_reported_with_its_cost() {
    for method in ["icp"].into_iter().chain(LOCAL).chain(GLOBAL) {
        let (fit, costs) = watch(method, usize::MAX);
        let costs: Vec<f64> = costs.into_iter().flatten().collect();
        assert_eq!(costs.len(), fit.unwrap().iterations as usize, "{method}");
        assert!(costs[costs.len() - 1] < costs[0], "{method}");
    }
}

#[test]
fn every_method_stops_at_once_when_cancelled() {
    for method in ["auto", "icp"].into_iter().chain(LOCAL).chain(GLOBAL) {
        let calls = watch(method, usize::MAX).1.len();
        for last in [1, 3, calls / 2, calls] {
            let (outcome, heard) = watch(method, last);
            assert!(
                matches!(outcome, Err(Error::Cancelled(_))),
                "{method} {last}"
            );
            assert_eq!(heard.len(), last, "{method}");
        }
    }
}
