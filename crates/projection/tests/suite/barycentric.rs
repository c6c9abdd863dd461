use meshwright_mesh_core::{Point, Vector};
use meshwright_projection::{
    tet_weights, tet_weights_of_each, triangle_weights, triangle_weights_of_each,
};
use meshwright_testkit::seeded;

use crate::{assert_close, in_unit_cube};

#[test]
fn weights_are_those_that_made_the_point_inside_and_outside_at_any_scale() {
    let mut rng = seeded(1);
    for scale in [1.0, 1e-120, 1e120].into_iter().cycle().take(60) {
        let points = in_unit_cube(5, &mut rng);
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| points[at] * scale);
        let [u, v, w] = (points[4].coords * 2.0).add_scalar(-0.5).into();
        let in_plane = a + (b - a) * u + (c - a) * v;
        let normal = ((b - a) / scale).cross(&(c - a));
        let found = triangle_weights(&[a, b, c], &(in_plane + normal)).unwrap();
        assert_close(&found, [1.0 - u - v, u, v], 1e-11, "triangle");
        let found = tet_weights(&[a, b, c, d], &(in_plane + (d - a) * w)).unwrap();
        assert_close(&found, [1.0 - u - v - w, u, v, w], 1e-10, "tet");
    }
}

#[test]
fn batches_pair_shapes_with_points_and_flat_shapes_have_no_weights() {
    let [o, x, y, z] = [Vector::zeros(), Vector::x(), Vector::y(), Vector::z()].map(Point::from);
    let triangles = [[o, x, y], [o, x, x * 2.0], [o; 3]];
    let of_one_point = triangle_weights_of_each(&triangles, &[x]).unwrap();
    assert_eq!(of_one_point, [Some([0.0, 1.0, 0.0]), None, None]);
    let in_one_tet = tet_weights_of_each(&[[o, x, y, z]], &[o, z]).unwrap();
    assert_eq!(
        in_one_tet,
        [Some([1.0, 0.0, 0.0, 0.0]), Some([0.0, 0.0, 0.0, 1.0])]
    );
    let pairs = tet_weights_of_each(&[[o, x, y, y], [o, y, x, z]], &[o, x]).unwrap();
    assert_eq!(pairs, [None, Some([0.0, 0.0, 1.0, 0.0])]);
    let fault = triangle_weights_of_each(&triangles, &[o, x]).unwrap_err();
    assert_eq!(
        fault.to_string(),
        "the triangles number 3, but there are 2 points"
    );
    assert!(triangle_weights_of_each(&triangles, &[x * f64::NAN]).is_err());
    assert_eq!(triangle_weights_of_each(&[], &[x]), Ok(vec![]));
}
