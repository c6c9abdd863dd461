use meshwright_geometry::{Error, minimum_rectangle};
use meshwright_testkit::seeded;
use nalgebra::{Point2, Rotation2, Vector2};
use rand::{RngExt, seq::SliceRandom};

use crate::assert_close;

#[test]
#[rustfmt::skip]
fn known_polygons_have_their_area_in_any_order() {
    let cases: [(&[[i32; 2]], f64); 2] = [
        (&[[115, 14], [129, 0], [131, 0], [204, 63], [199, 68], [150, 110], [1, 138], [0, 138]], 19_095.205_062_8),
        (&[[2, 1], [1, 2], [1, 3], [2, 4], [4, 4], [5, 3], [3, 1]], 10.0),
    ];
    let mut rng = seeded(1);
    for (corners, area) in cases {
        let mut points: Vec<_> = corners.iter().map(|it| Point2::from(it.map(f64::from))).collect();
        for _ in 0..20 {
            assert_close(minimum_rectangle(&points).unwrap().area, area, 1e-11);
            points.extend([points[0], nalgebra::center(&points[1], &points[2])]);
            points.shuffle(&mut rng);
        }
    }
}

#[test]
fn the_area_is_the_least_over_all_pairs_of_points() {
    let mut rng = seeded(2);
    for round in 0..300 {
        let turn = Rotation2::new(f64::from(round % 3) * rng.random::<f64>());
        let points: Vec<Point2<f64>> = (0..3 + round % 20)
            .map(|_| turn * Point2::from([6, 4].map(|top| f64::from(rng.random_range(0..top)))))
            .collect();
        let width = |along: Vector2<f64>| {
            let steps = points
                .iter()
                .flat_map(|a| points.iter().map(move |b| a - b));
            steps.map(|step| step.dot(&along)).fold(0.0, f64::max)
        };
        let least = (points.iter())
            .flat_map(|a| {
                points
                    .iter()
                    .filter_map(move |b| (a - b).try_normalize(0.0))
            })
            .map(|side| width(side) * width(Vector2::new(-side.y, side.x)))
            .fold(f64::INFINITY, f64::min);
        let found = minimum_rectangle(&points).unwrap();
        assert!((found.area - least).abs() < 1e-12, "round {round}");
        for edge in 0..4 {
            let (from, to) = (found.corners[edge], found.corners[(edge + 1) % 4]);
            assert!(
                points
                    .iter()
                    .all(|p| (to - from).perp(&(p - from)) > -1e-12)
            );
        }
    }
}

#[test]
fn a_line_and_a_point_have_no_area() {
    let line = [[0.0, 0.0], [6.0, 8.0], [3.0, 4.0]].map(Point2::from);
    let found = minimum_rectangle(&line).unwrap();
    assert_eq!((found.area, found.center), (0.0, line[2]));
    assert_close(found.extents.x, 10.0, 1e-15);
    let spot = minimum_rectangle(&[line[1]; 3]).unwrap();
    assert_eq!(spot.corners, [line[1]; 4]);
    assert_eq!(spot.axes, [Vector2::x(), Vector2::y()]);
    assert_eq!(minimum_rectangle(&[]), Err(Error::NoPoints));
}
