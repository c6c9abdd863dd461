use meshwright_mesh_core::{
    ElementType::{Hex8, Quad4, Tet4, Tri3},
    Field, FieldKind, Location, Mesh, Transform, Vector, transform,
};
use meshwright_projection::{Error, MapMode, MapOptions, Mapping, map_fields};
use meshwright_testkit::block;

use crate::{assert_close, cloud, in_mode, linear, plate, values, with_field};

fn add(mesh: &mut Mesh, location: Location, (name, kind): (&str, FieldKind), row: &[f64]) {
    let field = Field::new(name, kind, row.len(), row.repeat(mesh.count(location)));
    mesh.insert_field(location, field.unwrap()).unwrap();
}

fn numbered(mut mesh: Mesh) -> Mesh {
    let numbers = (0..mesh.elements().len()).map(|at| at as f64).collect();
    mesh.insert_field(Location::Element, Field::scalar("cell", numbers))
        .unwrap();
    mesh
}

#[test]
fn element_fields_go_to_elements_through_centroids_or_to_the_points_of_a_cloud() {
    let (solid, sheet) = (
        numbered(block(Hex8, [2, 1, 1], [1.0; 3])),
        numbered(plate(Quad4, 2, 0.0)),
    );
    let mapped = map_fields(
        &solid,
        &block(Tet4, [4, 1, 1], [1.0; 3]),
        &MapOptions::default(),
    )
    .unwrap();
    assert_eq!(mapped.mesh.find_field("cell").unwrap().0, Location::Element);
    assert_eq!(values(&mapped, "cell"), [[0.0; 12], [1.0; 12]].concat());
    for mode in [MapMode::Closest, MapMode::Normal] {
        let mapped = map_fields(&sheet, &plate(Tri3, 2, 0.01), &in_mode(mode)).unwrap();
        assert_eq!(
            values(&mapped, "cell"),
            [0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0]
        );
    }
    let mapped = map_fields(&sheet, &cloud(&[[0.1, 0.9, 0.0]]), &MapOptions::default()).unwrap();
    assert_eq!(
        mapped.mesh.field(Location::Node, "cell").unwrap().values(),
        [2.0]
    );

    let mut options = MapOptions::default();
    options.mapping.max_distance = Some(0.1);
    let mapped = map_fields(&sheet, &block(Quad4, [2, 1, 1], [2.8, 0.4, 0.0]), &options).unwrap();
    assert_close(values(&mapped, "cell"), [1.0, f64::NAN], 0.0, "half off");
    assert_eq!(mapped.unmapped_elements, 1);
}

#[test]
fn labels_take_the_nearest_value_and_a_nan_spoils_only_what_it_weighs_on() {
    let mut source = with_field(plate(Quad4, 1, 0.0), |p| 10.0 * p.x + 70.0 * p.y);
    let holes = source
        .nodes()
        .iter()
        .map(|p| if p.y > 0.0 { f64::NAN } else { p.x });
    source
        .insert_field(Location::Node, Field::scalar("holes", holes.collect()))
        .unwrap();
    let mut options = MapOptions::default();
    options.labels = vec!["f".to_owned()];
    let target = cloud(&[[0.4, 0.0, 0.0], [0.6, 0.4, 0.0], [0.45, 0.55, 0.0]]);
    let mapped = map_fields(&source, &target, &options).unwrap();
    assert_eq!(values(&mapped, "f"), [0.0, 10.0, 70.0]);
    assert_close(
        values(&mapped, "holes"),
        [0.4, f64::NAN, f64::NAN],
        1e-14,
        "holes",
    );
}

