use std::{f64::consts::TAU, ops::ControlFlow};

use meshwright_geometry::{
    Error, MinimumBox, MinimumBoxOptions, OrientedBox, axis_aligned_box, minimum_box,
    principal_axes, principal_box, weighted_principal_axes,
};
use meshwright_mesh_core::{Aabb, ElementType, Point, Progress, Transform, Vector};
use meshwright_testkit::{block, part, random_direction, random_pose, seeded};
use rand::RngExt;

use crate::assert_close;

fn moved(points: &[Point], pose: &Transform) -> Vec<Point> {
    points.iter().map(|point| pose.apply(point)).collect()
}

fn grid(size: [f64; 3]) -> Vec<Point> {
    block(ElementType::Hex8, [7, 5, 6], size).nodes().to_vec()
}

/// The smallest box within a budget, checked for what every result promises.
#[track_caller]
fn checked_box(points: &[Point], max_cells: u64) -> MinimumBox {
    let mut options = MinimumBoxOptions::default();
    options.max_cells = max_cells;
    let found = minimum_box(points, &options).unwrap();
    let OrientedBox {
        center,
        axes,
        extents,
        volume,
        ..
    } = found.oriented_box;
    for point in points {
        for (axis, extent) in axes.iter().zip(&extents) {
            let rounding = 2e-15 * (center.coords.amax() + extents.x);
            let limit = if *extent > 0.0 {
                extent / 2.0
            } else {
                rounding
            };
            assert!(
                (point - center).dot(axis).abs() <= limit,
                "{point} is outside"
            );
        }
    }
    assert!((axes[0].cross(&axes[1]) - axes[2]).norm() < 1e-14);
    assert!(extents.x >= extents.y && extents.y >= extents.z);
    assert!((0.0..=volume).contains(&found.lower_bound));
    assert_eq!(found.converged, found.warnings.is_empty());
    assert!(found.cells <= max_cells);
    found
}

#[test]
fn a_regular_tetrahedron_gets_the_cube_that_touches_its_edges() {
    let corners = [[0., 0., 0.], [1., 1., 0.], [1., 0., 1.], [0., 1., 1.]].map(Point::from);
    let mut rng = seeded(1);
    for _ in 0..10 {
        let found = checked_box(&moved(&corners, &random_pose(&mut rng, 3.0)), 100_000);
        assert_close(found.oriented_box.volume, 1.0, 1e-12);
        assert!((1.0 - 1e-6..=1.0).contains(&found.lower_bound));
    }
}

#[test]
fn blocks_sheets_and_needles_come_out_exact_and_proven() {
    let mut rng = seeded(2);
    for size in [
        [3.0, 2.0, 1.0],
        [1.0; 3],
        [900.0, 700.0, 0.01],
        [1e4, 2.0, 1.0],
    ] {
        for _ in 0..4 {
            let pose = random_pose(&mut rng, 1.0);
            let found = checked_box(&moved(&grid(size), &pose), 100_000);
            assert!(found.converged, "{size:?}");
            let error = (found.oriented_box.extents - Vector::from(size)).amax();
            assert!(error < 1e-14 * size[0], "{size:?} is off by {error}");
            assert_close(found.lower_bound, size.iter().product(), 1e-6);
        }
    }
}

#[test]
fn an_upright_block_keeps_its_axes_to_the_last_bit() {
    let found = checked_box(&grid([2.0, 1.0, 3.0]), 100_000).oriented_box;
    assert_eq!(found.axes, [Vector::z(), Vector::x(), Vector::y()]);
    assert_eq!(found.volume, 6.0);
    assert_eq!(found.corners[0], Point::origin());
    assert_eq!(found.corners[6], Point::new(2.0, 1.0, 3.0));
    let corner = found.box_from_world.apply(&found.corners[1]);
    assert_eq!(corner, Point::new(1.5, -1.0, -0.5));
}

