use meshwright_mesh_core::Vector;
use nalgebra::{Matrix3, Rotation3};
use serde_json::json;

use crate::{
    cases::*,
    optimizers::{GLOBAL, LOCAL},
};

fn methods() -> impl Iterator<Item = &'static str> {
    ["auto", "icp"].into_iter().chain(LOCAL).chain(GLOBAL)
}

#[test]
fn every_method_stops_at_a_bound_that_excludes_the_answer() {
    let case = Case::on_surface(turn_degrees([0.0, 0.0, -10.0]));
    for method in methods() {
        let fit = case.fit(&options(json!({
            "method": method,
            "bounds": {"rotation_degrees": [[0, 0], [0, 0], [-5, 7]]},
            "optimizer": {"max_points": 100, "max_evaluations": 2000},
        })));
        let turn = Rotation3::from_matrix_unchecked(*fit.fixed_from_moving.linear());
        let (x, y, z) = turn.euler_angles();
        let z = z.to_degrees();
        assert!(x.abs() + y.abs() < 1e-12, "{method}");
        assert!((6.9..7.0 + 1e-9).contains(&z), "{method}: {z}");
        assert!(!fit.reliable, "{method}");
    }
}

#[test]
fn equal_limits_hold_parameters_still_and_leave_the_rest_free() {
    let case = Case::of_few_points(shift([4.0, -3.0, 0.0]));
    for method in methods() {
        let settings = json!({
            "method": method,
            "model": "affine",
            "bounds": {
                "translation": [[-10, 10], [-10, 10], [0, 0]],
                "rotation_degrees": [[0, 0], [0, 0], [0, 0]],
                "scale": [[1, 1], [1, 1], [1, 1]],
                "shear": [[0, 0], [0, 0], [0, 0]],
            },
            "optimizer": {"max_points": 100, "max_evaluations": 1000},
        });
        let found = case.solve(&options(settings), 1e-5).fixed_from_moving;
        assert_eq!(*found.linear(), Matrix3::identity(), "{method}");
        assert!(found.translation().z.abs() < 1e-12, "{method}");
    }
}

#[test]
fn a_scale_keeps_to_its_bounds() {
    let case = Case::of_points(scaling(0.8));
    for method in ["auto", "icp", "powell", "direct"] {
        let fit = case.fit(&options(json!({
            "method": method,
            "model": "similarity",
            "bounds": {"scale": [[0.5, 2], [0.9, 1.2], [0.5, 2]]},
            "optimizer": {"max_points": 100, "max_evaluations": 2000},
        })));
        let scale = (fit.fixed_from_moving.linear() * Vector::x()).norm();
        assert!(
            (0.9 - 1e-9..1.2 + 1e-9).contains(&scale),
            "{method}: {scale}"
        );
        assert!(!fit.reliable, "{method}");
    }
}
