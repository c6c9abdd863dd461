use meshwright_geometry::{PointNormalOptions, node_normals, point_normals};
use meshwright_mesh_core::{ElementType, Mesh, Point, Vector, outer_surface};
use meshwright_testkit::{block, part, random_direction, random_pose, seeded, torus};

use crate::warped;

fn normals(points: &[Point]) -> Vec<Vector> {
    point_normals(points, &Default::default()).unwrap().normals
}

fn least_agreement(mesh: &Mesh) -> f64 {
    let expected = node_normals(mesh, &Default::default()).unwrap().normals;
    let found = normals(mesh.nodes());
    (found.iter().zip(&expected).map(|(a, b)| a.dot(b))).fold(1.0, f64::min)
}

#[test]
fn closed_shapes_face_outward_at_any_scale_and_distance() {
    let mut rng = seeded(1);
    for (scale, shift) in [(1.0, 1e6), (1e-200, 0.0), (1e200, 0.0)] {
        let pose = random_pose(&mut rng, shift);
        let ring = warped(&torus(30), |p| pose.apply(&(p * scale)));
        assert!(least_agreement(&ring) > 0.99);
    }
    assert!(least_agreement(&part(50)) > 0.8);
}

#[test]
fn the_side_crosses_sharp_edges_but_not_thin_walls() {
    let plate = block(ElementType::Hex8, [30, 30, 3], [30.0, 30.0, 3.0]);
    assert!(least_agreement(&outer_surface(&plate).mesh) > 0.5);
}

#[test]
fn separate_noisy_spheres_with_repeated_points_each_face_outward() {
    let mut rng = seeded(2);
    let directions: Vec<Vector> = (0..6000).map(|_| random_direction(&mut rng)).collect();
    let points: Vec<Point> = (directions.iter().zip([0.0, 5.0, 20.0].iter().cycle()))
        .map(|(on_sphere, x)| {
            Point::new(*x, 0.0, 0.0) + on_sphere + random_direction(&mut rng) * 0.01
        })
        .collect();
    let found = normals(&points.repeat(20));
    assert!(
        found
            .iter()
            .zip(directions.iter().cycle())
            .all(|(a, b)| a.dot(b) > 0.9)
    );
}

#[test]
fn a_plane_faces_up_or_to_the_viewpoint() {
    // Its lines are ten times as far apart as the points along them.
    let plane = block(ElementType::Quad4, [100, 10, 1], [1.0; 3]);
    assert!(normals(plane.nodes()).iter().all(|it| *it == Vector::z()));
    let mut options = PointNormalOptions::default();
    options.viewpoint = Some(Point::new(9.0, 9.0, -1.0));
    let found = point_normals(plane.nodes(), &options).unwrap();
    assert!(found.normals.iter().all(|it| *it == -Vector::z()));
}

#[test]
fn a_line_has_no_normals_and_bad_input_is_an_error() {
    let line = [0.1, 0.2, 0.7, 0.7].map(|x| Point::new(x, 3.0 * x, 1.0));
    let mut options = PointNormalOptions::default();
    options.neighbors = usize::MAX;
    assert_eq!(
        point_normals(&line, &options).unwrap().undefined_points,
        [0, 1, 2, 3]
    );
    assert_eq!(normals(&line[..1]), [Vector::zeros()]);
    assert!(point_normals(&[], &options).is_err());
    options.neighbors = 2;
    assert!(point_normals(&line, &options).is_err());
}
