use meshwright_mesh_core::{ElementType, Point, Vector};
use meshwright_testkit::{block, random_pose, seeded};

use crate::{indexes, indexes_of, jitter, moved};

#[test]
fn the_closest_point_of_a_turned_box_has_its_closed_form() {
    let mut rng = seeded(1);
    // The second box has slivers that are ten thousand times as long as they are wide.
    for (cells, size) in [([3, 4, 5], [1.0, 2.0, 3.0]), ([1, 40, 1], [5.0, 0.02, 1.0])] {
        let (pose, size) = (random_pose(&mut rng, 3.0), Vector::from(size));
        let mesh = moved(&block(ElementType::Hex8, cells, size.into()), |p| {
            pose.apply(p)
        });
        let all = indexes_of(&mesh);
        for _ in 0..400 {
            let local = jitter(&mut rng).add_scalar(0.5).component_mul(&size);
            let outside = (-local).sup(&(local - size));
            let right = outside.map(|x| x.max(0.0)).norm() - outside.max().min(0.0);
            let point = pose.apply(&local.into());
            for index in &all {
                let found = index.closest_point(&point, None).unwrap();
                let corners = index.triangles()[found.triangle as usize];
                let term =
                    |at: usize| index.nodes()[corners[at] as usize].coords * found.weights[at];
                assert!(
                    (found.distance - right).abs() < 1e-12,
                    "{found:?}, not {right}"
                );
                assert!(((found.point - point).norm() - right).abs() < 1e-12);
                assert!((term(0) + term(1) + term(2) - found.point.coords).norm() < 1e-12);
                assert!(found.weights.iter().all(|&weight| weight >= 0.0));
                assert_eq!(
                    index.closest_point(&point, Some(found.distance)),
                    Some(found)
                );
                assert_eq!(
                    index.closest_point(&point, Some(found.distance.next_down())),
                    None
                );
            }
        }
    }
}

#[test]
fn a_node_is_its_own_closest_point_in_the_first_triangle_that_has_it() {
    for index in indexes_of(&meshwright_testkit::part(6)) {
        for (node, at) in index.nodes().iter().zip(0..) {
            let found = index.closest_point(node, Some(0.0)).unwrap();
            let first = index.triangles().iter().position(|t| t.contains(&at));
            assert_eq!((found.point, Some(found.triangle as usize)), (*node, first));
        }
    }
}

#[test]
fn triangles_without_area_count_as_segments_and_points() {
    let nodes = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [4.0, 0.0, 0.0],
        [0.0, 9.0, 0.0],
    ]
    .map(Point::from);
    for index in indexes(&nodes, &[[0, 1, 2], [3, 3, 3], [0, 0, 2]]) {
        let found = index
            .closest_point(&Point::new(3.0, 3.0, 4.0), None)
            .unwrap();
        assert!((found.point - Point::new(3.0, 0.0, 0.0)).norm() < 1e-15 && found.distance == 5.0);
        let found = index
            .closest_point_where(&Point::origin(), None, &|t| t == 1)
            .unwrap();
        assert_eq!((found.point, found.distance), (nodes[3], 9.0));
        assert_eq!(index.closest_point(&(nodes[1] * f64::NAN), None), None);
    }
}
