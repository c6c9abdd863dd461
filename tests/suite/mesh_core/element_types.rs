use super::*;
use ElementType::*;

fn reference(t: ElementType) -> Mesh {
    Mesh::new(
        t.local_nodes().to_vec(),
        Elements::uniform(t, (0..t.node_count() as u32).collect()).unwrap(),
    )
    .unwrap()
}

fn inner_point(t: ElementType) -> Point {
    Vector::from_fn(|axis, _| {
        if axis < t.dimension() {
            [0.21, 0.13, 0.37][axis]
        } else {
            0.0
        }
    })
    .into()
}

#[test]
fn each_shape_function_is_one_at_its_node_and_zero_at_the_others() {
    for &t in ElementType::ALL {
        for (node, local) in t.local_nodes().iter().enumerate() {
            assert!(t.local_excess(local) <= 0.0);
            for (other, weight) in t.shape_functions(local).iter().enumerate() {
                assert_near(*weight, f64::from(node == other));
            }
        }
    }
}

#[test]
fn shape_functions_reproduce_polynomials_of_their_order() {
    for &t in ElementType::ALL.iter().filter(|t| t.dimension() > 0) {
        let order = f64::from(t.is_second_order());
        let f = |p: &Point| {
            1.0 + 2.0 * p.x - p.y + 3.0 * p.z + order * (p.x + 2.0 * p.y - 1.5 * p.z).powi(2)
        };
        let at = inner_point(t);
        assert_near(
            t.shape_functions(&at)
                .iter()
                .zip(t.local_nodes())
                .map(|(w, p)| w * f(p))
                .sum(),
            f(&at),
        );
    }
}

#[test]
fn shape_gradients_match_finite_differences() {
    for &t in ElementType::ALL {
        let at = inner_point(t);
        for axis in 0..3 {
            let [high, low] =
                [1e-6, -1e-6].map(|step| t.shape_functions(&(at + Vector::ith(axis, step))));
            for (node, gradient) in t.shape_gradients(&at).iter().enumerate() {
                assert!(
                    (gradient[axis] - (high[node] - low[node]) / 2e-6).abs() < 1e-8,
                    "{t}"
                );
            }
        }
    }
}

#[test]
fn on_a_face_a_solid_interpolates_as_that_face_does() {
    for t in solid_types() {
        for face in t.faces() {
            let on_face = face
                .element_type
                .shape_functions(&inner_point(face.element_type));
            let at: Vector = on_face
                .iter()
                .zip(face.nodes)
                .map(|(w, &n)| t.local_nodes()[n as usize].coords * *w)
                .sum();
            let in_solid = t.shape_functions(&at.into());
            face.nodes
                .iter()
                .zip(on_face.iter())
                .for_each(|(&n, w)| assert_near(in_solid[n as usize], *w));
        }
    }
}

#[test]
fn faces_point_outward_and_flipping_turns_them() {
    for t in solid_types() {
        let expected = match t.first_order() {
            Tet4 => 1.0 / 6.0,
            Pyramid5 => 4.0 / 3.0,
            Wedge6 => 1.0,
            _ => 8.0,
        };
        let mesh = reference(t);
        assert_near(volume(&mesh), expected);
        let flipped: Vec<Point> = t
            .flipped()
            .iter()
            .map(|&n| t.local_nodes()[n as usize])
            .collect();
        assert_near(volume(&mesh.with_nodes(flipped).unwrap()), -expected);
    }
}

#[test]
fn flipping_swaps_the_first_two_local_axes() {
    for &t in ElementType::ALL.iter().filter(|t| t.dimension() >= 2) {
        for (local, &old) in t.local_nodes().iter().zip(t.flipped()) {
            assert_eq!(t.local_nodes()[old as usize], local.yxz(), "{t}");
        }
    }
}

#[test]
fn bare_rows_get_their_type_at_any_scale() {
    for &t in ElementType::ALL.iter().filter(|&&t| t != Line3) {
        for size in [[1e-9; 3], [1e7; 3], [1.0, 1.0, 1e-3]] {
            let mesh = block(t, [2, 2, 2], size);
            assert_eq!(
                &infer_elements(mesh.nodes(), mesh.elements().connectivity().clone()).unwrap(),
                mesh.elements(),
                "{t} {size:?}"
            );
        }
    }
    let warped = [[0., 0., 0.], [1., 0., 0.1], [1., 1., 0.], [0., 1., 0.1]].map(Point::from);
    let type_of = |nodes: &[Point]| {
        infer_elements(nodes, [[0, 1, 2, 3]].into_iter().collect())
            .unwrap()
            .types()[0]
    };
    assert_eq!(type_of(&warped), Quad4);
    assert_eq!(type_of(Tet4.local_nodes()), Tet4);
    assert!(
        infer_elements(&warped, [[0; 7]].into_iter().collect())
            .unwrap_err()
            .to_string()
            .contains("7 nodes in row 0")
    );
}

#[test]
fn element_types_decide_the_kind_of_mesh() {
    let kinds = [Point1, Line3, Quad8, Tet4].map(|t| reference(t).kind());
    assert_eq!(
        kinds,
        [
            MeshKind::Points,
            MeshKind::Lines,
            MeshKind::Surface,
            MeshKind::Solid
        ]
    );
    assert_eq!(every_mesh()[0].kind(), MeshKind::Mixed);
    assert_eq!(Mesh::default().kind(), MeshKind::Points);
    assert_eq!("TET10".parse(), Ok(Tet10));
}