#[test]
fn no_rotation_beats_the_bound_or_the_box() {
    let mut rng = seeded(3);
    for round in 0..30 {
        let size = Vector::from_fn(|_, _| 0.1f64.powf(rng.random_range(0.0..2.5)));
        let points: Vec<Point> = (0..4 + round)
            .map(|_| random_direction(&mut rng).component_mul(&size).into())
            .collect();
        // A random descent from several starts knows nothing of the search.
        let volume = |pose: &Transform| {
            let bounds = Aabb::from_points(&moved(&points, pose)).unwrap();
            bounds.extents().product()
        };
        let mut least = f64::INFINITY;
        for _ in 0..8 {
            let mut pose = random_pose(&mut rng, 0.0);
            for step in 0..600 {
                let turn =
                    nalgebra::Isometry3::rotation(random_direction(&mut rng) * 0.98f64.powi(step));
                let trial = Transform::try_from(turn).unwrap() * pose;
                pose = if volume(&trial) < volume(&pose) {
                    trial
                } else {
                    pose
                };
            }
            least = least.min(volume(&pose));
        }
        let found = checked_box(&points, 500_000);
        assert!(found.converged && found.oriented_box.volume <= least * (1.0 + 1e-7));
        assert_close(found.lower_bound, found.oriented_box.volume, 2e-7);
        assert!(checked_box(&points, 300).lower_bound <= found.oriented_box.volume);
    }
}

#[test]
fn scale_and_distance_do_not_change_the_box() {
    let shape = part(12);
    let volume = checked_box(shape.nodes(), 500_000).oriented_box.volume;
    let mut rng = seeded(4);
    for (scale, shift) in [(1e-6, 0.0), (1e-90, 0.0), (1e90, 0.0), (0.01, 1e6)] {
        let scaled: Vec<Point> = shape.nodes().iter().map(|point| point * scale).collect();
        let found = checked_box(&moved(&scaled, &random_pose(&mut rng, shift)), 500_000);
        assert_close(found.oriented_box.volume, volume * scale.powi(3), 1e-8);
        assert_close(found.lower_bound, volume * scale.powi(3), 1e-6);
    }
}

#[test]
fn round_shapes_show_the_gap_that_the_budget_leaves() {
    let mut rng = seeded(5);
    let ball: Vec<Point> = (0..20_000)
        .map(|_| random_direction(&mut rng).into())
        .collect();
    let found = checked_box(&ball, 5_000);
    assert!(!found.converged && found.warnings[0].contains("smaller may exist"));
    assert!(7.5 < found.lower_bound && found.oriented_box.volume < 8.0);

    let rim = (0..2000).map(|i| {
        let (sin, cos) = (f64::from(i / 2) * TAU / 1000.0).sin_cos();
        Point::new(cos, sin, f64::from(i % 2) * 5.0)
    });
    let prism = moved(&rim.collect::<Vec<_>>(), &random_pose(&mut rng, 1.0));
    let found = checked_box(&prism, 20_000);
    let exact = 20.0 * (TAU / 2000.0).cos().powi(2);
    assert_close(found.oriented_box.volume, exact, 1e-9);
    assert!(found.lower_bound <= exact);
}

#[test]
fn flat_collinear_and_equal_points_get_a_flat_box() {
    let mut rng = seeded(6);
    for size in [
        [3.0, 2.0, 0.0],
        [1.0, 1.0, 0.0],
        [3.0, 1e-5, 0.0],
        [3.0, 0.0, 0.0],
        [0.0; 3],
    ] {
        for shift in [0.0, 1.0, 1e6] {
            let found = checked_box(&moved(&grid(size), &random_pose(&mut rng, shift)), 100);
            let error = (found.oriented_box.extents - Vector::from(size)).amax();
            assert!(error < 1e-14 * (1.0 + shift), "{size:?} is off by {error}");
            assert_eq!((found.oriented_box.volume, found.lower_bound), (0.0, 0.0));
            assert!(found.converged);
        }
    }
    let point = Point::new(1.0, 2.0, 3.0);
    assert_eq!(checked_box(&[point], 100).oriented_box.corners, [point; 8]);
}

