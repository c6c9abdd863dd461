use meshwright_mesh_core::{ElementType, Mesh, Point, Vector, merge};
use meshwright_projection::{DISTANCE_FIELD, MapMode, MapOptions, map_fields};
use meshwright_testkit::{block, random_pose, seeded};

use crate::{
    assert_close, cloud, in_mode, in_unit_cube, linear, moved, plate, quadratic,
    types_of_dimension, values, with_field,
};

/// Random points of the unit cube, and points on the nodes, edges and faces of its elements.
fn probes() -> Mesh {
    let lattice = block(ElementType::Hex8, [8; 3], [1.0; 3]);
    Mesh::from_points([lattice.nodes(), &in_unit_cube(300, &mut seeded(1))].concat()).unwrap()
}

#[test]
fn every_type_of_solid_reproduces_a_linear_field_however_it_is_warped() {
    // The cube's walls stay where they are.
    let warp = |p: &Point| {
        p + p
            .coords
            .map(|x| x * (1.0 - x))
            .component_mul(&Vector::new(p.y, -p.z, p.x * p.y))
            * 0.5
    };
    let target = probes();
    for own in types_of_dimension(3) {
        let source = with_field(moved(&block(own, [2; 3], [1.0; 3]), warp), linear);
        let mapped = map_fields(&source, &target, &MapOptions::default()).unwrap();
        assert_close(
            values(&mapped, "f"),
            target.nodes().iter().map(linear),
            1e-10,
            own.name(),
        );
        assert!(mapped.mode == MapMode::Volume && mapped.max_distance < 1e-12);
    }
}

#[test]
fn straight_sided_second_order_solids_reproduce_a_quadratic_field_in_any_pose() {
    let (points, pose) = (probes(), random_pose(&mut seeded(2), 5.0));
    for own in types_of_dimension(3).filter(|own| own.is_second_order()) {
        for scale in [1.0, -1e-6] {
            let place = |p: &Point| pose.apply(&(p + Vector::x() * 0.4 * p.y)) * scale;
            let source = moved(&with_field(block(own, [2; 3], [1.0; 3]), quadratic), place);
            let mapped =
                map_fields(&source, &moved(&points, place), &MapOptions::default()).unwrap();
            assert_close(
                values(&mapped, "f"),
                points.nodes().iter().map(quadratic),
                1e-10,
                own.name(),
            );
        }
    }
}

#[test]
fn a_node_outside_takes_the_closest_point_of_the_boundary() {
    let target = cloud(&[
        [0.3, 0.6, 1.01],
        [1.03, 0.2, -0.04],
        [-0.01, -0.02, -0.02],
        [0.4, 0.4, 0.9],
    ]);
    let feet = || target.nodes().iter().map(|p| p.map(|x| x.clamp(0.0, 1.0)));
    for own in types_of_dimension(3) {
        let field = if own.is_second_order() {
            quadratic
        } else {
            linear
        };
        let source = with_field(block(own, [2; 3], [1.0; 3]), field);
        let mapped = map_fields(&source, &target, &MapOptions::default()).unwrap();
        assert_close(
            values(&mapped, "f"),
            feet().map(|p| field(&p)),
            1e-11,
            own.name(),
        );
        assert_close(
            values(&mapped, DISTANCE_FIELD),
            [0.01, 0.05, 0.03, 0.0],
            1e-13,
            own.name(),
        );

        let on_outside = map_fields(&source, &target, &in_mode(MapMode::Closest)).unwrap();
        let right = field(&Point::new(0.4, 0.4, 1.0));
        assert_close(&values(&on_outside, "f")[3..], [right], 1e-11, own.name());
    }
}

#[test]
fn a_source_may_mix_solids_and_shells() {
    let parts = [
        block(ElementType::Wedge6, [1; 3], [1.0; 3]),
        plate(ElementType::Quad4, 1, 2.0),
    ];
    let source = with_field(
        merge(&[&parts[0], &parts[1]], &Default::default())
            .unwrap()
            .mesh,
        |p| p.z,
    );
    let target = cloud(&[[0.2, 0.3, 0.4], [0.2, 0.3, 1.4], [0.2, 0.3, 1.6]]);
    let mapped = map_fields(&source, &target, &MapOptions::default()).unwrap();
    assert_close(values(&mapped, "f"), [0.4, 1.0, 2.0], 1e-14, "mixed");
}
