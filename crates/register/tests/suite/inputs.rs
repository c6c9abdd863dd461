//! Awkward inputs that do no harm, and wrong ones that are errors.

use meshwright_mesh_core::{Point, Transform, Vector, transform};
use meshwright_register::{Error, RegisterOptions, Target, register};
use meshwright_testkit::{part, random_direction, seeded};
use serde_json::json;

use crate::cases::*;

fn carried(case: &Case, by: Transform) -> Case {
    Case {
        fixed: transform(&case.fixed, &by).unwrap(),
        moving: transform(&case.moving, &by).unwrap(),
        fixed_from_moving: by * case.fixed_from_moving * by.inverse(),
    }
}

#[test]
fn survey_coordinates_and_tiny_or_huge_units_do_no_harm() {
    let survey = shift([1e6, -4e6, 1e6]) * scaling(0.01);
    for by in [survey, scaling(1e-9), scaling(1e9)] {
        carried(&Case::on_surface(any_pose(1)), by).solve(&RegisterOptions::default(), 1e-7);
        for method in ["auto", "icp", "lbfgs"] {
            let settings = json!({"method": method, "optimizer": {"max_points": 100}});
            carried(&Case::of_points(nudge()), by).solve(&options(settings), 1e-5);
        }
    }
}

#[test]
fn thousands_of_identical_points_do_no_harm() {
    let padded = |seed| {
        let points = samples(&part(20), 4000, seed);
        cloud([points.nodes(), &[Point::origin(); 9000]].concat())
    };
    for (method, pose) in [("auto", any_pose(1)), ("icp", nudge())] {
        let case = Case::new(&padded(1), &padded(2), pose);
        let fit = case.solve(&options(json!({"method": method})), 1e-3);
        assert_eq!(fit.moved.len(), 13_000);
    }
}

#[test]
fn stray_points_near_and_far_do_no_harm() {
    let clean = Case::new(
        &samples(&part(20), 5000, 1),
        &samples(&part(20), 5000, 2),
        any_pose(1),
    );
    let mut rng = seeded(3);
    let [fixed, moving] = [&clean.fixed, &clean.moving].map(|side| {
        let near = (0..500).map(|step| 0.2 * f64::from(step));
        let strays = near.chain([1e3, 1e5, 1e9, 1e12]);
        let center = side.bounds().unwrap().center();
        let strays: Vec<Point> = strays
            .map(|far| center + random_direction(&mut rng) * far)
            .collect();
        [&strays, side.nodes()].concat()
    });
    for model in MODELS {
        let fit = register(&fixed, &moving, &options(json!({"model": model}))).unwrap();
        assert!(clean.error(&fit) < 2e-3 && fit.reliable, "{model:?}");
    }
}

#[test]
fn a_handful_of_points_is_aligned_or_doubted_by_every_method() {
    for count in [3, 4, 7, 13, 40, 200] {
        let points = samples(&part(12), count, 1);
        let case = Case::new(&points, &points, any_pose(1));
        for (method, model) in ["auto", "icp", "powell", "grid"]
            .into_iter()
            .zip(MODELS.iter().cycle())
        {
            let budget = json!({"max_evaluations": 300});
            let fit = case.fit(&options(
                json!({"method": method, "model": model, "optimizer": budget}),
            ));
            assert!(fit.rms.is_finite());
            assert!(!fit.reliable || case.error(&fit) < 1e-2, "{count} {method}");
        }
        assert!(
            case.error(&case.fit(&RegisterOptions::default())) < 1e-9,
            "{count}"
        );
    }
}

#[test]
fn a_shuffled_copy_of_points_that_fill_a_volume_is_aligned() {
    let mut rng = seeded(1);
    let somewhere = |step| {
        Point::from(
            random_direction(&mut rng).component_mul(&Vector::new(3.0, 2.0, 1.0))
                * f64::from(step).cbrt(),
        )
    };
    let points: Vec<Point> = (1..2000).map(somewhere).collect();
    let reversed = points.iter().rev().copied().collect();
    Case::new(&cloud(points), &cloud(reversed), any_pose(1))
        .solve(&RegisterOptions::default(), 1e-9);
}

#[test]
fn fewer_than_three_distinct_points_is_an_error() {
    let (good, default) = (part(4), RegisterOptions::default());
    let two = [
        Point::origin(),
        Point::new(1.0, 0.0, 0.0),
        Point::new(-0.0, 0.0, 0.0),
    ]
    .repeat(50);
    let too_few = |side, found| Error::TooFewPoints { side, found };
    assert_eq!(register(&good, &two, &default), Err(too_few("moving", 2)));
    assert_eq!(
        register(&two[..0], &good, &default),
        Err(too_few("fixed", 0))
    );
    assert_eq!(Target::new(&two).unwrap_err(), too_few("fixed", 2));
}

#[test]
fn a_coordinate_that_is_not_finite_is_an_error_that_names_the_point() {
    let mut points = part(4).nodes().to_vec();
    points[7].y = f64::NAN;
    let error = register(&part(4), &points, &RegisterOptions::default()).unwrap_err();
    assert!(error.to_string().starts_with("point 7 of the moving input"));
}

#[test]
fn a_senseless_option_is_an_error_that_names_it() {
    let mirror = [[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]];
    let case = Case::of_points(nudge());
    for (settings, name) in [
        (json!({"decimation": 0}), "decimation"),
        (json!({"decimation": 1.5}), "decimation"),
        (json!({"voxel": -1}), "voxel"),
        (json!({"voxel": 1e4}), "voxel"),
        (json!({"max_distance": 0}), "max_distance"),
        (json!({"noise": -1}), "noise"),
        (json!({"initial": mirror}), "mirrors"),
        (json!({"metric": "hausdorff"}), "metric"),
        (
            json!({"method": "powell", "metric": "generalized"}),
            "metric",
        ),
        (json!({"icp": {"trim": 1}}), "icp.trim"),
        (json!({"optimizer": {"population": 1}}), "population"),
        (
            json!({"method": "grid", "optimizer": {"grid_steps": 50}}),
            "grid_steps",
        ),
        (
            json!({"bounds": {"translation": [[1, 0], [0, 0], [0, 0]]}}),
            "bounds.translation",
        ),
        (
            json!({"bounds": {"scale": [[0, 1], [1, 1], [1, 1]]}}),
            "bounds.scale",
        ),
    ] {
        let error = register(&case.fixed, &case.moving, &options(settings)).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}
