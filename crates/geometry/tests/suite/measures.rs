use meshwright_geometry::{
    Error, area, center_of_mass, centroids, element_areas, element_volumes, enclosed_volume,
    measure, volume,
};
use meshwright_mesh_core::{
    ElementType::*, Elements, Mesh, Point, Vector, merge, outer_surface, select_elements,
};
use meshwright_testkit::{block, random_direction, random_pose, seeded, sphere};

use crate::{assert_close, brick, brick_surface, flipped, one_element, types_of_dimension, warped};

const MIDDLE: Point = Point::new(0.5, 1.0, 1.5);

#[test]
fn a_block_has_its_volume_in_every_type_wherever_its_inner_nodes_are() {
    let mut rng = seeded(1);
    for element_type in types_of_dimension(3) {
        let straight = brick(element_type);
        let displaced = warped(&straight, |&p| {
            let is_inner = (0..3).all(|i| (p[i] - MIDDLE[i]).abs() < MIDDLE[i] - 1e-9);
            p + random_direction(&mut rng) * if is_inner { 0.04 } else { 0.0 }
        });
        assert_ne!(straight, displaced);
        for mesh in [straight, displaced] {
            let found = measure(&mesh);
            assert!(
                (found.volume.unwrap() - 6.0).abs() < 1e-13,
                "{element_type}"
            );
            assert_close(found.area, 22.0, 1e-13);
            assert!((found.center_of_mass.unwrap() - MIDDLE).norm() < 1e-13);
            assert!(found.closed && found.warnings.is_empty());
            assert_close(element_volumes(&mesh).iter().sum(), 6.0, 1e-13);
            assert_close(enclosed_volume(&mesh).unwrap(), 6.0, 1e-13);
        }
    }
}

#[test]
fn curved_solids_and_their_outsides_hold_the_exact_volume() {
    // The roof z = 3 + x² adds ∫ x² = 2/3, with moments 1/2 about x = 0 and 11/5 about z = 0.
    let raise = |p: &Point| Point::new(p.x, p.y, p.z * (1.0 + p.x * p.x / 3.0));
    let center = Point::new(3.5, 20.0 / 3.0, 11.2) / (20.0 / 3.0);
    for element_type in [Hex20, Hex27, Wedge15, Wedge18] {
        let solid = warped(&brick(element_type), raise);
        for mesh in [outer_surface(&solid).mesh, solid] {
            assert_close(volume(&mesh).unwrap(), 20.0 / 3.0, 1e-13);
            assert!((center_of_mass(&mesh).unwrap() - center).norm() < 1e-13);
        }
    }
}

#[test]
fn the_inside_and_the_outside_of_one_curved_element_agree() {
    let mut rng = seeded(2);
    for element_type in types_of_dimension(3) {
        let nodes: Vec<[f64; 3]> = (element_type.local_nodes().iter())
            .map(|node| (node + random_direction(&mut rng) * 0.05).into())
            .collect();
        let solid = one_element(element_type, &nodes);
        let (inside, outside) = (measure(&solid), measure(&outer_surface(&solid).mesh));
        assert_close(inside.volume.unwrap(), outside.volume.unwrap(), 1e-13);
        let apart = inside.center_of_mass.unwrap() - outside.center_of_mass.unwrap();
        assert!(apart.norm() < 1e-13, "{element_type}");
    }
}

#[test]
fn a_curved_face_has_its_curved_area() {
    let parabola = 5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0;
    for element_type in [Tri6, Quad8, Quad9] {
        let mesh = warped(&brick(element_type), |p| Point::new(p.x, p.y, p.x * p.x));
        assert_close(area(&mesh), 2.0 * parabola, 1e-9);
        assert_close(element_areas(&mesh).iter().sum(), 2.0 * parabola, 1e-9);
        assert!(
            centroids(&mesh)
                .iter()
                .all(|p| (p.z - p.x * p.x).abs() < 1e-14)
        );
    }
    let dart = one_element(
        Quad4,
        &[[0., 0., 0.], [4., 0., 0.], [1., 1., 0.], [0., 4., 0.]],
    );
    assert_close(area(&dart), 4.0, 1e-14);
    assert_eq!(centroids(&dart), [Point::new(1.25, 1.25, 0.0)]);
}

#[test]
fn distance_and_scale_keep_the_volume() {
    let mut rng = seeded(3);
    for mesh in [
        brick(Tet4),
        brick(Hex20),
        brick_surface(Tet4),
        brick_surface(Hex8),
    ] {
        for (scale, shift) in [(1.0, 1e6), (1e-90, 0.0), (1e90, 0.0)] {
            let pose = random_pose(&mut rng, shift);
            let found = measure(&warped(&mesh, |p| pose.apply(&(p * scale))));
            assert_close(found.volume.unwrap(), 6.0 * scale.powi(3), 1e-9);
            assert_close(found.area, 22.0 * scale * scale, 1e-9);
            let error = found.center_of_mass.unwrap() - pose.apply(&(MIDDLE * scale));
            assert!(error.amax() < 1e-8 * scale);
        }
        let vast = warped(&mesh, |p| p * 1e200);
        assert!(matches!(volume(&vast), Err(Error::Overflow { .. })));
    }
}

