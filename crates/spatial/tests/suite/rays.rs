use std::ops::ControlFlow;

use meshwright_mesh_core::{ElementType, Point, Progress, Vector};
use meshwright_spatial::{Error, IndexKind, Ray, TriangleIndex, build_index};
use meshwright_testkit::{block, random_direction, seeded, torus};

use crate::{indexes, indexes_of, jitter, ray};

/// Triangles over the unit square's lower half, at these heights.
fn sheets(heights: &[f64]) -> Vec<Box<dyn TriangleIndex>> {
    let corners = |&z: &f64| [[0.0, 0.0, z], [1.0, 0.0, z], [0.0, 1.0, z]].map(Point::from);
    let nodes: Vec<Point> = heights.iter().flat_map(corners).collect();
    let triangles = (0..heights.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]);
    indexes(&nodes, &triangles.collect::<Vec<_>>())
}

#[test]
fn hits_are_those_of_solving_for_each_triangle() {
    let (mesh, mut rng, mut count) = (torus(10), seeded(1), 0);
    let all = indexes_of(&mesh);
    for _ in 0..700 {
        let (origin, direction) = (Point::from(jitter(&mut rng)), random_direction(&mut rng));
        let solve = |(triangle, index): (&[u32; 3], u32)| {
            let [a, b, c] = triangle.map(|node| mesh.nodes()[node as usize]);
            let system = nalgebra::Matrix3::from_columns(&[b - a, c - a, -direction]);
            let [v, w, distance] = (system.try_inverse()? * (origin - a)).into();
            let weights = Vector::new(1.0 - v - w, v, w);
            (weights.min() >= 0.0 && distance >= 0.0).then_some((distance, index, weights))
        };
        let mut right: Vec<_> = all[0]
            .triangles()
            .iter()
            .zip(0..)
            .filter_map(solve)
            .collect();
        right.sort_by(|a, b| a.0.total_cmp(&b.0));
        count += right.len();
        for index in &all {
            let ray = ray(origin, direction * 7.3);
            let hits = index.all_hits(&ray);
            assert_eq!(
                (hits.len(), hits.first()),
                (right.len(), index.nearest_hit(&ray).as_ref())
            );
            for (hit, (distance, triangle, weights)) in hits.iter().zip(&right) {
                assert_eq!(hit.triangle, *triangle);
                assert!((hit.distance - distance).abs() < 1e-12);
                assert!((Vector::from(hit.weights) - weights).amax() < 1e-11);
            }
        }
    }
    assert!(count > 200);
}

#[test]
fn limits_hold_on_both_sides_and_include_their_ends() {
    for index in sheets(&[3.0, -2.0, 5.0, 3.0]) {
        let up = ray([0.25, 0.5, 0.0], Vector::z());
        let found = |ray: Ray| {
            index
                .nearest_hit(&ray)
                .map(|hit| (hit.triangle, hit.distance))
        };
        assert_eq!(index.nearest_hit(&up).unwrap().weights, [0.25, 0.25, 0.5]);
        assert_eq!(found(up), Some((0, 3.0)));
        assert_eq!(found(up.both_ways()), Some((1, -2.0)));
        assert_eq!(found(up.both_ways().within(2.0)), Some((1, -2.0)));
        assert_eq!(found(up.both_ways().within(2f64.next_down())), None);
        assert_eq!(found(up.between(5.0, 5.0)), Some((2, 5.0)));
        assert_eq!(found(up.between(-9.0, -1.0)), Some((1, -2.0)));
        for nothing in [up.within(-1.0), up.within(f64::NAN), up.between(6.0, 1.0)] {
            assert_eq!((found(nothing), index.all_hits(&nothing).len()), (None, 0));
        }
        assert_eq!(
            found(ray([0.25, 0.5, 5.0], Vector::z()).within(0.0)),
            Some((2, 0.0))
        );
        assert_eq!(
            index.nearest_hit_where(&up, &|t| t != 0).unwrap().triangle,
            3
        );
        let order: Vec<u32> = index
            .all_hits(&up.both_ways())
            .iter()
            .map(|h| h.triangle)
            .collect();
        assert_eq!(order, [1, 0, 3, 2]);
    }
}

