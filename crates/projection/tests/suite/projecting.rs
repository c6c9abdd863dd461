use std::sync::Arc;

use meshwright_mesh_core::{ElementType, Point, Vector, merge};
use meshwright_projection::{ProjectOptions, Projector, project_along, project_closest};
use meshwright_spatial::{IndexKind, TriangleOctree};
use meshwright_testkit::{offset_nodes, part, seeded};

use crate::{cloud, plate};

#[test]
fn a_point_moves_to_the_nearer_hit_within_the_limit_on_either_side() {
    let sheets = [0.0, 3.0].map(|z| plate(ElementType::Tri3, 1, z));
    let mesh = merge(&[&sheets[0], &sheets[1]], &Default::default())
        .unwrap()
        .mesh;
    let points = [
        [0.5, 0.25, 1.0],
        [0.25, 0.5, 2.5],
        [0.5, 0.25, 4.0],
        [2.0, 0.5, 1.0],
    ]
    .map(Point::from);
    let project = |both_ways, max_distance| {
        let mut options = ProjectOptions::default();
        (options.both_ways, options.max_distance) = (both_ways, max_distance);
        project_along(&mesh, &points, &[Vector::z() * 5.0; 4], &options).unwrap()
    };
    let hits = |both_ways, limit| -> Vec<_> {
        let points = project(both_ways, limit).points.into_iter();
        points
            .map(|hit| hit.map(|hit| (hit.element, hit.distance)))
            .collect()
    };
    assert_eq!(
        hits(true, None),
        [Some((0, -1.0)), Some((3, 0.5)), Some((2, -1.0)), None]
    );
    assert_eq!(
        hits(false, None),
        [Some((2, 2.0)), Some((3, 0.5)), None, None]
    );
    assert_eq!(hits(true, Some(0.9)), [None, Some((3, 0.5)), None, None]);

    let projection = project(true, None);
    assert_eq!(
        projection.points[0].unwrap().point,
        Point::new(0.5, 0.25, 0.0)
    );
    assert_eq!(
        projection.weights.row(0),
        Some((&[0, 1, 2][..], &[0.5, 0.25, 0.25][..]))
    );
    assert_eq!(projection.weights.offsets(), [0, 3, 6, 9, 9]);

    let closest = project_closest(&mesh, &points, &ProjectOptions::default()).unwrap();
    let corner = closest.points[3].unwrap();
    assert_eq!(
        (corner.point, corner.distance),
        (Point::new(1.0, 0.5, 0.0), 2f64.sqrt())
    );
}

#[test]
fn offset_nodes_return_to_their_nodes_with_every_index_and_thread_count() {
    let mesh = part(14);
    let (points, normals) = offset_nodes(&mesh, &mut seeded(1));
    let options = ProjectOptions::default();
    let both = |projector: Projector| {
        let along = projector.along(&points, &normals, &options).unwrap();
        (along, projector.closest(&points, &options).unwrap())
    };
    let right = both(Projector::new(&mesh, IndexKind::BruteForce).unwrap());
    for (hit, node) in right.0.points.iter().zip(mesh.nodes()) {
        assert!((hit.unwrap().point - node).norm() < 1e-12);
    }
    for (kind, threads) in [
        (IndexKind::Bvh, 1),
        (IndexKind::Bvh, 5),
        (IndexKind::Octree, 3),
    ] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        assert!(pool.install(|| both(Projector::new(&mesh, kind).unwrap())) == right);
    }
    let triangles = mesh.elements().as_triangles().unwrap();
    let built =
        Arc::new(TriangleOctree::new(mesh.nodes(), triangles, &Default::default()).unwrap());
    assert!(both(Projector::with_index(&mesh, built.clone()).unwrap()) == right);
    let fault = Projector::with_index(&part(5), built).unwrap_err();
    assert!(fault.to_string().contains("was not built from this mesh"));
}

#[test]
fn bad_input_is_named_and_a_zero_direction_misses() {
    let (mesh, point) = (
        plate(ElementType::Quad4, 2, 1.0),
        [Point::new(0.5, 0.5, 0.0)],
    );
    let mut options = ProjectOptions::default();
    let along =
        |directions: &[Vector], options: &_| project_along(&mesh, &point, directions, options);
    assert_eq!(along(&[Vector::zeros()], &options).unwrap().points, [None]);
    assert!(
        along(&[], &options)
            .unwrap_err()
            .to_string()
            .contains("number 0, but there are 1")
    );
    let fault = along(&[Vector::z() * f64::NAN], &options).unwrap_err();
    assert_eq!(fault.to_string(), "the direction of point 0 is not finite");
    assert!(project_closest(&mesh, &[point[0] * f64::NAN], &options).is_err());
    assert_eq!(
        project_closest(&mesh, &[], &options)
            .unwrap()
            .weights
            .shape(),
        [0, 9]
    );
    let fault = project_closest(&cloud(&[[0.0; 3]]), &point, &options).unwrap_err();
    assert!(fault.to_string().contains("no faces"));
    options.max_distance = Some(-1.0);
    assert!(
        along(&[Vector::z()], &options)
            .unwrap_err()
            .to_string()
            .contains("max_distance")
    );
}
