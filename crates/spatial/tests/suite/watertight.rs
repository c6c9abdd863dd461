use meshwright_mesh_core::{ElementType, Point, Vector, unique_edges};
use meshwright_testkit::{block, seeded, sphere, torus};

use crate::{indexes_of, lattice_rays, moved, ray};

#[test]
fn rays_from_inside_at_every_node_and_edge_cross_an_odd_number_of_times() {
    let shapes = [
        (sphere(5), Point::new(0.0, 0.0, 0.2)),
        (torus(7), Point::new(1.0, 0.0, 0.0)),
    ];
    for (shape, inside) in shapes {
        for (scale, shift) in [
            (1.0, 0.0),
            (1e-6, 0.0),
            (1.0, 1e6),
            (1e30, 0.0),
            (1e-30, 0.0),
        ] {
            let place = |point: &Point| point.map(|x| x * scale + shift);
            let (mesh, origin) = (moved(&shape, place), place(&inside));
            let middle = |edge: [u32; 2]| {
                let [a, b] = edge.map(|node| mesh.nodes()[node as usize]);
                nalgebra::center(&a, &b)
            };
            let mut aims = mesh.nodes().to_vec();
            aims.extend(unique_edges(&mesh).into_iter().map(middle));
            for index in indexes_of(&mesh) {
                for ray in aims.iter().map(|aim| ray(origin, aim - origin)) {
                    assert!(index.nearest_hit(&ray).is_some(), "{ray:?}");
                    assert_eq!(index.all_hits(&ray).len() % 2, 1, "{ray:?}");
                }
            }
        }
    }
}

#[test]
fn a_line_exactly_through_edges_nodes_and_faces_of_a_box_crosses_twice_or_never() {
    let all = indexes_of(&block(ElementType::Hex8, [4; 3], [4.0; 3]));
    for (origin, direction) in lattice_rays(4, 2000, &mut seeded(1)) {
        let is_inside = origin.iter().all(|&x| 0.0 < x && x < 4.0);
        for index in &all {
            let ray = ray(origin, direction);
            let crossings = index.all_hits(&ray.both_ways()).len();
            assert!(
                crossings == 2 || crossings == 0 && !is_inside,
                "{ray:?}: {crossings}"
            );
            assert!(!is_inside || index.all_hits(&ray).len() == 1, "{ray:?}");
        }
    }
    for index in &all {
        let through_nodes = index.all_hits(&ray([1.0, 2.0, -1.0], Vector::z()));
        assert_eq!(
            through_nodes
                .iter()
                .map(|hit| hit.distance)
                .collect::<Vec<_>>(),
            [1.0, 5.0]
        );
    }
}