#[test]
fn a_plane_in_single_precision_gets_its_rectangle() {
    let tilted = moved(&grid([3.0, 2.0, 0.0]), &random_pose(&mut seeded(7), 1.0));
    let rounded: Vec<Point> = (tilted.iter().map(|p| p.map(|x| f64::from(x as f32)))).collect();
    let extents = checked_box(&rounded, 100_000).oriented_box.extents;
    assert!((extents - Vector::new(3.0, 2.0, 0.0)).amax() < 1e-5);
}

#[test]
fn nearly_degenerate_lattices_stay_inside_their_box() {
    let mut rng = seeded(8);
    for round in 0..300 {
        let size = Vector::from_fn(|_, _| 0.1f64.powi(rng.random_range(0..7) * 3));
        let noise = 0.1f64.powi(rng.random_range(5..20));
        let pose = random_pose(&mut rng, [0.0, 1e6][round % 2]);
        let points: Vec<Point> = (0..1 + round % 60)
            .map(|_| {
                let site = size.map(|side| side * f64::from(rng.random_range(0..3)));
                pose.apply(&(site + random_direction(&mut rng) * noise).into())
            })
            .collect();
        checked_box(&points, 200);
    }
}

#[test]
fn principal_axes_turn_with_the_points() {
    let shape = part(8);
    let pose = random_pose(&mut seeded(9), 1e6);
    let before = principal_axes(shape.nodes()).unwrap();
    let after = principal_axes(&moved(shape.nodes(), &pose)).unwrap();
    for (before, after) in before.axes.iter().zip(&after.axes) {
        assert!((pose.linear() * before - after).norm() < 1e-9);
    }

    let corners = block(ElementType::Hex8, [1; 3], [2.0, 6.0, 4.0]);
    let corners = moved(corners.nodes(), &pose);
    let deviations = principal_axes(&corners).unwrap().deviations;
    assert!((deviations - Vector::new(3.0, 2.0, 1.0)).norm() < 1e-9);
    assert_close(principal_box(&corners).unwrap().volume, 48.0, 1e-9);
}

#[test]
fn a_weight_counts_as_copies_of_a_point() {
    let points = [[0., 0., 0.], [4., 0., 0.], [9., 9., 9.]].map(Point::from);
    let found = weighted_principal_axes(&points, &[3.0, 1.0, 0.0]).unwrap();
    assert!((found.center - Point::new(1.0, 0.0, 0.0)).norm() < 1e-14);
    assert_close(found.deviations.x, 3f64.sqrt(), 1e-15);
    assert!((found.axes[0] - Vector::x()).norm() < 1e-14);
    for weights in [
        &[1.0, 1.0][..],
        &[0.0; 3],
        &[1.0, -1.0, 1.0],
        &[f64::NAN; 3],
    ] {
        assert!(weighted_principal_axes(&points, weights).is_err());
    }
}

#[test]
fn bad_input_is_an_error() {
    let mut options = MinimumBoxOptions::default();
    assert_eq!(minimum_box(&[], &options), Err(Error::NoPoints));
    let holed = [Point::origin(), Point::new(0.0, f64::NAN, 0.0)];
    assert_eq!(
        axis_aligned_box(&holed),
        Err(Error::NonFinitePoint { point: 1 })
    );
    assert!(minimum_box(&holed, &options).is_err());
    let mut vast = grid([1e300; 3]);
    for _ in 0..2 {
        assert!(matches!(
            minimum_box(&vast, &options),
            Err(Error::Overflow { .. })
        ));
        vast.extend([-f64::MAX, f64::MAX].map(|x| Point::from([x; 3])));
    }
    assert!(OrientedBox::along(&holed[..1], &[Vector::x(); 3]).is_err());

    options.progress = Progress::new(|_| ControlFlow::Break(()));
    let cube = grid([1.0; 3]);
    assert!(matches!(
        minimum_box(&cube, &options),
        Err(Error::Cancelled(_))
    ));
    options.tolerance = f64::NAN;
    let message = minimum_box(&cube, &options).unwrap_err().to_string();
    assert!(message.starts_with("tolerance must"));
}

#[test]
fn a_result_survives_json() {
    let found = checked_box(part(4).nodes(), 1000);
    let text = serde_json::to_string(&found).unwrap();
    assert_eq!(serde_json::from_str::<MinimumBox>(&text).unwrap(), found);
}