#[test]
fn a_tolerance_catches_a_rim_before_a_surface_behind_it() {
    for index in sheets(&[1.0]) {
        let beside = ray([0.5, -1e-7, 0.0], Vector::z());
        assert_eq!(index.nearest_hit(&beside), None);
        assert_eq!(index.nearest_hit(&beside.with_tolerance(0.9e-7)), None);
        let hit = index.nearest_hit(&beside.with_tolerance(1e-6)).unwrap();
        assert_eq!((hit.weights, hit.distance), ([0.5, 0.5, 0.0], 1.0));
        assert_eq!(index.all_hits(&beside.with_tolerance(1e-6)), []);
        let far_off = ray([0.5, -30.0, 0.0], Vector::z()).with_tolerance(f64::INFINITY);
        assert_eq!(
            index.nearest_hit(&far_off).unwrap().weights,
            [0.5, 0.5, 0.0]
        );
    }
    for index in sheets(&[2.0, 1.0]) {
        let slanting = ray([0.5, -0.25 - 1e-7, 0.0], [0.0, 0.25, 1.0]);
        assert_eq!(index.nearest_hit(&slanting).unwrap().triangle, 0);
        assert_eq!(
            index
                .nearest_hit(&slanting.with_tolerance(1e-6))
                .unwrap()
                .triangle,
            1
        );
    }
}

#[test]
fn a_triangle_that_spans_many_leaves_hides_no_nearer_one() {
    let fine = block(ElementType::Tri3, [20, 20, 1], [1.0, 1.0, 0.0]);
    let mut nodes = fine.nodes().to_vec();
    let mut triangles = fine.elements().as_triangles().unwrap().to_vec();
    // The ramp passes through the ray's first leaves, but is met only beyond the plate.
    triangles.push([0, 1, 2].map(|corner| nodes.len() as u32 + corner));
    nodes.extend([[-2.0, -3.0, 0.04], [-2.0, 4.0, 0.04], [9.0, 0.5, -0.4]].map(Point::from));
    for index in indexes(&nodes, &triangles) {
        let ray = ray([-1.5, 0.51, 0.1], [2.0, 0.0, -0.1]);
        let hits = index.all_hits(&ray);
        assert_eq!(
            hits.iter()
                .map(|hit| hit.triangle == 800)
                .collect::<Vec<_>>(),
            [false, true]
        );
        assert!((index.nearest_hit(&ray).unwrap().distance - 4.01f64.sqrt()).abs() < 1e-14);
    }
}

#[test]
fn triangles_without_area_or_seen_edge_on_are_not_hit() {
    let nodes = [
        [0.0, 0.0, 1.0],
        [1.0, 0.0, 1.0],
        [2.0, 0.0, 1.0],
        [0.0, 0.0, 5.0],
    ]
    .map(Point::from);
    for index in indexes(&nodes, &[[0, 1, 2], [1, 1, 1], [0, 2, 2], [0, 1, 3]]) {
        for x in [0.0, 0.5, 1.0] {
            let up = ray([x, 0.0, 0.0], Vector::z());
            assert_eq!(
                (index.nearest_hit(&up), index.all_hits(&up).len()),
                (None, 0)
            );
            let graze = index.nearest_hit(&up.with_tolerance(1e-9)).unwrap();
            assert_eq!((graze.distance, graze.weights.iter().sum()), (1.0, 1.0));
        }
    }
}

#[test]
fn bad_input_is_named_and_a_batch_can_be_cancelled() {
    let (origin, nan) = (Point::origin(), Point::new(f64::NAN, 0.0, 0.0));
    for (from, along) in [
        (nan, Vector::x()),
        (origin, Vector::zeros()),
        (origin, nan.coords),
    ] {
        assert!(
            Ray::new(from, along)
                .unwrap_err()
                .to_string()
                .starts_with("the ray's")
        );
    }
    let stop = Progress::new(|_| ControlFlow::Break(()));
    for kind in [IndexKind::Bvh, IndexKind::Octree, IndexKind::BruteForce] {
        let fault = build_index(&[origin, nan], &[], kind).unwrap_err();
        assert_eq!(fault, Error::InvalidPoint { point: 1 });
        let fault = build_index(&[origin], &[[0; 3], [0, 4, 0]], kind).unwrap_err();
        assert_eq!(
            fault.to_string(),
            "triangle 1 uses node 4, but there are only 1 nodes"
        );
        let (empty, rays) = (
            build_index(&[], &[], kind).unwrap(),
            [ray(origin, Vector::x())],
        );
        assert_eq!(
            empty.nearest_hits(&rays, &Progress::default()),
            Ok(vec![None])
        );
        assert_eq!(empty.nearest_hits(&[], &Progress::default()), Ok(vec![]));
        assert_eq!(empty.closest_point(&origin, None), None);
        assert!(matches!(
            empty.nearest_hits(&rays, &stop),
            Err(Error::Cancelled(_))
        ));
        assert!(empty.closest_points(&[origin], Some(-1.0), &stop).is_err());
    }
}
