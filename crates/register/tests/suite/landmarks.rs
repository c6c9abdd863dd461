use meshwright_mesh_core::{Point, Transform};
use meshwright_register::{Error, LandmarkFit, LandmarkOptions, Model, fit_landmarks};
use meshwright_testkit::{part, pose_error};

use crate::cases::*;

fn fit(
    fixed: &[Point],
    moving: &[Point],
    model: Model,
    weights: Option<Vec<f64>>,
) -> Result<LandmarkFit, Error> {
    let mut options = LandmarkOptions::default();
    (options.model, options.weights) = (model, weights);
    fit_landmarks(fixed, moving, &options)
}

fn carried(points: &[Point], by: Transform) -> Vec<Point> {
    points.iter().map(|point| by.apply(point)).collect()
}

/// The corners of an octahedron with half-axes 3, 2 and 1.
fn octahedron() -> Vec<Point> {
    let tips = [[3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]].map(Point::from);
    tips.into_iter().flat_map(|tip| [tip, -tip]).collect()
}

#[test]
fn the_fewest_pairs_give_each_model_exactly_even_far_from_the_origin() {
    for (model, count) in MODELS.into_iter().zip([3, 3, 4]) {
        for (seed, far) in [(1, 0.0), (2, 1e6)] {
            let right = any_pose(seed) * distortion(model);
            let moving = carried(samples(&part(8), count, seed).nodes(), shift([far; 3]));
            let found = fit(&carried(&moving, right), &moving, model, None).unwrap();
            let others = carried(part(4).nodes(), shift([far; 3]));
            assert!(pose_error(&found.fixed_from_moving, &right, &others) < 1e-6);
            assert!(found.rms < 1e-8 && found.residuals.len() == count);
        }
    }
}

#[test]
fn a_mirror_image_gets_the_best_rotation() {
    let mirrored: Vec<Point> = octahedron()
        .iter()
        .map(|p| Point::new(p.x, p.y, -p.z))
        .collect();
    // Only the two tips on the shortest axis are wrong, and Umeyama's scale is (9 + 4 − 1) / 14.
    let rigid = fit(&mirrored, &octahedron(), Model::Rigid, None).unwrap();
    assert!((rigid.rms - (8.0f64 / 6.0).sqrt()).abs() < 1e-12);
    let similar = fit(&mirrored, &octahedron(), Model::Similarity, None).unwrap();
    assert!((similar.fixed_from_moving.matrix() - scaling(12.0 / 14.0).matrix()).norm() < 1e-12);
}

#[test]
fn a_pair_without_weight_has_no_say_but_has_a_residual() {
    let mut fixed = carried(&octahedron(), nudge());
    fixed[0].x += 5.0;
    let weights = Some(vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    let found = fit(&fixed, &octahedron(), Model::Rigid, weights).unwrap();
    assert!(found.rms < 1e-12 && (found.residuals[0] - 5.0).abs() < 1e-12);
}

#[test]
fn pairs_that_do_not_determine_the_transform_are_errors() {
    let points = octahedron();
    let line = [0.0, 1.0, 3.0].map(|t| Point::new(t, 2.0 * t, 0.0));
    for (outcome, words) in [
        (fit(&points, &points[1..], Model::Rigid, None), "in pairs"),
        (
            fit(&points[..2], &points[..2], Model::Rigid, None),
            "at least 3",
        ),
        (fit(&line, &line, Model::Similarity, None), "one line"),
        (
            fit(&points[..4], &points[..4], Model::Affine, None),
            "one plane",
        ),
        (
            fit(&points, &points, Model::Rigid, Some(vec![1.0])),
            "number of weights",
        ),
        (
            fit(&points, &points, Model::Rigid, Some(vec![-1.0; 6])),
            "not negative",
        ),
        (
            fit(&points, &points, Model::Rigid, Some(vec![0.0; 6])),
            "sum of the weights",
        ),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
