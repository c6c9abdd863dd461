use meshwright_geometry::{FeatureOptions, SharpFeatures, sharp_features};
use meshwright_mesh_core::{ElementType::*, Mesh, Point};
use meshwright_testkit::sphere;

use crate::{brick, brick_surface, flipped, types_of_dimension, warped};

fn features(mesh: &Mesh) -> SharpFeatures {
    sharp_features(mesh, &FeatureOptions::default()).unwrap()
}

#[test]
fn a_block_of_any_type_has_eight_corners_and_twelve_edges() {
    for element_type in types_of_dimension(3) {
        let mesh = brick(element_type);
        let on_sides = |count: usize| -> Vec<u32> {
            let is_on = |x: f64, top: f64| x < 1e-9 || x > top - 1e-9;
            let sides = |p: &Point| (0..3).filter(|&i| is_on(p[i], i as f64 + 1.0)).count();
            let nodes = (0..).zip(mesh.nodes());
            nodes
                .filter(|(_, p)| sides(p) == count)
                .map(|it| it.0)
                .collect()
        };
        let found = features(&mesh);
        assert_eq!(found.corners, on_sides(3));
        assert_eq!(found.edge_nodes, on_sides(2));
        assert_eq!(found.edges.len(), 4 * (2 + 3 + 3));
    }
}

#[test]
fn a_fold_is_sharp_above_the_angle_only() {
    let folded = |degrees: f64| {
        let slope = degrees.to_radians().tan();
        warped(&brick(Quad4), |p| {
            Point::new(p.x, p.y, (p.x - 0.5).max(0.0) * slope)
        })
    };
    assert_eq!(features(&folded(25.01)).edges.len(), 3);
    assert_eq!(features(&folded(25.0)).edges.len(), 0);
    assert_eq!(features(&sphere(8)).edges.len(), 0);

    let mut options = FeatureOptions::default();
    options.include_boundary = true;
    let with_rim = sharp_features(&folded(30.0), &options).unwrap();
    assert_eq!((with_rim.edges.len(), with_rim.corners.len()), (13, 2));
    options.angle_degrees = f64::NAN;
    assert!(sharp_features(&folded(30.0), &options).is_err());
}

#[test]
fn winding_makes_no_edge_sharp() {
    let surface = brick_surface(Tet4);
    assert_eq!(
        features(&flipped(&surface, |index| index % 3 == 0)),
        features(&surface)
    );
}

#[test]
fn coarse_curved_faces_that_join_smoothly_are_not_sharp() {
    let trough = |p: &Point| Point::new(p.x, p.y, 4.0 * (p.x - 0.5).powi(2));
    assert_eq!(features(&warped(&brick(Quad8), trough)).edges.len(), 0);
    assert_eq!(features(&warped(&brick(Quad4), trough)).edges.len(), 3);
}
