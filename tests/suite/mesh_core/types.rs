use super::*;
use nalgebra::Matrix3;

fn quarter_turn(scale: f64) -> Transform {
    Transform::from_parts(
        Matrix3::new(0., -1., 0., 1., 0., 0., 0., 0., 1.) * scale,
        Vector::new(5., 6., 7.),
    )
    .unwrap()
}

#[test]
fn an_invalid_mesh_is_refused_with_the_place() {
    let message = |nodes: Vec<Point>, triangles| {
        Mesh::from_triangles(nodes, triangles)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        message(vec![Point::origin(); 3], vec![[0, 1, 2], [0, 1, 3]]),
        "element 1 uses node 3, but there are only 3 nodes"
    );
    assert!(
        message(vec![Point::origin(), Point::new(0., f64::NAN, 0.)], vec![]).starts_with("node 1 ")
    );

    let mut mesh = tagged(block(ElementType::Tri3, [1; 3], [1.0; 3]));
    assert!(
        mesh.insert_field(Location::Node, Field::scalar("short", vec![1.0]))
            .is_err()
    );
    assert!(mesh.insert_set(Location::Element, "far", vec![2]).is_err());
    assert!(
        mesh.set_numbers(Location::Element, Some(vec![4, 4]))
            .is_err()
    );
    assert!(
        mesh.find_field("y")
            .unwrap_err()
            .to_string()
            .contains("the fields are \"x\"")
    );
    assert!(Field::new("id", FieldKind::Label, 1, vec![1.5]).is_err());
    assert!(Field::new("v", FieldKind::Vector, 2, vec![]).is_err());
    assert!(Field::new("none", FieldKind::Plain, 0, vec![]).is_err());

    let stored = serde_json::to_string(&mesh)
        .unwrap()
        .replace("\"values\":[0,1,2,", "\"values\":[0,1,9,");
    assert!(
        serde_json::from_str::<Mesh>(&stored)
            .unwrap_err()
            .to_string()
            .contains("uses node 9")
    );
}

#[test]
fn missing_values_survive_json() {
    let field = Field::new("id", FieldKind::Label, 1, vec![3.0, f64::NAN]).unwrap();
    let loaded: Field = serde_json::from_str(&serde_json::to_string(&field).unwrap()).unwrap();
    assert!(loaded.values()[0] == 3.0 && loaded.values()[1].is_nan());
}

#[test]
fn vectors_and_tensors_turn_without_growing() {
    let turned = |kind, values: &[f64]| {
        Field::new("f", kind, values.len(), values.to_vec())
            .unwrap()
            .transformed(&quarter_turn(25.4))
    };
    let check = |kind, values: &[f64], expected: &[f64]| {
        turned(kind, values)
            .values()
            .iter()
            .zip(expected)
            .for_each(|(a, b)| assert_near(*a, *b))
    };
    check(FieldKind::Vector, &[1., 2., 3.], &[-2., 1., 3.]);
    check(FieldKind::Normal, &[1., 0., 0.], &[0., 1., 0.]);
    check(FieldKind::Plain, &[1., 2., 3.], &[1., 2., 3.]);
    check(
        FieldKind::Tensor,
        &[1., 2., 3., 4., 5., 6.],
        &[2., 1., 3., -4., 6., -5.],
    );
    check(
        FieldKind::Tensor,
        &[1., 2., 3., 4., 5., 6., 7., 8., 9.],
        &[5., -4., -6., -2., 1., 3., -8., 7., 9.],
    );
}

#[test]
fn normals_stay_perpendicular_under_a_shear() {
    let shear = Transform::from_parts(
        Matrix3::new(1., 1., 0., 0., 1., 0., 0., 0., 1.),
        Vector::zeros(),
    )
    .unwrap();
    let normal = Field::new("n", FieldKind::Normal, 3, vec![1., 0., 0.])
        .unwrap()
        .transformed(&shear);
    assert_near(
        (Vector::from_row_slice(normal.values()) - Vector::new(1., -1., 0.).normalize()).norm(),
        0.0,
    );
}

#[test]
fn a_transform_is_stored_by_rows_and_must_be_invertible() {
    let turn = quarter_turn(1.0);
    assert_eq!(
        serde_json::to_string(&turn).unwrap(),
        "[[0.0,-1.0,0.0,5.0],[1.0,0.0,0.0,6.0],[0.0,0.0,1.0,7.0],[0.0,0.0,0.0,1.0]]"
    );
    assert_eq!(turn.inverse() * turn, Transform::identity());
    assert!(
        Transform::from_matrix(turn.matrix().transpose())
            .unwrap_err()
            .to_string()
            .contains("0 0 0 1")
    );
    assert!(
        Transform::from_parts(Matrix3::repeat(1.0), Vector::zeros())
            .unwrap_err()
            .to_string()
            .contains("singular")
    );
}

#[test]
fn a_direction_is_turned_onto_any_other() {
    let from = Vector::new(1., 2., 3.);
    for to in [
        from,
        -from,
        Vector::z() * 1e-200,
        -from + Vector::x() * 1e-13,
    ] {
        let turn = Transform::rotation_between(&from, &to).unwrap();
        assert_near(
            (turn.linear() * from.normalize() - (to / to.amax()).normalize()).norm(),
            0.0,
        );
        assert_near(turn.linear().determinant(), 1.0);
    }
    assert!(Transform::rotation_between(&from, &Vector::zeros()).is_err());
}

#[test]
fn ragged_rows_are_sorted_split_and_padded() {
    let ragged: Ragged = [vec![1, 2, 3], vec![], vec![4], vec![5, 6, 7]]
        .into_iter()
        .collect();
    let sorted = ragged.sort_by_length();
    assert_eq!(
        rows(&sorted.rows),
        [vec![], vec![4], vec![1, 2, 3], vec![5, 6, 7]]
    );
    assert_eq!(
        (sorted.order.old_from_new, sorted.order.new_from_old),
        (vec![1, 2, 0, 3], vec![2, 0, 1, 3])
    );
    let split: Vec<_> = ragged
        .split_by_length()
        .into_iter()
        .map(|part| (part.width, part.indices, part.values))
        .collect();
    assert_eq!(
        split,
        [
            (0, vec![1], vec![]),
            (1, vec![2], vec![4]),
            (3, vec![0, 3], vec![1, 2, 3, 5, 6, 7])
        ]
    );
    let padded = ragged.pad(0);
    assert_eq!(padded.values, [1, 2, 3, 0, 0, 0, 4, 0, 0, 5, 6, 7]);
    assert_eq!(Ragged::from_padded(&padded.values, 4, &0).unwrap(), ragged);
    assert_eq!(
        Ragged::from_padded(&[1.0, f64::NAN], 1, &f64::NAN)
            .unwrap()
            .values(),
        [1.0]
    );
    assert!(Ragged::from_padded(&padded.values, 5, &0).is_err());
    assert!(
        Ragged::<u32>::new().pad(0).values.is_empty()
            && Ragged::<u32>::new().split_by_length().is_empty()
    );
    assert!(Ragged::from_parts(vec![0, 2, 1], vec![1]).is_err());
}