#[test]
fn marked_vectors_and_tensors_turn_and_unmarked_ones_draw_a_warning() {
    let mut source = plate(Tri3, 2, 0.0);
    add(
        &mut source,
        Location::Node,
        ("u", FieldKind::Plain),
        &[1.0, 2.0, 3.0],
    );
    add(
        &mut source,
        Location::Element,
        ("s", FieldKind::Plain),
        &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
    );
    let quarter = Transform::rotation_between(&Vector::x(), &Vector::y()).unwrap();
    let target = transform(&plate(Quad4, 1, 0.0), &quarter).unwrap();
    let mut options = MapOptions::default();
    options.mapping.target_from_source = Some(quarter);
    let unmarked = map_fields(&source, &target, &options).unwrap();
    assert_close(
        &values(&unmarked, "u")[..3],
        [1.0, 2.0, 3.0],
        1e-14,
        "unmarked",
    );
    assert!(unmarked.warnings[0].contains("--vector \"u\""));
    assert!(unmarked.warnings[1].contains("--tensor \"s\""));

    (options.vectors, options.tensors) = (vec!["u".to_owned()], vec!["s".to_owned()]);
    let marked = map_fields(&source, &target, &options).unwrap();
    assert_close(
        &values(&marked, "u")[..3],
        [-2.0, 1.0, 3.0],
        1e-14,
        "vector",
    );
    assert_close(
        values(&marked, "s"),
        [2.0, 1.0, 3.0, -4.0, 6.0, -5.0],
        1e-14,
        "tensor",
    );
    assert!(marked.warnings.is_empty());

    (options.vectors, options.tensors) = (vec!["s".to_owned()], Vec::new());
    assert!(map_fields(&source, &target, &options).is_err());
}

#[test]
fn fields_are_chosen_by_name_and_the_targets_own_are_kept() {
    let mut source = with_field(plate(Tri3, 1, 0.0), |_| 1.0);
    let mut target = with_field(plate(Tri3, 1, 0.0), |_| 2.0);
    add(
        &mut source,
        Location::Node,
        ("n", FieldKind::Normal),
        &[1.0, 0.0, 0.0],
    );
    add(
        &mut target,
        Location::Node,
        ("n", FieldKind::Normal),
        &[0.0, 0.0, 1.0],
    );
    let mut options = MapOptions::default();
    let mapped = map_fields(&source, &target, &options).unwrap();
    assert_eq!(mapped.fields, ["f", "n_source"]);
    let firsts = ["f", "f_target", "n", "n_source"].map(|name| values(&mapped, name)[0]);
    assert_eq!((firsts, mapped.warnings.len()), ([1.0, 2.0, 0.0, 1.0], 2));

    options.fields = vec!["f".to_owned()];
    assert_eq!(
        map_fields(&source, &target, &options).unwrap().fields,
        ["f"]
    );
    options.fields = vec!["g".to_owned()];
    let fault = map_fields(&source, &target, &options)
        .unwrap_err()
        .to_string();
    assert!(
        fault.contains("\"g\"") && fault.contains("\"f\""),
        "{fault}"
    );
}

#[test]
fn a_mapping_is_a_sparse_matrix_that_serves_any_field_of_the_right_length() {
    let (source, target) = (
        block(Tet4, [3; 3], [1.0; 3]),
        block(Hex8, [44; 3], [1.0; 3]),
    );
    let mapping = Mapping::new(&source, &target, &Default::default()).unwrap();
    let matrix = mapping.weights();
    assert_eq!(matrix.shape(), [45 * 45 * 45, 64]);
    let term =
        |at: usize| matrix.values()[at] * linear(&source.nodes()[matrix.columns()[at] as usize]);
    let product: Vec<f64> = matrix
        .offsets()
        .windows(2)
        .map(|row| (row[0]..row[1]).map(term).sum())
        .collect();
    assert_close(
        &product,
        target.nodes().iter().map(linear),
        1e-12,
        "product",
    );

    let fault = mapping.apply(Location::Node, &Field::scalar("short", vec![0.0; 5]));
    assert!(matches!(
        fault,
        Err(Error::WrongFieldLength {
            expected: 64,
            found: 5,
            ..
        })
    ));
    let fault = mapping.apply(Location::Element, &Field::scalar("cell", vec![0.0; 162]));
    assert!(fault.unwrap_err().to_string().contains("element_fields"));
}