#[test]
fn inverted_elements_are_listed_and_do_not_cancel() {
    for element_type in types_of_dimension(3) {
        let mesh = flipped(&brick(element_type), |index| index == 2 || index == 5);
        let found = measure(&mesh);
        assert_eq!(found.inverted_elements, [2, 5]);
        assert_close(found.volume.unwrap(), 6.0, 1e-13);
        assert!(found.warnings[0].contains("element 2"));
        assert!(element_volumes(&mesh)[5] < 0.0);
    }
    let pose = random_pose(&mut seeded(4), 10.0);
    let crushed = warped(&brick(Tet4), |p| pose.apply(&Point::new(p.x, p.y, 0.0)));
    assert_eq!(measure(&crushed).inverted_elements, [0; 0]);
}

#[test]
fn a_surface_without_an_inside_says_why() {
    let closed = brick_surface(Hex8);
    let all_but_one: Vec<u32> = (1..closed.elements().len() as u32).collect();
    let open = select_elements(&closed, &all_but_one).unwrap().mesh;
    assert!(matches!(
        volume(&open),
        Err(Error::OpenSurface { edges: 4, .. })
    ));
    assert!(measure(&open).no_volume_reason.unwrap().contains("is open"));
    let mixed = volume(&flipped(&closed, |index| index == 3));
    assert!(matches!(
        mixed,
        Err(Error::InconsistentOrientation { edges: 4, .. })
    ));
    assert_eq!(volume(&brick(Line2)), Err(Error::NoFaces));

    let mut elements = closed.elements().clone();
    elements
        .push(Quad4, &closed.elements().connectivity()[0])
        .unwrap();
    let doubled = Mesh::new(closed.nodes().to_vec(), elements).unwrap();
    assert!(matches!(
        volume(&doubled),
        Err(Error::BranchingSurface { edges: 4, .. })
    ));

    let inside_out = measure(&flipped(&closed, |_| true));
    assert_close(inside_out.volume.unwrap(), 6.0, 1e-14);
    assert!(inside_out.warnings[0].contains("inside out"));
}

#[test]
fn a_cavity_is_subtracted_but_a_reversed_neighbour_is_an_error() {
    let with_cube = |at: f64, reversed: bool| {
        let cube = outer_surface(&block(Tet4, [1; 3], [0.5; 3])).mesh;
        let cube = flipped(&warped(&cube, |p| p + Vector::repeat(at)), |_| reversed);
        merge(&[&brick_surface(Hex8), &cube], &Default::default())
            .unwrap()
            .mesh
    };
    assert_close(volume(&with_cube(0.25, true)).unwrap(), 5.875, 1e-14);
    let apart = measure(&with_cube(1e6, false));
    assert_close(apart.volume.unwrap(), 6.125, 1e-14);
    assert!(apart.warnings.is_empty());
    let element = brick_surface(Hex8).elements().len() as u32;
    assert_eq!(
        volume(&with_cube(-2.0, true)),
        Err(Error::InvertedPart { element })
    );
    assert!(measure(&with_cube(0.25, false)).warnings[0].contains("counted twice"));
}

#[test]
fn lines_and_unused_nodes_do_not_disturb_a_surface() {
    let ball = sphere(24);
    assert_close(
        volume(&ball).unwrap(),
        4.0 / 3.0 * std::f64::consts::PI,
        3e-3,
    );
    let (mut nodes, mut elements) = (ball.nodes().to_vec(), Elements::new());
    nodes.push(Point::new(1e300, 0.0, 0.0));
    let first = &ball.elements().connectivity()[0];
    elements.push(Line2, &first[..2]).unwrap();
    for element in ball.elements().iter() {
        elements.push(Tri3, element.nodes).unwrap();
    }
    assert_eq!(
        measure(&Mesh::new(nodes, elements).unwrap()),
        measure(&ball)
    );
}

#[test]
fn the_centre_of_mass_falls_back_on_area_length_and_nodes() {
    let squeeze = |p: &Point| Point::new(p.x * p.x, p.y, p.z);
    let center = |mesh: &Mesh| center_of_mass(&warped(mesh, squeeze)).unwrap();
    assert!((center(&brick(Tri3)) - Point::new(0.5, 1.0, 0.0)).norm() < 1e-14);
    assert_close(center(&brick(Line2)).x, 0.5, 1e-14);
    let cloud = Mesh::from_points(vec![Point::origin(), Point::new(2.0, 2.0, 2.0)]).unwrap();
    assert_eq!(center(&cloud), Point::new(2.0, 1.0, 1.0));
    let nothing = measure(&Mesh::default());
    assert_eq!(
        (nothing.area, nothing.volume, nothing.center_of_mass),
        (0.0, None, None)
    );
}
