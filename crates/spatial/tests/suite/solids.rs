use meshwright_mesh_core::{ElementType, Mesh, Point, Progress, Vector};
use meshwright_spatial::{SolidIndex, SolidPoint};
use meshwright_testkit::{block, seeded};
use rand::{Rng, RngExt};

use crate::{jitter, moved};

fn solid_types() -> impl Iterator<Item = ElementType> {
    ElementType::ALL
        .iter()
        .copied()
        .filter(|own| own.dimension() == 3)
}

fn position(mesh: &Mesh, element: usize, local: &Point) -> Point {
    let element = mesh.elements().get(element).unwrap();
    let (weights, base) = (element.element_type.shape_functions(local), mesh.nodes()[0]);
    let term = |(&node, weight): (&u32, &f64)| (mesh.nodes()[node as usize] - base) * *weight;
    base + element
        .nodes
        .iter()
        .zip(weights.iter())
        .map(term)
        .sum::<Vector>()
}

fn random_local(own: ElementType, rng: &mut impl Rng) -> Point {
    let mut draws = std::iter::repeat_with(|| Point::from(jitter(rng)));
    draws.find(|local| own.local_excess(local) < -1e-3).unwrap()
}

#[test]
fn a_point_is_found_where_it_was_made_in_bent_and_mirrored_elements_of_every_type() {
    let mut rng = seeded(1);
    let bend = |p: &Point| {
        let (radius, angle) = (2.0 + p.x + 0.2 * p.y * p.z, 1.5 * p.y);
        Point::new(
            radius * angle.cos(),
            radius * angle.sin(),
            p.z + 0.3 * p.x * p.x,
        )
    };
    for own in solid_types() {
        for (scale, shift, accuracy) in [(1.0, 0.0, 1e-11), (-1e-6, 0.0, 1e-11), (1.0, 1e6, 1e-7)] {
            let mesh = moved(&block(own, [2, 3, 2], [1.0; 3]), |p| {
                bend(p).map(|x| x * scale + shift)
            });
            let index = SolidIndex::new(&mesh).unwrap();
            for _ in 0..150 {
                let element = rng.random_range(0..mesh.elements().len());
                let local = random_local(own, &mut rng);
                let found = index.locate(&position(&mesh, element, &local));
                let is_right = |found: SolidPoint| {
                    found.element as usize == element && (found.local - local).amax() < accuracy
                };
                assert!(
                    found.is_some_and(is_right),
                    "{own} {element} {local}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn nodes_faces_and_edges_are_inside_and_a_hair_beyond_is_not() {
    for own in solid_types() {
        let mesh = block(own, [2; 3], [1.0; 3]);
        let index = SolidIndex::new(&mesh).unwrap().into_owned();
        let lattice = |i: i32| Point::from([i % 9, i / 9 % 9, i / 81].map(|x| f64::from(x) / 8.0));
        let points: Vec<Point> = (0..729).map(lattice).collect();
        let found = index.locate_each(&points, &Progress::default()).unwrap();
        for (point, found) in points.iter().zip(found) {
            let found = found.unwrap_or_else(|| panic!("{own}: {point} is lost"));
            assert!((position(&mesh, found.element as usize, &found.local) - point).norm() < 1e-12);
        }
        assert_eq!(index.locate(&Point::new(0.3, 1.0 + 1e-8, 0.6)), None);
        assert_eq!(index.locate(&Point::new(0.3, f64::NAN, 0.6)), None);
    }
}

#[test]
fn a_collapsed_hex_holds_the_points_of_its_wedge_and_a_surface_holds_none() {
    let wedge = moved(&block(ElementType::Hex8, [1; 3], [1.0; 3]), |p| {
        Point::new(p.x * (1.0 - p.y), p.y, p.z)
    });
    let (index, mut rng) = (SolidIndex::new(&wedge).unwrap(), seeded(2));
    for _ in 0..500 {
        let point = Point::from(jitter(&mut rng).abs());
        assert_eq!(
            index.locate(&point).is_some(),
            point.x + point.y < 1.0,
            "{point}"
        );
    }
    let sheet = block(ElementType::Quad4, [2; 3], [1.0; 3]);
    assert_eq!(
        SolidIndex::new(&sheet).unwrap().locate(&Point::origin()),
        None
    );
}
